// A smoothing spline through a series of counts. It shows the neural ODE where to start, and how
// close to the counts a fit can come before it follows noise.
#pragma once

#include <vector>

#include "dynamics/shares.h"

namespace latentblocks {

// Log shares, periods x K. Each cluster's logit is a binomial smoothing spline whose stiffness
// maximises the marginal likelihood. `gaps` holds the distances between periods, in typical gaps.
RowMatrix spline_log_shares(const RowMatrix& counts, const std::vector<double>& gaps);

}  // namespace latentblocks
