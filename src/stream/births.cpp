#include "stream/births.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "zipdlbm/moves.h"

namespace latentblocks::stream {
namespace {

using zipdlbm::Engine;
using zipdlbm::State;

bool has_member(const State& state, Side side, int cluster) {
  const zipdlbm::SideState& own = state.side[side];
  for (int t = 0; t < state.n_periods(); ++t) {
    for (Index slot = 0; slot < own.posterior[t].rows(); ++slot) {
      if (own.label(t, slot) == cluster) return true;
    }
  }
  return false;
}

// The frozen totals stay with the old number, so that goes to the half that they fit better.
State start_split(const Engine& engine, const State& state, Side side, zipdlbm::Split split) {
  State best;
  double best_fit = 0;
  for (const bool flipped : {false, true}) {
    if (flipped) split.moves.flip();
    State candidate = zipdlbm::apply_split(state, side, split);
    engine.improve(candidate, 0);
    const double fit = engine.likelihood(candidate).value(candidate.parameters);
    if (!flipped || fit > best_fit + 1) {
      best = std::move(candidate);
      best_fit = fit;
    }
    if (engine.past().count.size() == 0) break;
  }
  return best;
}

// Sweeps a candidate until it converges, or cannot reach `goal` at its pace. Returns its ICL.
double race_to(const Engine& engine, State& candidate, double goal, const SearchOptions& options) {
  constexpr int kStride = 2;
  bool converged = engine.improve(candidate, 1);
  Score score = engine.score(candidate);
  for (int sweeps = 1; !converged && sweeps < options.max_sweeps; sweeps += kStride) {
    converged = engine.improve(candidate, kStride);
    const Score before = std::exchange(score, engine.score(candidate));
    const double pace = std::max(score.elbo - before.elbo, score.icl - before.icl);
    if (goal - score.icl > options.patience * pace) break;
  }
  return score.icl;
}

std::optional<Birth> try_birth(const Engine& engine, State& state, Side side,
                               const SearchOptions& options) {
  constexpr double kWorthATry = 10;  // The estimated gain, for any but the best proposal.
  const int child = state.clusters()[side];
  const bool owed = child < options.fewest[side];
  const double goal = owed ? -std::numeric_limits<double>::infinity() : engine.score(state).icl;
  const std::vector<zipdlbm::Split> splits = zipdlbm::propose_splits(engine, state, side);
  for (int k = 0; k < std::min(static_cast<int>(splits.size()), options.breadth); ++k) {
    if (k > 0 && !owed && splits[k].gain < kWorthATry) break;
    State candidate = start_split(engine, state, side, splits[k]);
    if (race_to(engine, candidate, goal, options) > goal && has_member(candidate, side, child) &&
        has_member(candidate, side, splits[k].cluster)) {
      state = std::move(candidate);
      return Birth{side, child, splits[k].cluster};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Birth> give_births(const Engine& engine, State& state, const SearchOptions& options) {
  std::vector<Birth> births;
  BySide<bool> rested{false, false};
  for (Side side = kRows; !rested[kRows] || !rested[kCols]; side = other(side)) {
    if (rested[side]) continue;
    const bool room = state.clusters()[side] < options.most[side];
    const std::optional<Birth> birth =
        room ? try_birth(engine, state, side, options) : std::nullopt;
    if (birth) births.push_back(*birth);
    rested[side] = !birth;
  }
  return births;
}

bool withdraw_unused(State& state, Clusters settled) {
  bool withdrawn = false;
  for (const Side side : kSides) {
    const int n = state.clusters()[side];
    int kept = n;
    while (kept > std::max(1, settled[side]) && !has_member(state, side, kept - 1)) --kept;
    if (kept == n) continue;
    std::vector<int> target(n, -1);
    std::iota(target.begin(), target.begin() + kept, 0);
    state = zipdlbm::relabel(state, side, target);
    withdrawn = true;
  }
  return withdrawn;
}

}  // namespace latentblocks::stream
