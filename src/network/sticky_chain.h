// One node's clusters over time: it stays with some `persistence`, or draws afresh from the shares.
#pragma once

#include <utility>

#include "core/linear_algebra.h"

namespace latentblocks::network {

class StickyChain {
 public:
  StickyChain(Vector shares, double persistence, int n_periods)
      : shares_(std::move(shares)),
        persistence_(persistence),
        forward_(shares_.size(), n_periods) {}

  // Turns log likelihoods, clusters x periods, into posteriors, and returns the expected number of
  // fresh draws after the first period.
  double smooth(Matrix& values) {
    const Index last = values.cols() - 1;
    for (Index t = 0; t <= last; ++t) {
      values.col(t) = (values.col(t).array() - values.col(t).maxCoeff()).exp();
      forward_.col(t) = values.col(t).cwiseProduct(predicted(t));
      forward_.col(t) /= forward_.col(t).sum();
    }
    double draws = 0;
    values.col(last) = forward_.col(last);
    for (Index t = last; t > 0; --t) {
      const Vector ratio = values.col(t).cwiseQuotient(predicted(t));
      const double fresh = (1 - persistence_) * ratio.dot(shares_);
      values.col(t - 1) = forward_.col(t - 1).array() * (persistence_ * ratio.array() + fresh);
      draws += fresh;
    }
    return draws;
  }

 private:
  Vector predicted(Index t) const {
    if (t == 0) return shares_;
    return persistence_ * forward_.col(t - 1) + (1 - persistence_) * shares_;
  }

  Vector shares_;
  double persistence_;
  Matrix forward_;
};

}  // namespace latentblocks::network
