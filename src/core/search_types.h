// What a search for the best partition is told, and what it reports. See core/search.h.
#pragma once

#include <string>
#include <vector>

#include "core/side.h"

namespace latentblocks {

struct SearchOptions {
  Clusters fewest{1, 1};  // A side is fixed when its fewest and its most are equal.
  Clusters most{10, 10};
  bool by_bic =
      false;       // Choose by ICL without its entropy term, which merges overlapping clusters.
  int starts = 6;  // Starts, each of which gets a short run.
  int first_start = 0;       // The number of the first, so that several searches start differently.
  int sweeps_per_check = 4;  // Sweeps between two checks of a candidate.
  int max_sweeps = 500;      // For any one candidate.
  int breadth = 3;           // Failed splits in a row, or failed merges, after which a side rests.
  int swaps = 12;            // Attempts to split one cluster and merge two others.
  double patience = 4;  // Drop a candidate that needs more checks than this, at its pace, to win.
};

struct Score {
  double elbo = 0;
  double icl = 0;
  std::vector<double> extra;  // Anything else that the model wants in the record of a visit.
  double entropy = 0;         // What doubt about the labels costs ICL: BIC less ICL.
};

// One model that the search looked at.
struct Visit {
  std::string move;  // "start", "split", "merge" or "swap".
  Clusters clusters;
  Score score;
  bool accepted;  // The last accepted visit is the result.
};

struct MergeProposal {
  int kept;     // The lower-numbered cluster.
  int removed;  // Clusters above it move down by one.
  double gain;  // The estimated change of the criterion, for ranking.
};

template <class State>
struct SearchResult {
  State state;
  bool converged = false;
  std::vector<Visit> visits;
};

}  // namespace latentblocks
