#include "network/merit.h"

#include <algorithm>
#include <cmath>

namespace latentblocks::network {
namespace {

double charge_per_rate(const Graph& graph) { return std::log1p(graph.total) / 2; }

}  // namespace

double net_score(const Partition& partition) {
  const double n = partition.n_clusters();
  double between = n * (n - 1) / (partition.graph().undirected ? 2 : 1);
  if (partition.pattern() == Pattern::kCommunities) between = std::min(between, 1.0);
  return partition.score() - charge_per_rate(partition.graph()) * (n - 1 + between);
}

// To add 4% to the entropy of the sizes, a division must add 1% to the net score.
double Merit::operator()(double net, const Vector& sizes) const {
  constexpr double kSharpness = 0.25;
  if (counts == Counts::kPlain || !is_open) return net;
  const Eigen::ArrayXd shares = sizes / sizes.sum();
  return net / std::pow(std::max(-(shares * shares.log()).sum(), std::log(2.0)), kSharpness);
}

double Merit::operator()(const Partition& partition) const {
  constexpr double kHandicap = 0.25;
  const double value = (*this)(net_score(partition), partition.sizes());
  if (counts == Counts::kPlain || partition.pattern() == Pattern::kCommunities) return value;
  return value - kHandicap * std::abs(value) - 2 * charge_per_rate(partition.graph());
}

void Merit::keep_better(Partition& best, const Partition& rival) const {
  if ((*this)(rival) > (*this)(best) + 1e-6) best = rival;
}

}  // namespace latentblocks::network
