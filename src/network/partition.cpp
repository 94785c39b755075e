#include "network/partition.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace latentblocks::network {
namespace {

// Sums that should be 0 are left with this much rounding error.
constexpr double kNothing = 1e-6;

double x_log_x(double x) { return x > kNothing ? x * std::log(x) : 0; }

double at_best_rate(double count, double exposure) {
  return count > kNothing ? x_log_ratio(count, exposure) : 0;
}

// The clusters that a node might join. Under roles that could be any, so the rates at the start of
// the pass pick the two likeliest, or none if the node's own is far ahead.
class Shortlist {
 public:
  explicit Shortlist(const Partition& partition)
      : partition_(partition),
        scores_(partition, partition.blocks().shrunk_rates()),
        log_size_(partition.sizes().array().log()) {}

  const std::vector<int>& of(int node, const TieSums& ties) {
    constexpr double kFarAhead = 8;
    const int own = partition_.labels()[node];
    listed_.clear();
    if (partition_.pattern() == Pattern::kCommunities) {
      for (const TieSums::Sum& sum : ties.sums()) {
        if (sum.key != own) listed_.push_back(sum.key);
      }
      return listed_;
    }
    score_ = log_size_;
    scores_.add(node, ties, score_);
    const double least = std::exchange(score_[own], -HUGE_VAL) - kFarAhead;
    for (int best = 0; listed_.size() < 2 && score_.maxCoeff(&best) > least;) {
      listed_.push_back(best);
      score_[best] = -HUGE_VAL;
    }
    return listed_;
  }

 private:
  const Partition& partition_;
  NodeScores scores_;
  Vector log_size_;
  Vector score_;
  std::vector<int> listed_;
};

}  // namespace

Matrix pattern_rates(BlockTable blocks, Pattern pattern) {
  if (pattern == Pattern::kRoles) return blocks.shrunk_rates();
  for (Matrix* sums : {&blocks.count, &blocks.exposure}) {
    const Vector inside = sums->diagonal();
    sums->setConstant(sums->sum() - inside.sum());
    sums->diagonal() = inside;
  }
  return blocks.shrunk_rates();
}

NodeScores::NodeScores(const Partition& partition, const Matrix& rates)
    : graph_(&partition.graph()),
      log_rate_{rates.array().log(), rates.transpose().array().log()},
      per_sent_(Vector::Zero(rates.rows())),
      per_received_(per_sent_) {
  for (int l = 0; l < partition.n_clusters() && graph_->total > 0; ++l) {
    per_sent_ += rates.col(l) * (partition.clusters()[l].received / graph_->total);
    per_received_ += rates.row(l) * (partition.clusters()[l].sent / graph_->total);
  }
}

void NodeScores::add(int node, const TieSums& ties, Eigen::Ref<Vector> scores) const {
  scores -= graph_->sent[node] * per_sent_ + graph_->received[node] * per_received_;
  for (const TieSums::Sum& sum : ties.sums()) {
    scores +=
        sum.sent * log_rate_[kRows].col(sum.key) + sum.received * log_rate_[kCols].col(sum.key);
  }
}

ClusterSums ClusterSums::joined(const ClusterSums& more, double between, double sign) const {
  return {inside + sign * (more.inside + between), sent + sign * more.sent,
          received + sign * more.received, loops + sign * more.loops, size + sign * more.size};
}

Partition::Partition(const Graph& graph, Pattern pattern, Labels labels, int n_clusters)
    : graph_(&graph), pattern_(pattern), labels_(std::move(labels)) {
  for (int node = 0; node < graph.n_nodes(); ++node) {
    if (graph.is_isolated(node)) labels_[node] = -1;
  }
  if (n_clusters == 0) n_clusters = close_gaps(labels_);
  clusters_.resize(n_clusters);
  count_ = Matrix::Zero(n_clusters, n_clusters);
  for (int node = 0; node < graph.n_nodes(); ++node) {
    const int k = labels_[node];
    if (k < 0) continue;
    for (const Tie& tie : graph.ties(node)) count_(k, labels_[tie.neighbour]) += tie.sent;
    clusters_[k] = clusters_[k].joined(node_sums(node), 0);
    whole_ = whole_.joined(node_sums(node), graph.sent[node]);
  }
  for (int k = 0; k < n_clusters; ++k) {
    inside_ += clusters_[k].inside = count_(k, k);
    pairs_ += clusters_[k].pairs();
  }
}

ClusterSums Partition::node_sums(int node) const {
  const double sent = graph_->sent[node];
  const double received = graph_->received[node];
  return {0, sent, received, sent * received, 1};
}

BlockTable Partition::blocks() const {
  Matrix pairs(n_clusters(), n_clusters());
  for (int k = 0; k < n_clusters(); ++k) {
    for (int l = 0; l < n_clusters(); ++l) pairs(k, l) = clusters_[k].sent * clusters_[l].received;
    pairs(k, k) = clusters_[k].pairs();
  }
  return {count_.cwiseMax(0), pairs.cwiseMax(0) / (graph_->total + 1e-300)};
}

Vector Partition::sizes() const {
  return Vector::NullaryExpr(n_clusters(), [&](Index k) { return clusters_[k].size; });
}

// The terms of the score that one cluster's sums decide. The exposures of roles factorise, apart
// from the cells that do not exist.
double Partition::own_term(const ClusterSums& cluster) const {
  const double own_block = at_best_rate(cluster.inside, cluster.pairs()) + x_log_x(cluster.size);
  if (pattern_ == Pattern::kCommunities) return own_block;
  const auto outside = [&](double all) {
    return all > kNothing ? (all - cluster.inside) * std::log(all) : 0;
  };
  return own_block - outside(cluster.sent) - outside(cluster.received);
}

