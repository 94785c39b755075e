// The comparisons and the builders that several test files use.
#pragma once

#define DOCTEST_CONFIG_SUPER_FAST_ASSERTS
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <vector>

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/simd.h"
#include "core/sparse_period.h"

namespace latentblocks {

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The tolerance is relative for large values, and absolute for those under 1.
inline doctest::Approx close_to(double value, double tolerance = 1e-10) {
  return doctest::Approx(value).epsilon(tolerance);
}

// Infinite if the shapes differ or a value is not a number.
inline double largest_difference(const Matrix& a, const Matrix& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols()) return kInfinity;
  double largest = 0;
  for (Index k = 0; k < a.size(); ++k) {
    const double difference = std::abs(a(k) - b(k));
    if (std::isnan(difference)) return kInfinity;
    largest = std::max(largest, difference);
  }
  return largest;
}

// Fills a matrix row by row.
inline Matrix tabulate(Index rows, Index cols, const std::function<double(int, int)>& entry) {
  Matrix table(rows, cols);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < cols; ++j) table(i, j) = entry(i, j);
  }
  return table;
}

inline Matrix matrix_of(const std::vector<std::vector<double>>& rows) {
  return tabulate(rows.size(), rows[0].size(), [&](int i, int j) { return rows[i].at(j); });
}

inline Vector vector_of(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), values.size());
}

// Scales each row to sum to 1.
inline Matrix row_shares(const Matrix& weights) {
  return tabulate(weights.rows(), weights.cols(),
                  [&](int i, int k) { return weights(i, k) / weights.row(i).sum(); });
}

inline Matrix softmax(const Matrix& logits) {
  return row_shares(tabulate(logits.rows(), logits.cols(), [&](int i, int k) {
    return std::exp(logits(i, k) - logits.row(i).maxCoeff());
  }));
}

inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

// Calls `compute` with the AVX2 kernels forbidden.
template <class Compute>
auto without_avx2(const Compute& compute) {
  struct Forbidden {
    Forbidden() { allow_avx2(false); }
    ~Forbidden() { allow_avx2(true); }
  } forbidden;
  REQUIRE_FALSE(avx2_enabled());
  return compute();
}

// Owns the arrays that a CellList views.
class CountTable {
 public:
  // One matrix for each period, with NaN where a cell is unobserved.
  explicit CountTable(const std::vector<Matrix>& periods) {
    for (const Matrix& counts : periods) {
      shapes_.push_back({static_cast<int>(counts.rows()), static_cast<int>(counts.cols())});
      for (int j = 0; j < counts.cols(); ++j) {
        for (int i = 0; i < counts.rows(); ++i) {
          if (counts(i, j) == 0) continue;
          node_[kRows].push_back(i + 1);
          node_[kCols].push_back(j + 1);
          period_.push_back(static_cast<int>(shapes_.size()));
          count_.push_back(counts(i, j));
        }
      }
    }
  }

  CellList cells() const {
    return {
        {node_[kRows].data(), node_[kCols].data()}, period_.data(), count_.data(), count_.size()};
  }
  const std::vector<BySide<int>>& shapes() const { return shapes_; }
  std::vector<SparsePeriod> compress(EmptyNodes empty_nodes, const RunContext& context) const {
    return compress_periods(cells(), shapes_, empty_nodes, context);
  }

 private:
  std::vector<BySide<int>> shapes_;
  BySide<std::vector<int>> node_;
  std::vector<int> period_;
  std::vector<double> count_;
};

}  // namespace latentblocks
