// What a search for the best partition is told, and what it reports. See core/search.h.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/side.h"

namespace latentblocks {

// Larger is better for each.
struct Score {
  double elbo = 0;
  double bic = 0;              // The bound, less a penalty for the parameters.
  double icl = 0;              // That, less the entropy of the labels.
  double effects_entropy = 0;  // The published ICL of the binary model subtracts this too.
  double price = 0;            // What a search takes off either, to keep from minor clusters.

  // Adds to the penalty.
  void charge(double penalty) {
    bic -= penalty;
    icl -= penalty;
  }
};

struct SearchOptions {
  Clusters fewest{1, 1};  // A side is fixed when its fewest and its most are equal.
  Clusters most{10, 10};
  int most_at_start = 100;   // On a searched side. Splits may go beyond it.
  bool by_bic = false;       // Choose by BIC, since ICL merges clusters that overlap.
  int starts = 6;            // Each gets a short run.
  int first_start = 0;       // The number of the first, so that several searches start differently.
  int sweeps_per_check = 4;  // Between two looks at a candidate.
  int max_sweeps = 500;      // For any one candidate.
  int breadth = 3;           // Failed splits in a row, or failed merges, after which a side rests.
  int swaps = 12;            // Attempts to split one cluster and merge two others.
  double patience = 4;  // Drop a candidate that needs more checks than this, at its pace, to win.

  // What compares models of different sizes.
  double penalised(const Score& score) const {
    return (by_bic ? score.bic : score.icl) - score.price;
  }
  // What the search raises: the bound itself if both sides are fixed.
  double criterion(const Score& score) const {
    return fewest == most ? score.elbo : penalised(score);
  }
  Clusters largest_start() const {
    return {std::clamp(most_at_start, fewest[kRows], most[kRows]),
            std::clamp(most_at_start, fewest[kCols], most[kCols])};
  }
  // How many of the required clusters are lacking.
  int shortfall(Clusters clusters) const {
    return std::max(0, fewest[kRows] - clusters[kRows]) +
           std::max(0, fewest[kCols] - clusters[kCols]);
  }
};

// One model that the search looked at.
struct Visit {
  std::string move;  // "start", "split", "merge" or "swap".
  Clusters clusters;
  Score score;
  bool accepted;  // The last accepted visit is the result.
};

// The visits of each of several independent searches.
using SearchLogs = std::vector<std::vector<Visit>>;

struct Choice {
  int search;
  int visit;
};

using Criterion = double (SearchOptions::*)(const Score&) const;

// The best of the searches' results: the one that lacks the fewest required clusters, then the one
// with the highest criterion, then the first. Throws std::invalid_argument if there is no result.
Choice best_result(const SearchLogs& searches, const SearchOptions& options,
                   Criterion criterion = &SearchOptions::criterion);

struct MergeProposal {
  int kept;     // The lower-numbered cluster.
  int removed;  // Clusters above it move down by one.
  double gain;  // The estimated change of the criterion, for ranking.
};

inline std::vector<MergeProposal> best_first(std::vector<MergeProposal> merges) {
  std::stable_sort(merges.begin(), merges.end(),
                   [](const MergeProposal& a, const MergeProposal& b) { return a.gain > b.gain; });
  return merges;
}

template <class State>
struct SearchResult {
  State state;
  bool converged = false;
  std::vector<Visit> visits;
};

}  // namespace latentblocks
