// The second-order bound of one node's cells, and its derivatives: the hot loops of the model.
//
// A cell is observed with probability s1 = expit(x + y) if it is 1 and s0 = expit(x - y) if it is
// 0, where x = mu + A + C and y = B + D. With f the log probability of what is seen, the cell adds
// f + (var(x) f_xx + var(y) f_yy) / 2 to the bound, all taken at the posterior means.
#pragma once

#include <vector>

#include "mnar/state.h"

namespace latentblocks::mnar {

// What a row or a column brings to its cells. Odds multiply and variances add, so no cell needs
// exp.
struct Factor {
  ByValue<double> odds;        // Of being observed.
  double variance_sum;         // var(x) + var(y).
  double variance_difference;  // var(x) - var(y).
  double weight;               // A neighbour's probability of being in the cluster that lists it.
};

Factor node_factor(const Effects& effects, int node, double intercept);

// The other side's factors, once in order and once by cluster.
struct FactorTable {
  FactorTable(const Effects& effects, const RowMatrix& posterior);

  std::vector<Factor> factors;  // Ends with one of no weight, which pads the packs.
  std::vector<int> neighbour;   // Of each factor.
  std::vector<int> start;       // Where each cluster begins in `factors`, and the last one ends.
};

// A sum over cells. Derivatives are in the node's two effects.
struct NodeTerms {
  double value = 0;
  Eigen::Vector2d gradient = Eigen::Vector2d::Zero();
  // Minus the Hessian of f. Its diagonal is also -2 times the slope of `value` in the variances.
  Eigen::Matrix2d curvature = Eigen::Matrix2d::Zero();

  void add(const NodeTerms& terms, double weight) {
    value += weight * terms.value;
    gradient += weight * terms.gradient;
    curvature += weight * terms.curvature;
  }
};

// The derivatives of a node's missing cells in the log-odds of one block.
struct BlockTerms {
  double gradient;
  double curvature;
  std::array<double, 2> coupling;  // Minus the cross derivative with each effect.
};

// Holds one node at a time.
class NodeCells {
 public:
  NodeCells(const BinaryMatrix& data, Side side, const FactorTable& table);

  // Takes up a node, and returns the terms for its observed cells being observed.
  NodeTerms load(int node, const Factor& own);

  // The terms of its missing cells, were its probability of a 1 in each cluster of the other side
  // `probability`. Writes one element of `blocks` for each of those clusters.
  NodeTerms missing_terms(const double* probability, BlockTerms* blocks) const;

 private:
  NodeTerms observed_terms(int node, int value, const Factor& own);
  void list_missing(int node);

  const BinaryMatrix& data_;
  Side side_;
  const FactorTable& table_;
  std::vector<unsigned char> is_missing_;  // By neighbour.
  std::vector<int> chosen_;                // Positions in the table, padded to whole packs.
  std::vector<int> chosen_start_;          // Where each cluster begins in `chosen_`.
  std::vector<double> cells_;              // The fields of each pack of missing cells.
};

}  // namespace latentblocks::mnar
