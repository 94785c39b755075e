#include "pooled/starts.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "core/spectral.h"

namespace latentblocks::pooled {
namespace {

// k-means finds its centres on a sample, drawn in proportion to `weight`.
Memberships cluster_points(const RowMatrix& points, const Vector& weight, int clusters,
                           Random& random, const RunContext& context) {
  constexpr int kSample = 3000;
  const Vector key = weight.unaryExpr([&](double w) { return w / -std::log(random.uniform()); });
  const std::vector<int> sample = largest(key, kSample);
  return from_labels(sampled_kmeans_labels(points, sample, clusters, random, context), clusters);
}

}  // namespace

RowMatrix embed_rows(const PooledMatrix& matrix, int rank, Random& random,
                     const RunContext& context) {
  const std::vector<int>& starts = matrix.counts(kCols).start;
  Vector rarity(matrix.n_nodes(kCols));
  for (Index j = 0; j < rarity.size(); ++j) {
    rarity[j] = std::log((matrix.n_nodes(kRows) + 1) / (starts[j + 1] - starts[j] + 0.5));
  }
  const CompressedCells& rows = matrix.counts(kRows);
  Vector scale = Vector::Constant(matrix.n_nodes(kRows), 1e-200);
  for (Index i = 0; i < scale.size(); ++i) {
    for (int c = rows.start[i]; c < rows.start[i + 1]; ++c) {
      scale[i] += std::pow(rows.count[c] * rarity[rows.neighbour[c]], 2);
    }
  }
  scale = scale.array().rsqrt();
  const auto gram_product = [&](RowMatrix& block) {
    block.array().colwise() *= scale.array();
    RowMatrix image = multiply(matrix, kCols, block, context);
    image.array().colwise() *= rarity.array().square();
    block = multiply(matrix, kRows, image, context);
    block.array().colwise() *= scale.array();
  };
  return iterate_subspace(gram_product, matrix.n_nodes(kRows), rank, random);
}

Memberships cluster_embedding(const PooledMatrix& matrix, const RowMatrix& embedding, int rank,
                              int clusters, Random& random, const RunContext& context) {
  const Vector has_counts = matrix.total[kRows].cwiseSign();
  return cluster_points(unit_directions(embedding, rank), has_counts, clusters, random, context);
}

Memberships cluster_profiles(const PooledMatrix& matrix, Side side, const Memberships& opposite,
                             int clusters, Random& random, const RunContext& context) {
  RowMatrix profiles = multiply(matrix, side, opposite.posterior, context);
  const Eigen::RowVectorXd overall = profiles.colwise().sum() / (profiles.sum() + 1e-300);
  profiles.rowwise() += overall;
  profiles.array().colwise() /= matrix.total[side].array() + 1;
  return cluster_points(profiles.cwiseSqrt(), matrix.total[side], clusters, random, context);
}

Memberships intersect(const Memberships& a, const Memberships& b, const Vector& total, int most) {
  Labels labels = a.labels();
  const Labels second = b.labels();
  Vector totals = Vector::Zero(Index{a.clusters()} * b.clusters());
  for (Index i = 0; i < total.size(); ++i) {
    labels[i] = labels[i] * b.clusters() + second[i];
    totals[labels[i]] += total[i];
  }
  const std::vector<int> kept = largest(totals, most);
  Labels number(totals.size(), -1);
  for (std::size_t k = 0; k < kept.size(); ++k) number[kept[k]] = static_cast<int>(k);
  for (int& label : labels) label = number[label];
  return from_labels(labels, static_cast<int>(kept.size()));
}

}  // namespace latentblocks::pooled
