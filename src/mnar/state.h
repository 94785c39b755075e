// The parameters and the variational posterior of the binary block model.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"
#include "mnar/binary_matrix.h"

namespace latentblocks::mnar {

// What the bound says of missing cells. Under MCAR and MAR the likelihood is a product of a block
// model of the observed cells and a model of the mask, so both use one kIgnored search, and MAR
// adds one kMar fit with a single block.
enum class Missingness { kIgnored, kCategorical, kMar, kMnar };

// On each side.
constexpr int n_effects(Missingness missingness) {
  return missingness == Missingness::kMnar ? 2 : missingness == Missingness::kMar ? 1 : 0;
}

constexpr bool has_effects(Missingness missingness) { return n_effects(missingness) > 0; }

constexpr int n_block_parameters(Missingness missingness, Clusters clusters) {
  return (missingness == Missingness::kCategorical ? 2 : 1) * clusters[kRows] * clusters[kCols];
}

// A node's two effects on the log-odds that a cell is observed. Presence (A, C) is added whatever
// the value. Leaning (B, D) is added for a 1 and subtracted for a 0.
enum Effect : int { kPresence = 0, kLeaning = 1 };

struct Effects {
  Eigen::MatrixX2d mean;                 // nu: nodes x effects.
  Eigen::MatrixX2d variance;             // rho.
  Eigen::Vector2d prior_variance{1, 1};  // sigma^2.
};

struct Parameters {
  Matrix probability;    // pi: row clusters x column clusters.
  Matrix missing_rate;   // Of each block, in the categorical model.
  double intercept = 0;  // mu.
  BySide<Effects> effects;
};

// Each node's zeros and ones in each cluster of the other side.
struct Tallies {
  ByValue<RowMatrix> count;
  RowMatrix counted;  // The other side's posterior that `count` reflects.
};

struct State {
  BySide<RowMatrix> posterior;  // tau: nodes x clusters.
  BySide<Tallies> tallies;
  Parameters parameters;
  Parameters proposal;  // Models with effects: where the last Newton step leads, not yet tried.
  Side next_side = kRows;
  double bound = -std::numeric_limits<double>::infinity();
  bool converged = false;
  std::vector<double> trace;  // The bound after each sweep since the clusters last changed.
};

// A block matrix with the clusters of `side` as its rows. Applied twice, it gives the original.
inline Matrix oriented(const Matrix& blocks, Side side) {
  if (side == kRows) return blocks;
  return blocks.transpose();
}

inline double logit(double probability) { return std::log(probability / (1 - probability)); }
inline double expit(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }
inline double x_log_x(double x) { return x > 0 ? x * std::log(x) : 0; }

}  // namespace latentblocks::mnar
