// The prior on memberships. A node keeps its label with probability rho, and otherwise draws one
// from the period's shares. rho = 0 is the published model.
#pragma once

#include "core/run_context.h"
#include "zipdlbm/model.h"
#include "zipdlbm/past.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// Sets the totals from the posteriors alone, as if every node were new in every period.
void count_members(SideState& state, Periods periods, Side side);

// Sets the totals of posteriors that no E-step will change. They are independent between periods
// or, if `linked`, form the chain that keeps its label as often as they allow. Every period must
// then have the same profiles.
void count_held_members(SideState& state, Periods periods, Side side, bool linked);

// The E-step with persistence: forward-backward along each node. On entry the posteriors hold the
// log likelihoods. Sets the posteriors and the totals.
void smooth_chains(SideState& state, const SidePast& past, const RunContext& context);

// Periods x clusters: the expected numbers of labels drawn from the shares, and not kept.
Matrix drawn_counts(const SideState& state);

// Nodes x clusters: the posterior of each node in period t.
Matrix node_posteriors(const SideState& state, const PeriodSide& nodes, int t);

// The law of the next label. `previous` is that of the last, and sums to less than 1 if there may
// be none. Each is one row.
Matrix next_shares(const Matrix& previous, const Matrix& drawn, double persistence);

// Periods x clusters: the shares that follow one from another, when the first period's are its
// `drawn` ones.
Matrix marginal_shares(Matrix drawn, double persistence);

// The same, but each period follows from the `sizes` of the clusters in the one before, with a
// persistence of its own. Nodes may join.
Matrix shares_after_sizes(Matrix drawn, const Matrix& sizes, const Vector& persistence);

// The M-steps, from the totals.
// Each period is given `prior_draws` more labels, in the shares of all the periods together.
void fit_shares(SideState& state, double prior_draws);
void fit_persistence(SideState& state, const SidePast& past, bool with_shares, double prior_draws);

// The expected log prior of the labels.
double log_prior(const SideState& state, const SidePast& past);

}  // namespace latentblocks::zipdlbm
