// The one place that includes Eigen's core, so that every file sees the same settings.
#pragma once

#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Core>

#include <algorithm>

namespace latentblocks {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

// `known` in the corner of a matrix of zeros.
template <class Dense = Matrix, class Known>
Dense zero_padded(const Known& known, Index rows, Index cols) {
  Dense result = Dense::Zero(rows, cols);
  rows = std::min(rows, known.rows());
  cols = std::min(cols, known.cols());
  result.topLeftCorner(rows, cols) = known.topLeftCorner(rows, cols);
  return result;
}

}  // namespace latentblocks
