#include "zipdlbm/block_likelihood.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "zipdlbm/block_terms.h"

namespace latentblocks::zipdlbm {
namespace {

// These keep every count possible, and every logarithm finite.
constexpr double kLeastIntensity = 1e-10;
constexpr double kMostIntensity = 1e20;
constexpr double kMostOdds = 1e10;

// The exact maximum in the odds o = (1 - pi) / pi, where sum Z o (1 - p0) / (1 + o p0) = sum P and
// p0 is the law's chance of zero. The left side rises and is concave, so Newton's method is safe.
double best_sparsity(const BlockSums& sums, const BlockTerms& terms, double sparsity,
                     std::vector<double>& law_zero) {
  law_zero.resize(sums.zero.size());
  double* next = law_zero.data();
  terms.for_each(sums, [&](const BlockPack& at) {
    exp(at.law.log_zero).store(next);
    next += Pack::kSize;
  });
  const double positive = sums.positive.sum();
  if (positive + sums.zero.sum() < 0.5) return sparsity;  // Nothing was observed.
  double odds = std::clamp((1 - sparsity) / sparsity, 1 / kMostOdds, kMostOdds);
  for (int iteration = 0; iteration < 40; ++iteration) {
    Pack level = {};
    Pack slope = {};
    vectorised([&] {
      for (Index k = 0; k < sums.zero.size(); k += Pack::kSize) {
        const Pack chance = Pack::load(&law_zero[k]);
        const Pack inverse = 1.0 / (chance * odds + 1.0);
        const Pack term = Pack::load(sums.zero.data() + k) * (1.0 - chance) * inverse;
        level += term;
        slope += term * inverse;
      }
    });
    const double gap = positive - odds * level.sum();
    const double newton = slope.sum() > 0 ? odds + gap / slope.sum() : (gap > 0 ? kMostOdds : 0);
    const double before = std::exchange(odds, std::clamp(newton, 1 / kMostOdds, kMostOdds));
    if (std::abs(odds - before) <= 1e-4 * odds) break;
  }
  return 1 / (1 + odds);
}

// Extrapolates three successive estimates (SQUAREM; Varadhan and Roland, 2008). Intensity and
// sparsity trade off along a ridge, on which plain steps creep. `weight` says which blocks matter.
BlockParameters extrapolate(const BlockParameters& first, const BlockParameters& second,
                            BlockParameters third, const Matrix& weight) {
  constexpr double kLongest = 50;
  const Eigen::ArrayXXd start = first.intensity.array().log();
  const Eigen::ArrayXXd move = second.intensity.array().log() - start;
  const Eigen::ArrayXXd bend = third.intensity.array().log() - start - 2 * move;
  const double ratio = (weight.array() * move.square()).sum() /
                       std::max((weight.array() * bend.square()).sum(), 1e-300);
  const double length = std::clamp(std::sqrt(std::max(ratio, 0.0)), 1.0, kLongest);
  const Eigen::ArrayXXd jump = 2 * length * move + length * length * bend;
  third.intensity = (start + jump.max(-3).min(3)).exp().max(kLeastIntensity).min(kMostIntensity);
  for (int k = 0; k < first.law.n_parameters(); ++k) {
    const double step = std::log(second.law.parameter(k) / first.law.parameter(k));
    const double turn = std::log(third.law.parameter(k) / second.law.parameter(k)) - step;
    const double leap = std::clamp(2 * length * step + length * length * turn, -3.0, 3.0);
    const LawParameter about = first.law.about_parameter(k);
    third.law.set_parameter(
        k, std::clamp(first.law.parameter(k) * std::exp(leap), about.least, about.most));
  }
  return third;
}

}  // namespace

// How far the past's evidence is from its own best: 0 or less.
double BlockLikelihood::past_value(const BlockParameters& parameters) const {
  double value = 0;
  for (Index l = 0; l < std::min(past_.count.cols(), parameters.intensity.cols()); ++l) {
    for (Index q = 0; q < std::min(past_.count.rows(), parameters.intensity.rows()); ++q) {
      const double count = past_.count(q, l);
      const double expected = past_.exposure(q, l) * parameters.intensity(q, l);
      value +=
          count - expected + (count > 0 && expected > 0 ? count * std::log(expected / count) : 0);
    }
  }
  for (int k = 0; k < past_.law_precision.size(); ++k) {
    const double gap = std::log(parameters.law.parameter(k)) - past_.law_centre[k];
    value -= past_.law_precision[k] * gap * gap / 2;
  }
  return value;
}

double BlockLikelihood::value(const BlockParameters& parameters) const {
  const BlockTerms terms(parameters);
  double value = parameters.law.constant(counts_) + past_value(parameters);
  for (Index t = 0; t < parameters.sparsity.size(); ++t) {
    context_.check();
    const ZeroInflation inflation(parameters.sparsity[t]);
    Pack sum = {};
    terms.for_each(sums_[t], [&](const BlockPack& at) {
      sum += at.total * at.law.slope + at.positive * inflation.log_positive(at.law) +
             at.zero * inflation.log_zero(at.law);
    });
    value += sum.sum() + sums_[t].constant;
  }
  return value;
}

double BlockLikelihood::value(BlockParameters parameters, const CountLaw& law) const {
  parameters.law = law;
  return value(parameters);
}

BlockEvidence BlockLikelihood::evidence(const BlockParameters& parameters) const {
  const BlockTerms terms(parameters);
  Matrix columns = Matrix::Zero(terms.width(), 3);
  for (Index t = 0; t < parameters.sparsity.size(); ++t) {
    context_.check();
    const ZeroInflation inflation(parameters.sparsity[t]);
    terms.for_each(sums_[t], [&](const BlockPack& at) {
      const Pack live = inflation.live(exp(at.law.log_zero));
      const Pack cells = at.positive + at.zero * live;
      const Pack pull = at.mean * at.law.weight;
      (at.total * at.law.weight).add_to(&columns(at.block, 0));
      (cells * at.law.weight * at.scale).add_to(&columns(at.block, 1));
      ((cells - at.zero * live * (1.0 - live) * pull) * pull).add_to(&columns(at.block, 2));
    });
  }
  const auto as_blocks = [&](int column) -> Matrix {
    const Matrix& shape = parameters.intensity;
    return Eigen::Map<const Matrix>(&columns(0, column), shape.rows(), shape.cols()).cwiseMax(0);
  };
  return {as_blocks(0), as_blocks(1), as_blocks(2)};
}

Matrix BlockLikelihood::zero_counts(const BlockParameters& parameters) const {
  const BlockTerms terms(parameters);
  Matrix counts(parameters.sparsity.size(), 2);
  for (Index t = 0; t < counts.rows(); ++t) {
    const ZeroInflation inflation(parameters.sparsity[t]);
    Pack excess = {};
    Pack rest = {};
    terms.for_each(sums_[t], [&](const BlockPack& at) {
      const Pack live = inflation.live(exp(at.law.log_zero));
      excess += at.zero * (1.0 - live);
      rest += at.positive + at.zero * live;
    });
    counts.row(t) << excess.sum(), rest.sum();
  }
  return counts.cwiseMax(0);
}

BlockParameters BlockLikelihood::step(BlockParameters parameters, bool fit_sparsity,
                                      Matrix& weight) const {
  if (fit_sparsity) {
    const BlockTerms terms(parameters);
    std::vector<double> scratch;
    for (Index t = 0; t < parameters.sparsity.size(); ++t) {
      context_.check();
      parameters.sparsity[t] = best_sparsity(sums_[t], terms, parameters.sparsity[t], scratch);
    }
  }

  Matrix& intensity = parameters.intensity;
  const BlockEvidence now = evidence(parameters);
  weight = now.count + zero_padded(past_.count, intensity.rows(), intensity.cols());
  const Matrix exposure =
      now.exposure + zero_padded(past_.exposure, intensity.rows(), intensity.cols());
  for (Index b = 0; b < intensity.size(); ++b) {
    if (exposure(b) < 1e-15) continue;  // An empty block keeps its value.
    intensity(b) = std::clamp(weight(b) / exposure(b), kLeastIntensity, kMostIntensity);
  }

  parameters.law.step_parameters([&](const CountLaw& law) { return value(parameters, law); });
  return parameters;
}

double BlockLikelihood::improve(BlockParameters& parameters, bool fit_sparsity, int cycles) const {
  double best = value(parameters);
  Matrix weight;
  for (int cycle = 0; cycle < cycles; ++cycle) {
    const double before = best;
    const BlockParameters second = step(parameters, fit_sparsity, weight);
    const BlockParameters third = step(second, fit_sparsity, weight);
    const BlockParameters far = extrapolate(parameters, second, third, weight);
    for (const BlockParameters& candidate : {third, step(far, fit_sparsity, weight)}) {
      const double reached = value(candidate);
      if (!(reached >= best)) continue;
      best = reached;
      parameters = candidate;
    }
    if (best - before < 1e-8 * std::abs(best)) break;
  }
  return best;
}

double BlockLikelihood::improve_roughly(BlockParameters& parameters, bool fit_sparsity) const {
  Matrix weight;
  parameters = step(parameters, fit_sparsity, weight);
  return value(parameters);
}

}  // namespace latentblocks::zipdlbm
