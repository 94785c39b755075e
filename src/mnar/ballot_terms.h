// What sets a cell apart from its block: a logistic factor model of the observed values, on top of
// the blocks' log-odds,
//
//   logit P(x_ij = 1) = (1 + s_j) logit(block chance) + a_i + b_j + u_i . v_j.
//
// Each term has a Gaussian prior whose variance is estimated, so where the blocks explain all, the
// terms shrink to nothing. Posteriors are independent Gaussians.
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

// A row's terms are (a, 1, 1, u) and a column's (1, b, s, v). A cell adds their dot product, with
// the third term multiplied by its block's log-odds.
inline constexpr int kLeadingTerms = 3;
struct NodeFactors {
  RowMatrix mean;
  RowMatrix variance;
};

struct BallotTerms {
  // If false, the blocks are those of the observed values, and absence is no evidence.
  bool with_leanings = true;
  Matrix probability;  // The blocks', moved by one vote towards the overall share of ones.
  double shift = 0;    // What keeping only a sample of the zeros added to the log-odds.
  BySide<NodeFactors> factors;

  // `block_chance` comes from `probability`.
  double chance(int row, int col, double block_chance) const;
};

// Unlisted zeros are too many to visit, so a sample stands for them, and u and v are left out.
BallotTerms fit_ballot_terms(const BinaryMatrix& data, State state, bool with_leanings,
                             Random random, const RunContext& context);

}  // namespace latentblocks::mnar
