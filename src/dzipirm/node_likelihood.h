// The likelihood of one node's cells in one period, for each cluster that it might be in.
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
  NodeLikelihood(const Network& network, Side mode) : network_(network), mode_(mode) {}

  // The log likelihood in the clusters first, ..., first + n - 1, up to a constant. The values last
  // until the next call. The node must have been withdrawn from the period.
  double* evaluate(const State& state, int period, int node, int first, int n);

 private:
  // The node's cells with the members of one cluster.
  struct Partners {
    double count = 0;
    int positives = 0;
    int unobserved = 0;
  };
  int list_terms(const State& state, Side side, int period, int node, int first);

  const Network& network_;
  Side mode_;
  std::vector<Partners> by_partner_;
  std::vector<Term> terms_;
  std::vector<double> result_;
};

}  // namespace latentblocks::dzipirm
