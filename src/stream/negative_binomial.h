// The negative binomial law with variance mean + mean^2 / size, on the log scale.
#pragma once

namespace latentblocks::stream {

struct NegativeBinomial {
  double mean;
  double size;

  double log_probability(double count) const;
  // The log probability of `count` or more, accurate however small it is.
  double log_tail(double count) const;
};

}  // namespace latentblocks::stream
