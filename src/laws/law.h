// What a count law states. Every law has the form
//
//   log p(x) = x slope(mean) + log_zero(mean) + constant(x),   with constant(0) = 0,
//
// so a block is summed up by its total, its number of positive cells and its number of zeros.
// Degree correction also needs log p(x) - x log(mean) to be convex in the mean.
//
// A law is a struct, listed in count_law.h, with these members. poisson.h is the shortest example.
//
//   static constexpr LawTraits kTraits;
//   static constexpr std::array<LawParameter, N> kParameters;
//   std::array<double, N> parameters;
//   template <class Real> LawTerms<Real> terms(mean, log_mean) const;   // For double and Pack.
//   double constant(x) const;
//   double variance(mean) const;
//   double log_tail(x, mean) const;   // Of x >= 1 or more, accurate however small it is.
//   double draw_positive(mean, hazard, Variates&) const;
//
// For a draw, read a count as the events of a process on [0, 1], given that there is one. The first
// falls at the time s where -log_zero(s mean) = hazard, and the law draws the number that follow.
#pragma once

#include <array>
#include <cmath>

#include "core/simd.h"
#include "core/special_functions.h"

namespace latentblocks {

struct LawTraits {
  const char* family;      // The value of `family` in R.
  const char* title;       // For a sentence.
  bool slope_is_log_mean;  // Effects then need no grid for the totals, which halves the work.
  bool clusters_overlap;   // Its noise is such that BIC should choose the clusters, and not ICL.
};

// A positive parameter that all cells share. It is fitted on the log scale.
struct LawParameter {
  const char* name;
  double start;
  double least;
  double most;
};

template <class Real>
struct LawTerms {
  Real slope;
  Real log_zero;
  Real weight;  // d log p(x) / d log(mean) = weight (x - mean).
};

// The random numbers that draws are made from.
class Variates {
 public:
  virtual ~Variates() = default;
  virtual double uniform() = 0;
  virtual double poisson(double mean) = 0;
  virtual double gamma(double shape, double scale) = 0;
};

template <class Law>
double log_density(const Law& law, double x, double mean) {
  const LawTerms<double> terms = law.terms(mean, x > 0 ? std::log(mean) : 0.0);
  return x > 0 ? x * terms.slope + terms.log_zero + law.constant(x) : terms.log_zero;
}

}  // namespace latentblocks