// The term of all the cells between communities.
double Partition::between_term(double inside, double pairs) const {
  return at_best_rate(whole_.inside - inside, whole_.pairs() - pairs);
}

double Partition::score() const {
  double sum = -own_term(whole_);
  for (const ClusterSums& cluster : clusters_) sum += own_term(cluster);
  if (pattern_ == Pattern::kCommunities) return sum + between_term(inside_, pairs_);
  return sum + count_.unaryExpr(&x_log_x).sum() - count_.diagonal().unaryExpr(&x_log_x).sum();
}

double Partition::misfit() const {
  if (n_clusters() == 1) return dispersion(*graph_);
  const Eigen::ArrayXXd both_ways = count_ + count_.transpose();
  const Eigen::ArrayXXd share = both_ways.colwise() / (both_ways.rowwise().sum() + kNothing);
  const Vector concentration = share.square().rowwise().sum();
  TieSums ties(n_clusters());
  double squares = 0;
  double noise = 0;
  for (int node = 0; node < graph_->n_nodes(); ++node) {
    const int k = labels_[node];
    if (k < 0) continue;
    const double total = graph_->degree(node);
    ties.gather(*graph_, node, labels_.data());
    squares += total * total * concentration[k];
    for (const TieSums::Sum& sum : ties.sums()) {
      const double count = sum.sent + sum.received;
      squares += count * (count - 2 * total * share(k, sum.key));
    }
    noise += total * (1 - concentration[k]);
  }
  return squares / (noise + 1);
}

double Partition::merge_gain(int a, int b) const {
  const double between = count_(a, b) + count_(b, a);
  const ClusterSums both = clusters_[a].joined(clusters_[b], between);
  double gain = own_term(both) - own_term(clusters_[a]) - own_term(clusters_[b]);
  if (pattern_ == Pattern::kCommunities) {
    const double pairs = both.pairs() - clusters_[a].pairs() - clusters_[b].pairs();
    return gain + between_term(inside_ + between, pairs_ + pairs) - between_term(inside_, pairs_);
  }
  for (int l = 0; l < n_clusters(); ++l) {
    if (l == a || l == b) continue;
    gain += mixing_entropy(count_(a, l), count_(b, l)) + mixing_entropy(count_(l, a), count_(l, b));
  }
  return gain - x_log_x(count_(a, b)) - x_log_x(count_(b, a));
}

void Partition::merge(int a, int b) {
  const int last = n_clusters() - 1;
  const double between = count_(a, b) + count_(b, a);
  pairs_ -= clusters_[a].pairs() + clusters_[b].pairs();
  clusters_[a] = clusters_[a].joined(clusters_[b], between);
  pairs_ += clusters_[a].pairs();
  inside_ += between;
  clusters_[b] = clusters_[last];
  clusters_.pop_back();
  count_.row(a) += count_.row(b);
  count_.col(a) += count_.col(b);
  count_.row(b) = count_.row(last);
  count_.col(b) = count_.col(last);
  count_.conservativeResize(last, last);
  for (int& label : labels_) label = label == b ? a : label == last ? b : label;
}

void Partition::count_node(int node, int cluster, const TieSums& ties, double sign) {
  for (const TieSums::Sum& sum : ties.sums()) {
    count_(cluster, sum.key) += sign * sum.sent;
    count_(sum.key, cluster) += sign * sum.received;
  }
  ClusterSums& sums = clusters_[cluster];
  pairs_ -= sums.pairs();
  sums = sums.joined(node_sums(node), ties.both_ways(cluster), sign);
  pairs_ += sums.pairs();
  inside_ += sign * ties.both_ways(cluster);
}

// Up to a constant. The node must be in no cluster.
double Partition::joining_gain(int node, int cluster, const TieSums& ties) const {
  const ClusterSums& before = clusters_[cluster];
  const ClusterSums after = before.joined(node_sums(node), ties.both_ways(cluster));
  double gain = own_term(after) - own_term(before);
  if (pattern_ == Pattern::kCommunities) {
    return gain +
           between_term(inside_ + ties.both_ways(cluster), pairs_ + after.pairs() - before.pairs());
  }
  const auto rise = [](double count, double more) {
    return more > 0 ? x_log_x(count + more) - x_log_x(count) : 0;
  };
  for (const TieSums::Sum& sum : ties.sums()) {
    if (sum.key == cluster) continue;
    gain += rise(count_(cluster, sum.key), sum.sent) + rise(count_(sum.key, cluster), sum.received);
  }
  return gain;
}

bool Partition::move(int node, const std::vector<int>& candidates, const TieSums& ties) {
  const int own = labels_[node];
  if (candidates.empty()) return false;
  count_node(node, own, ties, -1);
  double most = joining_gain(node, own, ties) + kNothing;
  for (const int cluster : candidates) {
    const double gain = joining_gain(node, cluster, ties);
    if (gain <= most) continue;
    most = gain;
    labels_[node] = cluster;
  }
  count_node(node, labels_[node], ties, 1);
  return labels_[node] != own;
}

void Partition::improve(int sweeps, const RunContext& context) {
  constexpr double kFewMoves = 1e-3;  // As a part of the nodes.
  TieSums ties(n_clusters());
  for (int sweep = 0; sweep < sweeps && n_clusters() > 1; ++sweep) {
    Shortlist shortlist(*this);
    int moved = 0;
    for (int node = 0; node < graph_->n_nodes(); ++node) {
      context.check();
      if (labels_[node] < 0 || clusters_[labels_[node]].size < 2) continue;
      ties.gather(*graph_, node, labels_.data());
      if (move(node, shortlist.of(node, ties), ties)) ++moved;
    }
    context.tick();
    if (moved <= kFewMoves * whole_.size) return;
  }
}

}  // namespace latentblocks::network
