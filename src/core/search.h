// The search that the variational models share: keep the best of several short runs, then split,
// merge and swap clusters while the criterion rises. The criterion is the bound if both sides are
// fixed, and ICL or BIC otherwise. No recorded visit with the required numbers of clusters beats
// the result.
//
// A Model provides these, where Split is any type with a member `int cluster`:
//
//   using State = ...;
//   State start(int index, Clusters, Random&);
//   bool improve(State&, int sweeps);       // At most so many sweeps; true once converged.
//   Score score(const State&);              // Called only after improve().
//   Clusters clusters(const State&);
//   bool drop_unused(State&);               // Removes clusters that label no node; true if any.
//   std::vector<Split> propose_splits(const State&, Side, Random&);   // Best first.
//   State split(const State&, Side, const Split&, Random&);           // The new cluster is last.
//   std::vector<MergeProposal> propose_merges(const State&, Side);    // In any order.
//   State merge(const State&, Side, const MergeProposal&);
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/random.h"
#include "core/search_types.h"

namespace latentblocks {

template <class Model>
class Search {
 public:
  using State = typename Model::State;

  Search(Model& model, const SearchOptions& options, Random& random)
      : model_(model), options_(options), random_(random), swaps_left_(options.swaps) {}

  SearchResult<State> run() { return run_from(best_short_run()); }

  // Skips the short runs.
  SearchResult<State> run_from(State start) {
    offer(std::move(start));
    return climb();
  }

  // The steps of a run, for a caller that looks at one start before it asks for more.
  bool offer(State state, const char* move = "start") { return consider(state, move); }
  const State& best() const { return best_.state; }

  void offer_short_runs() { offer(best_short_run()); }

  SearchResult<State> climb() {
    BySide<bool> rested{false, false};
    for (Side side = kRows; !rested[kRows] || !rested[kCols]; side = other(side)) {
      if (rested[side]) continue;
      const double before = best_criterion_;
      const Clusters size = model_.clusters(best_.state);
      const int swaps = swaps_left_;
      const bool moved = try_merges(side) || try_splits(side);
      // Without real progress, a side goes on only while it is using up swaps.
      rested[side] = !moved || swaps_left_ == swaps;
      if (has_risen(before) || model_.clusters(best_.state) != size) rested = {false, false};
    }
    return std::move(best_);
  }

 private:
  double criterion(const Score& score) const { return options_.criterion(score); }
  int shortfall(const State& state) { return options_.shortfall(model_.clusters(state)); }

  // A swap often returns to the same optimum, a little further converged. That is no news.
  bool has_risen(double before, double part = 1e-5) const {
    return best_criterion_ - before > part * (std::abs(before) + 1);
  }

  // Starts on a searched side climb a geometric ladder from two clusters to the largest start.
  Clusters start_size(int index) const {
    constexpr int kRungs = 3;
    Clusters size;
    for (const Side side : kSides) {
      const double low = std::clamp(2, options_.fewest[side], options_.most[side]);
      const double high = options_.largest_start()[side];
      const double rung = (index % kRungs + 1.0) / kRungs;
      size[side] = static_cast<int>(std::lround(low * std::pow(high / low, rung)));
    }
    return size;
  }

  // Every start runs for two checks. The best two, the only ones held in memory, run for four more.
  State best_short_run() {
    std::vector<std::pair<double, State>> leaders;
    const auto advance = [&](std::pair<double, State>& candidate, int checks) {
      model_.improve(candidate.second, checks * options_.sweeps_per_check);
      candidate.first = criterion(model_.score(candidate.second));
    };
    const auto keep_best = [&](std::size_t n) {
      std::stable_sort(leaders.begin(), leaders.end(),
                       [](const auto& a, const auto& b) { return a.first > b.first; });
      if (leaders.size() > n) leaders.pop_back();
    };
    for (int k = 0; k < options_.starts; ++k) {
      leaders.emplace_back(0, model_.start(options_.first_start + k, start_size(k), random_));
      advance(leaders.back(), 2);
      keep_best(2);
    }
    if (leaders.size() > 1) {
      for (auto& candidate : leaders) advance(candidate, 4);
      keep_best(1);
    }
    return std::move(leaders.front().second);
  }

