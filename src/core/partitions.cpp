#include "core/partitions.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "core/kernels.h"

namespace latentblocks {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

RowMatrix seed_centres(const RowMatrix& points, int clusters, Random& random) {
  const int n = static_cast<int>(points.rows());
  RowMatrix centres(clusters, points.cols());
  Vector distance = Vector::Constant(n, kInfinity);
  for (int k = 0; k < clusters; ++k) {
    centres.row(k) = points.row(k == 0 ? random.index(n) : random.categorical(distance.data(), n));
    distance = distance.cwiseMin((points.rowwise() - centres.row(k)).rowwise().squaredNorm());
  }
  return centres;
}

// Labels each point with its nearest centre, and returns the sum of squared distances.
double assign(const RowMatrix& points, const RowMatrix& centres, Labels& labels) {
  // |x - c|^2 = |x|^2 + |c|^2 - 2 x'c, for all the centres at once.
  const Offset width = padded(static_cast<int>(centres.rows()));
  const RowMatrix table = zero_padded(Matrix(-2 * centres.transpose()), points.cols(), width);
  const Vector lengths = zero_padded(Vector(centres.rowwise().squaredNorm()), width, 1);
  Vector distance(width);
  double total = points.squaredNorm();
  vectorised([&] {
    for (Index i = 0; i < points.rows(); ++i) {
      std::copy_n(lengths.data(), width, distance.data());
      add_product({&points(i, 0), 1, points.cols(), 0}, table.data(), width, distance.data());
      const double* nearest = std::min_element(distance.data(), distance.data() + centres.rows());
      labels[i] = static_cast<int>(nearest - distance.data());
      total += *nearest;
    }
  });
  return std::max(total, 0.0);
}

void recentre(const RowMatrix& points, const Labels& labels, RowMatrix& centres) {
  RowMatrix sums = RowMatrix::Zero(centres.rows(), centres.cols());
  Vector sizes = Vector::Zero(centres.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    sums.row(labels[i]) += points.row(i);
    sizes[labels[i]] += 1;
  }
  for (Index k = 0; k < centres.rows(); ++k) {
    if (sizes[k] > 0) centres.row(k) = sums.row(k) / sizes[k];
  }
}

}  // namespace

std::vector<int> largest(const Vector& values, int n) {
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return values[a] > values[b]; });
  order.resize(std::min<Index>(n, (values.array() > 0).count()));
  return order;
}

int close_gaps(Labels& labels) {
  Labels number(std::max(0, *std::max_element(labels.begin(), labels.end()) + 1), 0);
  for (const int label : labels) {
    if (label >= 0) number[label] = 1;
  }
  std::partial_sum(number.begin(), number.end(), number.begin());
  for (int& label : labels) label = label < 0 ? label : number[label] - 1;
  return number.empty() ? 0 : number.back();
}

Labels random_labels(int n, int clusters, Random& random) {
  Labels labels(n);
  for (int i = 0; i < n; ++i) labels[i] = i % clusters;
  random.shuffle(labels);
  return labels;
}

Labels quantile_labels(const std::vector<double>& value, const std::vector<double>& weight,
                       int clusters) {
  std::vector<int> order(value.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return value[a] < value[b]; });
  Labels labels(value.size());
  double left = std::accumulate(weight.begin(), weight.end(), 0.0);
  double filled = 0;
  int cluster = 0;
  for (const int i : order) {
    // The quota is taken from what is left, so one heavy node does not leave clusters empty.
    if (cluster + 1 < clusters && filled > 0 &&
        filled + weight[i] / 2 > left / (clusters - cluster)) {
      left -= filled;
      filled = 0;
      ++cluster;
    }
    labels[i] = cluster;
    filled += weight[i];
  }
  return labels;
}

Labels kmeans_labels(const RowMatrix& points, int clusters, Random& random,
                     const RunContext& context, int restarts) {
  constexpr int kMaxSteps = 25;
  constexpr double kTolerance = 1e-3;
  Labels best(points.rows(), 0);
  if (points.size() == 0 || clusters < 2) return best;
  double best_cost = kInfinity;
  for (int run = 0; run < restarts; ++run) {
    RowMatrix centres = seed_centres(points, clusters, random);
    Labels labels(points.rows(), 0);
    double cost = assign(points, centres, labels);
    for (int step = 0; step < kMaxSteps; ++step) {
      context.check();
      recentre(points, labels, centres);
      const double before = cost;
      cost = assign(points, centres, labels);
      if (before - cost <= kTolerance * before) break;
    }
    if (cost < best_cost) {
      best_cost = cost;
      best = labels;
    }
  }
  return best;
}

Labels sampled_kmeans_labels(const RowMatrix& points, const std::vector<int>& sample, int clusters,
                             Random& random, const RunContext& context) {
  RowMatrix chosen(sample.size(), points.cols());
  for (Index k = 0; k < chosen.rows(); ++k) chosen.row(k) = points.row(sample[k]);
  RowMatrix centres = RowMatrix::Zero(clusters, points.cols());
  recentre(chosen, kmeans_labels(chosen, clusters, random, context, 1), centres);
  Labels labels(points.rows());
  assign(points, centres, labels);
  return labels;
}

}  // namespace latentblocks
