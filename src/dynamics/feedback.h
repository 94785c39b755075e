// The neural ODEs that forecast. Unlike those of ode.h they are not told the time: the pace of a
// series is a function of its own state, of the states of the other series, and of the season. What
// they learn of the past therefore holds for the future, be it a cycle, a pull toward a level, or
// one series that leads another. All of it comes from training, since they start at rest.
#pragma once

#include <optional>
#include <vector>

#include "dynamics/training.h"
#include "dynamics/trend.h"

namespace latentblocks {

// A series' state is its logits against its largest part, less `centre` and over `spread`.
struct FeedbackSeries {
  int reference = 0;  // The largest part.
  // A series that has a season swings around its mean over the latest so many periods, which is
  // then its centre. So it keeps its season while its level moves. Any other has 0.
  int centre_periods = 0;
  std::vector<double> centre, spread, speed;
  SplineEnd end;
  // The state changes by speed * field(own state, the other states, season) in a time unit. A
  // series without a field follows the trend of its spline.
  std::optional<Perceptron> field;
};

struct Feedback {
  std::vector<FeedbackSeries> series;
  double season = 0;
};

bool is_whole(const Feedback& feedback);

// For each row of `logits`. `centre` has one for each.
RowMatrix against_reference(const FeedbackSeries& series, const RowMatrix& logits);
RowMatrix to_states(const FeedbackSeries& series, const RowMatrix& logits, const RowMatrix& centre);

// The sines and cosines of the season's first harmonics, or none if there is no season.
Row season_inputs(double time, double season);

// What the field of series `own` reads beside its own state. `states` has one for each series.
Row drivers(const Feedback& feedback, std::size_t own, const std::vector<Row>& states, double time);
Index n_inputs(const Feedback& feedback);

// For each series, its shares at the increasing `future_time`, one row each.
std::vector<Matrix> forecast_feedback(const Feedback& feedback,
                                      const std::vector<double>& future_time);

}  // namespace latentblocks
