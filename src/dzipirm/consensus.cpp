#include "dzipirm/consensus.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace latentblocks::dzipirm {
namespace {

constexpr double kLeastGain = 1e-7;

int count_clusters(const Labels& labels) {
  return 1 + *std::max_element(labels.begin(), labels.end());
}

// Up to a constant, a loss is
// sum f(cluster size) - (1 + split cost) x the mean over draws of sum f(overlap).
class Descent {
 public:
  Descent(const std::vector<Labels>& draws, const std::vector<double>& f, double split_cost,
          Labels start)
      : draws_(draws),
        f_(f),
        draw_weight_((1 + split_cost) / static_cast<double>(draws.size())),
        labels_(std::move(start)),
        sizes_(count_clusters(labels_)) {
    int columns = 0;
    for (const Labels& draw : draws) {
      offsets_.push_back(columns);
      columns += count_clusters(draw);
    }
    overlaps_.setZero(n_clusters(), columns);
    growth_.setConstant(n_clusters(), columns, f[1] - f[0]);
    for (std::size_t item = 0; item < labels_.size(); ++item) count(item, 1);
  }

  const Labels& labels() const { return labels_; }

  double loss() const {
    double sum = 0;
    for (const int size : sizes_) sum += f_[size];
    for (Index i = 0; i < overlaps_.size(); ++i) sum -= draw_weight_ * f_[overlaps_(i)];
    return sum;
  }

  // Moves each item to the occupied cluster that suits it best. Returns whether any moved.
  bool move_items(const RunContext& context) {
    bool moved = false;
    Vector cost(n_clusters());
    for (std::size_t item = 0; item < labels_.size(); ++item) {
      context.check();
      const int own = labels_[item];
      double staying = 0;
      cost.setZero();
      for (std::size_t d = 0; d < draws_.size(); ++d) {
        cost += growth_.col(column(d, item));
        staying += rise(overlaps_(own, column(d, item)) - 1);
      }
      cost[own] = staying;
      for (int k = 0; k < n_clusters(); ++k) {
        cost[k] = rise(sizes_[k] - (k == own ? 1 : 0)) - draw_weight_ * cost[k];
      }
      int best = own;
      for (int k = 0; k < n_clusters(); ++k) {
        if (sizes_[k] > 0 && cost[k] < cost[best] - kLeastGain) best = k;
      }
      if (best == own) continue;
      move(item, best);
      moved = true;
    }
    return moved;
  }

  // Merges any two clusters that are better as one. Returns whether there were any.
  bool merge_clusters(const RunContext& context) {
    bool merged = false;
    for (int k = 0; k < n_clusters(); ++k) {
      context.check();
      const Vector cost = merge_costs(k);
      Index l = 0;
      if (cost.minCoeff(&l) < -kLeastGain) {
        for (std::size_t item = 0; item < labels_.size(); ++item) {
          if (labels_[item] == k) move(item, static_cast<int>(l));
        }
        merged = true;
      }
    }
    return merged;
  }

 private:
  int n_clusters() const { return static_cast<int>(sizes_.size()); }
  double rise(int size) const { return f_[size + 1] - f_[size]; }
  int column(std::size_t draw, std::size_t item) const {
    return offsets_[draw] + draws_[draw][item];
  }

  void count(std::size_t item, int change) {
    const int k = labels_[item];
    sizes_[k] += change;
    for (std::size_t d = 0; d < draws_.size(); ++d) {
      const int overlap = overlaps_(k, column(d, item)) += change;
      growth_(k, column(d, item)) = rise(overlap);
    }
  }

  void move(std::size_t item, int to) {
    count(item, -1);
    labels_[item] = to;
    count(item, 1);
  }

  // The change in the loss if cluster k joins each of the others.
  Vector merge_costs(int k) const {
    Vector cost = Vector::Zero(n_clusters());
    const auto add = [&](const int* sizes, double weight) {
      if (sizes[k] == 0) return;
      for (int l = 0; l < n_clusters(); ++l) {
        if (l != k) cost[l] += weight * (f_[sizes[k] + sizes[l]] - f_[sizes[k]] - f_[sizes[l]]);
      }
    };
    add(sizes_.data(), 1);
    for (Index c = 0; c < overlaps_.cols(); ++c) add(&overlaps_(0, c), -draw_weight_);
    return cost;
  }

  const std::vector<Labels>& draws_;
  const std::vector<double>& f_;
  double draw_weight_;
  Labels labels_;
  std::vector<int> sizes_;
  std::vector<int> offsets_;  // The first column of each draw.
  Eigen::MatrixXi overlaps_;  // Own clusters x the clusters of all draws.
  Matrix growth_;             // f(overlap + 1) - f(overlap).
};

}  // namespace

Labels consensus_partition(const std::vector<Labels>& draws, PartitionLoss loss,
                           const RunContext& context) {
  constexpr std::size_t kStarts = 4;
  constexpr int kRounds = 20;
  std::vector<double> f(draws.front().size() + 2);
  for (std::size_t i = 1; i < f.size(); ++i) {
    const auto n = static_cast<double>(i);
    f[i] = n * (loss.by_entropy ? std::log(n) : n);
  }
  const std::size_t starts = std::min(kStarts, draws.size());
  std::vector<std::pair<double, Labels>> results(starts);
  context.parallel_for(static_cast<int>(starts), [&](int start) {
    Descent descent(draws, f, loss.split_cost, draws[(start + 1) * draws.size() / starts - 1]);
    for (int round = 0; round < kRounds; ++round) {
      const bool moved = descent.move_items(context);
      if (!descent.merge_clusters(context) && !moved) break;
    }
    results[start] = {descent.loss(), descent.labels()};
  });
  return std::min_element(results.begin(), results.end())->second;
}

}  // namespace latentblocks::dzipirm
