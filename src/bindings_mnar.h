// Conversions that the bindings of the binary model share.
#pragma once

#include "bindings_common.h"

#include "mnar/state.h"

namespace latentblocks::mnar {

BinaryMatrix binary_from_r(const Rcpp::List& binary);

// From a fit, or a list with its `probability`, `intercept`, `rows` and `cols`. Throws unless they
// match the data.
State state_from_r(const Rcpp::List& list, const BinaryMatrix& data);

}  // namespace latentblocks::mnar
