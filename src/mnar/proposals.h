// Ranked splits and merges, judged on the nodes' tallies with the other side held still.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "core/search_types.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

// For each outcome (0, 1 and perhaps missing): nodes x clusters of the other side.
using OutcomeCounts = std::vector<RowMatrix>;

struct Split {
  int cluster = 0;
  std::vector<int> leaving;  // The nodes that form the new cluster.
  Matrix probability;        // Of a 1: one row for those who stay, one for those who leave.
  double gain = 0;           // Of the bound.
};

// The best split found of each cluster with two members or more, best first. `points` are spectral
// coordinates of the nodes.
std::vector<Split> rank_splits(const OutcomeCounts& counts, const RowMatrix& posterior,
                               const RowMatrix& points, Random& random, const RunContext& context);

// Every pair of clusters. `blocks` holds, for each outcome, clusters x clusters of the other side.
// The gain is that of the bound if `with_entropy`, and otherwise that of ICL before its penalty.
std::vector<MergeProposal> score_merges(const OutcomeCounts& blocks, const RowMatrix& posterior,
                                        bool with_entropy);

// What pooling two rows of `counts` does to the likelihood of how each is spread over the columns.
double profile_pooling_gain(const Matrix& counts, int a, int b);

}  // namespace latentblocks::mnar
