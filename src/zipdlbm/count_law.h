// The law of a cell given its mean. Every law here has the form
//
//   log p(x) = x slope(mean) + log_zero(mean) + constant(x),   with constant(0) = 0,
//
// so a block is summed up by its total, its number of positive cells and its number of zeros.
#pragma once

#include <cmath>

#include "core/simd.h"
#include "zipdlbm/model.h"

namespace latentblocks::zipdlbm {

struct LawTerms {
  Pack slope;
  Pack log_zero;
  Pack weight;  // d log p(x) / d log(mean) = weight (x - mean).
};

// Negative binomial with variance mean + mean^2 / dispersion; Poisson if the dispersion is
// infinite.
class CountLaw {
 public:
  explicit CountLaw(double dispersion) : dispersion_(dispersion) {}

  LATENTBLOCKS_INLINE LawTerms terms(const Pack& mean, const Pack& log_mean) const {
    if (std::isinf(dispersion_)) return {log_mean, 0.0 - mean, Pack::all(1)};
    const Pack ratio = mean * (1 / dispersion_) + 1.0;
    const Pack log_ratio = log(ratio);
    return {log_mean - log_ratio, log_ratio * -dispersion_, 1.0 / ratio};
  }

  // The sum of constant(x) over the counts.
  double constant(const Histogram& counts) const;

 private:
  double dispersion_;  // r
};

// Adds to a law an extra chance of zero, the sparsity (pi). The indicator is summed out.
class ZeroInflation {
 public:
  explicit ZeroInflation(double sparsity) : sparsity_(sparsity), log_live_(std::log1p(-sparsity)) {}

  // What a positive cell adds to log p, apart from x slope + constant(x).
  LATENTBLOCKS_INLINE Pack log_positive(const LawTerms& law) const {
    return law.log_zero + log_live_;
  }
  // log p(0), or g.
  LATENTBLOCKS_INLINE Pack log_zero(const LawTerms& law) const {
    return sparsity_ > 0 ? log(exp(law.log_zero) * (1 - sparsity_) + sparsity_) : law.log_zero;
  }
  // The chance that a zero came from the law, 1 - delta, given the law's own chance of zero.
  LATENTBLOCKS_INLINE Pack live(const Pack& law_zero) const {
    const Pack from_law = law_zero * (1 - sparsity_);
    return from_law / (from_law + sparsity_);
  }

 private:
  double sparsity_;
  double log_live_;
};

// Adds a period's positive counts to a histogram.
void add_counts(const SparsePeriod& period, Histogram& histogram);

}  // namespace latentblocks::zipdlbm
