// The centred matrix has an entry for every observed cell, often all of them. So it is never
// formed, as core/spectral.h would need: subspace iteration multiplies through the lists of zeros
// and ones.
#include "mnar/embedding.h"

namespace latentblocks::mnar {
namespace {

class CentredMatrix {
 public:
  CentredMatrix(const BinaryMatrix& data, Centring centring) : data_(data), centring_(centring) {
    const double mean = data.count(1) / data.observed();
    for (const Side side : kSides) {
      const int nodes = data.nodes(side);
      scale_[side].resize(nodes);
      level_[side].setConstant(nodes, mean);
      for (int i = 0; i < nodes; ++i) {
        const double observed = data.observed(side, i);
        scale_[side][i] = 1 / std::sqrt(observed + data.observed() / nodes);
        if (centring == Centring::kOverall) continue;
        level_[side][i] = (data.count(side, i, kOne) + mean) / (observed + 1);
      }
      excess_[side] = level_[side].array() - mean;
    }
  }

  // The image on `side` of directions on the other side.
  RowMatrix times(Side side, const RowMatrix& directions) const {
    const RowMatrix scaled = scale_[other(side)].asDiagonal() * directions;
    const ByValue<RowMatrix> sums = data_.sum_over_neighbours(side, scaled);
    RowMatrix image = sums[1] - level_[side].asDiagonal() * (sums[0] + sums[1]);
    if (centring_ == Centring::kByNode) {
      const ByValue<RowMatrix> excess =
          data_.sum_over_neighbours(side, excess_[other(side)].asDiagonal() * scaled);
      image -= excess[0] + excess[1];
    }
    return scale_[side].asDiagonal() * image;
  }

 private:
  const BinaryMatrix& data_;
  Centring centring_;
  BySide<Vector> scale_;
  BySide<Vector> level_;
  BySide<Vector> excess_;
};

// Gram-Schmidt. A direction that the earlier ones span becomes zero.
RowMatrix orthonormal(Matrix directions) {
  for (Index k = 0; k < directions.cols(); ++k) {
    for (Index earlier = 0; earlier < k; ++earlier) {
      directions.col(k) -= directions.col(earlier).dot(directions.col(k)) * directions.col(earlier);
    }
    const double length = directions.col(k).norm();
    directions.col(k) *= length > 1e-9 ? 1 / length : 0;
  }
  return directions;
}

}  // namespace

BySide<RowMatrix> embed(const BinaryMatrix& data, Centring centring, int rank, Random random,
                        const RunContext& context) {
  constexpr int kIterations = 6;
  const CentredMatrix matrix(data, centring);
  BySide<RowMatrix> points;
  points[kCols] = RowMatrix::NullaryExpr(data.nodes(kCols), rank, [&] { return random.normal(); });
  for (int k = 0; k < kIterations; ++k) {
    for (const Side side : kSides) {
      context.check();
      points[side] = matrix.times(side, orthonormal(points[other(side)]));
    }
  }
  return points;
}

}  // namespace latentblocks::mnar