  // Improves a candidate until it converges or cannot catch up, and takes it if it is better.
  bool consider(State& candidate, const char* move) {
    const bool first = best_.visits.empty();
    const auto need = [&] { return first ? 1 : shortfall(best_.state) - shortfall(candidate); };
    bool converged = model_.improve(candidate, 1);
    Score score = model_.score(candidate);
    for (int sweeps = 1; !converged && sweeps < options_.max_sweeps;
         sweeps += options_.sweeps_per_check) {
      converged = model_.improve(candidate,
                                 std::min(options_.sweeps_per_check, options_.max_sweeps - sweeps));
      const Score before = std::exchange(score, model_.score(candidate));
      const double pace = std::max(score.elbo - before.elbo, criterion(score) - criterion(before));
      if (need() <= 0 && best_criterion_ - criterion(score) > options_.patience * pace) break;
    }
    while ((need() > 0 || criterion(score) > best_criterion_) && model_.drop_unused(candidate)) {
      converged = model_.improve(candidate, options_.max_sweeps);
      score = model_.score(candidate);
    }
    const bool accepted = need() > 0 || (need() == 0 && criterion(score) > best_criterion_);
    best_.visits.push_back({move, model_.clusters(candidate), score, accepted});
    if (accepted) {
      best_.state = std::move(candidate);
      best_.converged = converged;
      best_criterion_ = criterion(score);
    }
    return accepted;
  }

  std::vector<MergeProposal> ranked_merges(const State& state, Side side) {
    return best_first(model_.propose_merges(state, side));
  }

  bool try_merges(Side side) {
    if (model_.clusters(best_.state)[side] <= options_.fewest[side]) return false;
    const std::vector<MergeProposal> merges = ranked_merges(best_.state, side);
    const int tries = std::min(static_cast<int>(merges.size()), (options_.breadth + 1) / 2);
    for (int k = 0; k < tries; ++k) {
      State candidate = model_.merge(best_.state, side, merges[k]);
      if (consider(candidate, "merge")) return true;
    }
    return false;
  }

  // Follows a split of `parent` with the best merge that does not undo it.
  bool try_swap(State grown, Side side, int parent) {
    --swaps_left_;
    model_.improve(grown, options_.sweeps_per_check);
    const int child = model_.clusters(grown)[side] - 1;
    for (const MergeProposal& merge : ranked_merges(grown, side)) {
      if (merge.kept == parent && merge.removed == child) continue;
      grown = model_.merge(grown, side, merge);
      return consider(grown, "swap");
    }
    return false;
  }

  // A side with room grows. A full one swaps, working down the proposals from where it left off.
  bool try_splits(Side side) {
    const int size = model_.clusters(best_.state)[side];
    const bool full = size >= options_.most[side];
    if (full && (swaps_left_ <= 0 || size < 2)) return false;
    const auto splits = model_.propose_splits(best_.state, side, random_);
    const int n = static_cast<int>(splits.size());
    for (int k = 0; k < std::min(n, options_.breadth) && (!full || swaps_left_ > 0); ++k) {
      const auto& split = splits[full ? failed_swaps_[side] % n : k];
      State grown = model_.split(best_.state, side, split, random_);
      const double before = best_criterion_;
      const bool accepted =
          full ? try_swap(std::move(grown), side, split.cluster) : consider(grown, "split");
      if (full && !has_risen(before)) ++failed_swaps_[side];
      // A swap that uncovers a whole cluster is free, since there may be more like it.
      if (full && has_risen(before, 2e-3)) ++swaps_left_;
      if (accepted) return true;
    }
    return false;
  }

  Model& model_;
  SearchOptions options_;
  Random& random_;
  int swaps_left_;
  BySide<int> failed_swaps_{0, 0};
  SearchResult<State> best_;
  double best_criterion_ = 0;
};

}  // namespace latentblocks
