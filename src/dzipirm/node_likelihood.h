// The likelihood of one node's cells in one period, for each cluster that it might be in.
//
// It is the likelihood of having only zeros, which all nodes of a level share and which is kept up
// to date as they move, plus a correction for each group with which the node has a count or an NA.
#pragma once

#include <vector>

#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// A multiple of part of one column of the likelihood tables.
struct Term {
  double factor;
  const double* values;
};

class NodeLikelihood {
 public:
  NodeLikelihood(const Network& network, Side mode) : network_(network), mode_(mode) {
    const int size = network.n_periods() * network.levels.n;
    for (const Side side : kSides) all_zeros_[side].resize(size);
  }

  // The log likelihood in the clusters first, ..., first + n - 1, up to a constant. The values last
  // until the next call. The node must have been withdrawn from the period.
  double* evaluate(const State& state, int period, int node, int first, int n);
  // Must be called whenever the blocks, the number of clusters, `first` or `n` have changed.
  void forget();

 private:
  // The node's cells with the members of one group.
  struct Neighbours {
    double count = 0;
    int positives = 0;
    int listed = 0;  // Positive or unobserved.
  };
  // For one side, period and level, with the other side's group sizes that it was computed for.
  struct AllZeros {
    std::vector<int> sizes;
    std::vector<double> log_likelihood;
  };
  const std::vector<double>& all_zeros(const State& state, Side side, int period, int level,
                                       int first, int n);
  // Fills terms_, and returns their end.
  const Term* list_corrections(const State& state, Side side, int period, int node, int first);

  const Network& network_;
  Side mode_;
  std::vector<Neighbours> by_group_;
  BySide<std::vector<AllZeros>> all_zeros_;
  std::vector<int> met_;  // One neighbour from each group.
  std::vector<Term> terms_;
  std::vector<double> result_;
};

}  // namespace latentblocks::dzipirm
