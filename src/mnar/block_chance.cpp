#include "mnar/block_chance.h"

#include <algorithm>

#include "mnar/blocks.h"
#include "mnar/side_pass.h"

namespace latentblocks::mnar {

BlockChance::BlockChance(const State& state)
    : state_(state), by_col_cluster_(state.posterior[kRows] * state.parameters.probability) {}

double BlockChance::evidence(int row, int col, CellState given) const {
  const BySide<Effects>& effects = state_.parameters.effects;
  const Eigen::Vector2d both = effects[kRows].mean.row(row) + effects[kCols].mean.row(col);
  if (given == kUnobservable || both[kLeaning] == 0) return 1;
  const double sign = given == kMissing ? -1 : 1;
  const double presence = state_.parameters.intercept + both[kPresence];
  return expit(sign * (presence + both[kLeaning])) / expit(sign * (presence - both[kLeaning]));
}

double BlockChance::operator()(int row, int col, CellState given) const {
  constexpr double kLeast = std::numeric_limits<double>::epsilon();
  const double ratio = evidence(row, col, given);
  const auto own = state_.posterior[kRows].row(row);
  const auto others = state_.posterior[kCols].row(col);
  if (ratio == 1) return std::clamp(by_col_cluster_.row(row).dot(others), kLeast, 1 - kLeast);
  double chance = 0;
  for (Index k = 0; k < own.size(); ++k) {
    for (Index l = 0; own[k] > 0 && l < others.size(); ++l) {
      if (others[l] == 0) continue;
      const double one = state_.parameters.probability(k, l);
      chance += own[k] * others[l] * one * ratio / (one * ratio + 1 - one);
    }
  }
  return std::clamp(chance, kLeast, 1 - kLeast);
}

double values_icl(const BinaryMatrix& data, State state, Missingness missingness) {
  double total =
      -static_cast<double>(state.parameters.probability.size()) * std::log(data.observed()) / 2;
  for (const Side side : kSides) {
    RowMatrix& posterior = state.posterior[side];
    posterior = hard_posterior(likeliest_labels(posterior), static_cast<int>(posterior.cols()));
    total += membership_bound(posterior);
    if (missingness == Missingness::kMnar) {
      total += effect_bound(state.parameters.effects[side], kLeaning);
    }
  }
  const BlockChance chance(state);
  for (int i = 0; i < data.nodes(kRows); ++i) {
    for (const int j : data.neighbours(kRows, i, kOne)) total += std::log(chance(i, j, kOne));
    for (const int j : data.neighbours(kRows, i, kZero)) total += std::log1p(-chance(i, j, kZero));
  }
  return total;
}

}  // namespace latentblocks::mnar
