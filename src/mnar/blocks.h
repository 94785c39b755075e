// The block model of the observed cells, on which every mechanism builds.
#pragma once

#include "core/partitions.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

RowMatrix hard_posterior(const Labels& labels, int clusters);
Labels likeliest_labels(const RowMatrix& posterior);

Vector cluster_sizes(const RowMatrix& posterior);
Vector log_shares(const RowMatrix& posterior);
double entropy(const RowMatrix& posterior);
// The memberships' part of the bound, with the shares at their best.
double membership_bound(const RowMatrix& posterior);

// Brings the tallies of `side` up to date, visiting only the neighbours whose posterior has
// changed.
void refresh_tallies(const BinaryMatrix& data, Side side, State& state);

// Each node's missing cells in each cluster of the other side. Its tallies must be fresh.
RowMatrix missing_tallies(const BinaryMatrix& data, const State& state, Side side);

// The expected zeros and ones of each block, with the clusters of `side` as rows.
ByValue<Matrix> block_counts(const State& state, Side side);

// Nodes x clusters: the log probability of each node's observed values.
RowMatrix value_scores(const Tallies& tallies, const Matrix& oriented_probability);

// Sets `posterior` to the softmax of `score`, leaving out clusters more than `cutoff` below the
// best. With `keep_support`, none that the node already has is left out, so the bound cannot fall.
void update_membership(const double* score, int clusters, double cutoff, bool keep_support,
                       double* posterior);

// Sets the block parameters to their closed-form estimates, from the tallies of `side`, and returns
// the expected log-likelihood.
double estimate_blocks(const BinaryMatrix& data, Missingness missingness, Side side, State& state);

// For a model without effects: updates the memberships of `side` unless they are `held`, the blocks
// and the bound.
void update_plain_side(const BinaryMatrix& data, Missingness missingness, Side side, bool held,
                       State& state);

}  // namespace latentblocks::mnar
