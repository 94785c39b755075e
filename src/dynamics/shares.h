// Conversions between counts, logits and shares, with one period in each row.
#pragma once

#include <stdexcept>
#include <vector>

#include "core/linear_algebra.h"

namespace latentblocks {

using Row = Eigen::RowVectorXd;

inline std::vector<double> flatten(const RowMatrix& table) {
  return {table.data(), table.data() + table.size()};
}

inline Eigen::Map<const Row> as_row(const std::vector<double>& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

inline Matrix rows_at(const Matrix& table, const std::vector<Index>& rows) {
  Matrix chosen(rows.size(), table.cols());
  for (Index k = 0; k < chosen.rows(); ++k) chosen.row(k) = table.row(rows[k]);
  return chosen;
}

// Whether there are `n` values, all finite.
inline bool has_numbers(const std::vector<double>& values, std::size_t n) {
  return values.size() == n && as_row(values).allFinite();
}

inline RowMatrix log_softmax_rows(const RowMatrix& logits) {
  const RowMatrix shifted = logits.colwise() - logits.rowwise().maxCoeff();
  return shifted.colwise() - shifted.array().exp().rowwise().sum().log().matrix();
}

// No share is zero, so its logarithm is finite.
inline RowMatrix shares_from_logits(const RowMatrix& logits) {
  return log_softmax_rows(logits).array().max(-300.0).exp();
}

// Expected counts can come out a rounding error below zero; those become zero.
inline RowMatrix checked_counts(const Matrix& counts) {
  if (counts.size() == 0 || !counts.allFinite()) {
    throw std::invalid_argument("a network needs finite counts for at least one period");
  }
  return counts.cwiseMax(0.0);
}

}  // namespace latentblocks
