// The second-order bound of one line's cells, and its derivatives: the hot loops of the model.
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
  double weight;               // A partner's probability of being in the cluster that lists it.
};

Factor line_factor(const Effects& effects, int line, double intercept);

// The partners' factors, once in order and once by cluster.
struct PartnerTable {
  PartnerTable(const Effects& effects, const RowMatrix& posterior);

  std::vector<Factor> factors;  // Ends with one of no weight, which pads the packs.
  std::vector<int> partner;     // Of each factor.
  std::vector<int> start;       // Where each cluster begins in `factors`, and the last one ends.
};

// A sum over cells. Derivatives are in the line's two effects.
struct LineTerms {
  double value = 0;
  Eigen::Vector2d gradient = Eigen::Vector2d::Zero();
  // Minus the Hessian of f. Its diagonal is also -2 times the slope of `value` in the variances.
  Eigen::Matrix2d curvature = Eigen::Matrix2d::Zero();

  void add(const LineTerms& terms, double weight) {
    value += weight * terms.value;
    gradient += weight * terms.gradient;
    curvature += weight * terms.curvature;
  }
};

// The derivatives of a line's missing cells in the log-odds of one block.
struct BlockTerms {
  double gradient;
  double curvature;
  std::array<double, 2> coupling;  // Minus the cross derivative with each effect.
};

// Holds one line at a time.
class LineCells {
 public:
  LineCells(const BinaryMatrix& data, Side side, const PartnerTable& table);

  // Takes up a line, and returns the terms for its observed cells being observed.
  LineTerms load(int line, const Factor& own);

  // The terms of its missing cells, were its probability of a 1 in each cluster of partners
  // `probability`. Writes one element of `blocks` for each of those clusters.
  LineTerms missing_terms(const double* probability, BlockTerms* blocks) const;

 private:
  LineTerms observed_terms(int line, int value, const Factor& own);
  void list_missing(int line);

  const BinaryMatrix& data_;
  Side side_;
  const PartnerTable& table_;
  std::vector<unsigned char> is_missing_;  // By partner.
  std::vector<int> chosen_;                // Positions in the table, padded to whole packs.
  std::vector<int> chosen_start_;          // Where each cluster begins in `chosen_`.
  std::vector<double> cells_;              // The fields of each pack of missing cells.
};

}  // namespace latentblocks::mnar
