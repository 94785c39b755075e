// The one place that includes Eigen's core, so that every file sees the same settings.
#pragma once

#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Core>

namespace latentblocks {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

}  // namespace latentblocks
