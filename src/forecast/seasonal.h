// Forecasts of one series of counts, by seasonal exponential smoothing of log(1 + count).
//
// Several simple smoothers run side by side, and are averaged with weights that follow how well
// each has forecast so far. The errors which that average made in the past give the intervals.
#pragma once

#include "core/linear_algebra.h"

namespace latentblocks::forecast {

struct Request {
  int horizon = 1;
  int season = 1;      // In periods. 1 is no season.
  double level = 0.8;  // Of the intervals.
};

// The limits are NaN where the past is too short to tell.
struct Forecast {
  Matrix value, lower, upper;  // horizon x series
};

// How many of the latest periods a forecast reads.
int periods_read(int season);

// `counts` has one series, with NaN for a period that is not known. The value is a median.
Forecast forecast_series(const Vector& counts, const Request& request);

// The standard error of log(1 + count) that the limits of a forecast imply.
Vector log_errors(const Forecast& forecast, double level);

}  // namespace latentblocks::forecast
