// The forecast that carries a series' latest pace on, and lets it die away.
#pragma once

#include <functional>
#include <vector>

#include "dynamics/spline.h"

namespace latentblocks {

struct Trend {
  double time_unit = 1;
  double last_time = 0;
  std::vector<double> last_state;  // logits
  double damping = 0;  // the part of its pace that a forecast keeps from one time unit to the next
};

// All that a spline needs to forecast.
struct SplineEnd {
  Trend trend;
  std::vector<double> pace;  // the change of the logits in one time unit
};

// Whether the parts have matching sizes and usable values.
bool is_whole(const Trend& trend);
bool is_whole(const SplineEnd& end);

Trend trend_of(const SmoothedSeries& series);
SplineEnd end_of(const SmoothedSeries& series);

// Shares at `future_time`, one row each, which level off. `pace` gives the change of a state in one
// time unit. Times up to the last period get that period's shares.
Matrix forecast_trend(const Trend& trend, const std::function<Row(const Row&)>& pace,
                      const std::vector<double>& future_time);
Matrix forecast_spline(const SplineEnd& end, const std::vector<double>& future_time);

}  // namespace latentblocks
