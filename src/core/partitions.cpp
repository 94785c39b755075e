#include "core/partitions.h"

#include <algorithm>
#include <limits>
#include <numeric>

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
  double total = 0;
  for (Index i = 0; i < points.rows(); ++i) {
    double nearest = kInfinity;
    for (int k = 0; k < centres.rows(); ++k) {
      const double distance = (points.row(i) - centres.row(k)).squaredNorm();
      if (distance < nearest) {
        nearest = distance;
        labels[i] = k;
      }
    }
    total += nearest;
  }
  return total;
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

}  // namespace latentblocks
