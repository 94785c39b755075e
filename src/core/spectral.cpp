#include "core/spectral.h"

#include <Spectra/SymEigsSolver.h>
#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace latentblocks {
namespace {

// X X' on one side, as Spectra's solver wants it.
class GramProduct {
 public:
  GramProduct(const std::vector<MatrixEntry>& entries, BySide<int> shape, Side side,
              const RunContext& context)
      : entries_(entries), shape_(shape), side_(side), context_(context) {}

  int rows() const { return shape_[side_]; }
  int cols() const { return rows(); }

  // The image on the other side of a vector on the side `from`.
  Vector across(Side from, const double* x) const {
    context_.check();
    const Side to = other(from);
    Vector image = Vector::Zero(shape_[to]);
    for (const MatrixEntry& entry : entries_) {
      image[entry.node[to]] += entry.value * x[entry.node[from]];
    }
    return image;
  }

  void perform_op(const double* x, double* y) const {
    Eigen::Map<Vector>(y, rows()) = across(other(side_), across(side_, x).data());
  }

 private:
  const std::vector<MatrixEntry>& entries_;
  BySide<int> shape_;
  Side side_;
  const RunContext& context_;
};

Matrix dense_eigenvectors(const GramProduct& gram, int rank) {
  const Matrix identity = Matrix::Identity(gram.rows(), gram.rows());
  Matrix dense = identity;
  for (int k = 0; k < gram.rows(); ++k) {
    gram.perform_op(identity.col(k).data(), dense.col(k).data());
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(dense);
  return solver.eigenvectors().rightCols(rank).rowwise().reverse();
}

// A start needs only rough directions, so the iteration is short and may give fewer than asked.
Matrix lanczos_eigenvectors(GramProduct& gram, int rank, int basis, Random& random) {
  constexpr int kRestarts = 8;
  constexpr double kTolerance = 0.03;
  Vector initial(gram.rows());
  for (Index i = 0; i < initial.size(); ++i) initial[i] = random.normal();
  Spectra::SymEigsSolver<double, Spectra::LARGEST_ALGE, GramProduct> solver(&gram, rank, basis);
  try {
    solver.init(initial.data());
    solver.compute(kRestarts, kTolerance);
  } catch (const std::runtime_error&) {
    return Matrix(gram.rows(), 0);  // The iteration broke down, as it can on a matrix of rank 0.
  }
  return solver.eigenvectors();
}

// Turns the columns of `block` into its left singular vectors, strongest first, and returns the
// singular values. Directions that it lacks become zero.
Vector orthonormalise(RowMatrix& block) {
  const Offset width = block.cols();
  RowMatrix gram = RowMatrix::Zero(width, width);
  vectorised([&] {
    for (Index i = 0; i < block.rows(); ++i) {
      add_outer({&block(i, 0), 1, width, width}, &block(i, 0), width, gram.data());
    }
  });
  const Eigen::SelfAdjointEigenSolver<Matrix> solver{Matrix(gram)};
  const Eigen::ArrayXd values = solver.eigenvalues().reverse().cwiseMax(0).cwiseSqrt();
  const Vector inverse = (values > 1e-6 * values[0]).select(values.inverse(), 0);
  const RowMatrix rotation = solver.eigenvectors().rowwise().reverse() * inverse.asDiagonal();
  Vector before(width);
  vectorised([&] {
    for (Index i = 0; i < block.rows(); ++i) {
      before = block.row(i);
      block.row(i).setZero();
      add_product({before.data(), 1, width, width}, rotation.data(), width, &block(i, 0));
    }
  });
  return values;
}

}  // namespace

void normalise_degrees(std::vector<MatrixEntry>& entries, BySide<int> shape) {
  BySide<Vector> scale;
  for (const Side side : kSides) {
    Vector degree = Vector::Zero(shape[side]);
    for (const MatrixEntry& entry : entries) degree[entry.node[side]] += std::abs(entry.value);
    scale[side] = (degree.array() + degree.sum() / std::max(1, shape[side]) + 1e-12).rsqrt();
  }
  for (MatrixEntry& entry : entries) {
    entry.value *=
        static_cast<float>(scale[kRows][entry.node[kRows]] * scale[kCols][entry.node[kCols]]);
  }
}

Embedding spectral_embedding(const std::vector<MatrixEntry>& entries, BySide<int> shape, int rank,
                             Random& random, const RunContext& context) {
  const Side side = shape[kRows] <= shape[kCols] ? kRows : kCols;
  rank = std::min(rank, shape[side]);
  Embedding result{{RowMatrix::Zero(shape[kRows], rank), RowMatrix::Zero(shape[kCols], rank)},
                   Vector::Zero(rank)};
  if (rank == 0 || entries.empty()) return result;

  GramProduct gram(entries, shape, side, context);
  const int basis = 2 * rank + 8;
  const Matrix vectors = shape[side] <= 2 * basis ? dense_eigenvectors(gram, rank)
                                                  : lanczos_eigenvectors(gram, rank, basis, random);
  for (Index k = 0; k < vectors.cols(); ++k) {
    const Vector image = gram.across(side, vectors.col(k).data());
    if (!image.allFinite()) continue;
    result.singular_values[k] = image.norm();
    result.points[side].col(k) = vectors.col(k) * result.singular_values[k];
    result.points[other(side)].col(k) = image;
  }
  return result;
}

RowMatrix iterate_subspace(const std::function<void(RowMatrix&)>& gram_product, int n, int rank,
                           Random& random) {
  constexpr int kSteps = 5;
  RowMatrix block = RowMatrix::NullaryExpr(n, padded(rank), [&] { return random.uniform() - 0.5; });
  Vector eigenvalues;
  for (int step = 0; step < kSteps; ++step) {
    gram_product(block);
    eigenvalues = orthonormalise(block);
  }
  return block.leftCols(rank) * eigenvalues.head(rank).cwiseSqrt().asDiagonal();
}

RowMatrix unit_directions(const RowMatrix& points, int rank) {
  RowMatrix directions = points.leftCols(std::min<Index>(rank, points.cols()));
  for (Index i = 0; i < directions.rows(); ++i) {
    const double length = directions.row(i).norm();
    if (length > 1e-12) directions.row(i) /= length;
  }
  return directions;
}

}  // namespace latentblocks
