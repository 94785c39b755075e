#include "network/paths.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "network/sticky_chain.h"

namespace latentblocks::network {
namespace {

class Follower {
 public:
  Follower(const std::vector<Graph>& graphs, Pattern pattern, std::vector<Labels> start)
      : graphs_(graphs),
        pattern_(pattern),
        home_(home_clusters(graphs_, start)),
        paths_{std::move(start), Matrix(n_nodes(), n_periods()), 0.9} {}

  // Returns how many labels changed.
  int sweep(const RunContext& context) {
    const Model model = fit_model(context);
    StickyChain chain(model.shares, paths_.persistence, n_periods());
    TieSums ties(n_clusters_);
    Matrix posterior(n_clusters_, n_periods());
    double draws = 1;
    double steps = 2;
    int changed = 0;
    for (int node = 0; node < n_nodes(); ++node) {
      context.check();
      posterior.setZero();
      for (int t = 0; t < n_periods(); ++t) {
        if (graphs_[t].is_isolated(node)) continue;
        ties.gather(graphs_[t], node, paths_.labels[t].data());
        model.scores[t].add(node, ties, posterior.col(t));
      }
      posterior /= model.misfit;
      const bool seen = home_[node] >= 0;
      if (seen && n_periods() > 1) favour_home(node, posterior);
      const double own_draws = chain.smooth(posterior);
      draws += seen ? own_draws : 0;
      steps += seen ? n_periods() - 1 : 0;
      changed += relabel(node, posterior);
    }
    paths_.persistence = 1 - draws / steps;
    return changed;
  }

  const Paths& paths() const { return paths_; }

 private:
  struct Model {
    std::vector<NodeScores> scores;  // For each period.
    Vector shares;
    double misfit = 0;
  };

  int n_nodes() const { return graphs_.front().n_nodes(); }
  int n_periods() const { return static_cast<int>(graphs_.size()); }

  Model fit_model(const RunContext& context) {
    n_clusters_ = count_clusters(paths_.labels);
    const BlockTable blocks = path_blocks(graphs_, paths_.labels, context);
    const Matrix rates = pattern_rates(blocks, pattern_);
    Model model;
    members_ = Vector::Zero(blocks.count.rows());
    for (int t = 0; t < n_periods(); ++t) {
      context.check();
      const Partition period(graphs_[t], pattern_, paths_.labels[t], n_clusters_);
      members_ += period.sizes();
      model.misfit += graphs_[t].total * period.misfit();
      model.scores.emplace_back(period, rates);
    }
    model.misfit = std::max(1.0, model.misfit / (blocks.count.sum() + 1e-300));
    model.shares = (members_.array() + 0.5) / (members_.sum() + 0.5 * n_clusters_);
    return model;
  }

  // Lowers the log likelihoods of the other clusters until, over all the periods, the node's home
  // leads each by a margin. Each period gives way in proportion to the node's counts in it.
  void favour_home(int node, Matrix& values) const {
    constexpr double kMargin = 3;
    const Vector sums = values.rowwise().sum();
    Vector excess = (sums.array() - sums[home_[node]] + kMargin).max(0);
    excess[home_[node]] = 0;
    const Vector degree =
        Vector::NullaryExpr(n_periods(), [&](Index t) { return graphs_[t].degree(node); });
    values -= excess.lazyProduct(degree.transpose() / degree.sum());
  }

  int relabel(int node, const Matrix& posterior) {
    int changed = 0;
    for (int t = 0; t < n_periods(); ++t) {
      int& label = paths_.labels[t][node];
      const int before = label;
      const bool tied = !graphs_[t].is_isolated(node);
      if (!tied || (n_periods() > 1 && members_[label] > 1)) posterior.col(t).maxCoeff(&label);
      paths_.probability(node, t) = std::min(1.0, posterior(label, t));
      if (label == before || !tied) continue;
      --members_[before];
      ++members_[label];
      ++changed;
    }
    return changed;
  }

  const std::vector<Graph>& graphs_;
  Pattern pattern_;
  Labels home_;
  Paths paths_;
  int n_clusters_ = 1;
  Vector members_;  // Each cluster's node-periods that have a tie.
};

}  // namespace

int count_clusters(const std::vector<Labels>& paths) {
  int most = 0;
  for (const Labels& labels : paths) {
    most = std::max(most, *std::max_element(labels.begin(), labels.end()));
  }
  return most + 1;
}

Labels home_clusters(const std::vector<Graph>& graphs, const std::vector<Labels>& paths) {
  Labels home(graphs.front().n_nodes(), -1);
  Vector counts(count_clusters(paths));
  for (int node = 0; node < graphs.front().n_nodes(); ++node) {
    counts.setZero();
    for (std::size_t t = 0; t < graphs.size(); ++t) {
      if (!graphs[t].is_isolated(node)) counts[paths[t][node]] += graphs[t].degree(node);
    }
    if (counts.sum() > 0) counts.maxCoeff(&home[node]);
  }
  return home;
}

BlockTable path_blocks(const std::vector<Graph>& graphs, const std::vector<Labels>& labels,
                       const RunContext& context) {
  const int n = count_clusters(labels);
  BlockTable blocks{Matrix::Zero(n, n), Matrix::Zero(n, n)};
  for (std::size_t t = 0; t < graphs.size(); ++t) {
    context.check();
    const BlockTable own = Partition(graphs[t], Pattern::kRoles, labels[t], n).blocks();
    blocks.count += own.count;
    blocks.exposure += own.exposure;
  }
  return blocks;
}

Paths follow_nodes(const std::vector<Graph>& graphs, Pattern pattern, std::vector<Labels> start,
                   const RunContext& context) {
  constexpr int kMostSweeps = 12;
  for (Labels& labels : start) {
    for (int& label : labels) label = std::max(0, label);
  }
  Follower follower(graphs, pattern, std::move(start));
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    const double before = follower.paths().persistence;
    const int changed = follower.sweep(context);
    context.tick();
    const double drift = std::abs(follower.paths().persistence - before);
    if (graphs.size() == 1 || (changed == 0 && drift < 0.01 * (1 - before))) break;
  }
  return follower.paths();
}

}  // namespace latentblocks::network
