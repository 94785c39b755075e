#include "dzipirm/memberships.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "dzipirm/densities.h"

namespace latentblocks::dzipirm {
namespace {

template <class Flows>
auto find_flow(Flows& flows, int from) {
  return std::find_if(flows.begin(), flows.end(),
                      [from](const Flow& flow) { return flow.cluster == from; });
}

void change_flow(std::vector<Flow>& flows, int from, int change) {
  const auto flow = find_flow(flows, from);
  if (flow == flows.end()) {
    flows.push_back({from, change});
  } else if ((flow->count += change) == 0) {
    *flow = flows.back();
    flows.pop_back();
  }
}

// `kept` is increasing.
template <class T>
void keep_only(std::vector<T>& values, const std::vector<int>& kept) {
  for (std::size_t k = 0; k < kept.size(); ++k) std::swap(values[k], values[kept[k]]);
  values.resize(kept.size());
}

}  // namespace

Memberships::Memberships(int n_nodes, Labels labels, std::vector<double> weights,
                         std::vector<Labels> levels, int n_levels)
    : weights(std::move(weights)),
      n_nodes_(n_nodes),
      n_levels_(n_levels),
      labels_(std::move(labels)),
      levels_(std::move(levels)) {
  const auto is_level = [&](int level) { return level >= 0 && level < n_levels; };
  for (const Labels& set : levels_) {
    if (set.size() != labels_.size() || !std::all_of(set.begin(), set.end(), is_level)) {
      throw std::invalid_argument("the effects do not match the labels");
    }
  }
  for (const int label : labels_) {
    if (label < 0 || label >= n_clusters()) throw std::invalid_argument("a label has no cluster");
  }
  sizes_.assign(labels_.size() / n_nodes, std::vector<int>(n_clusters()));
  const std::vector<int> no_groups(static_cast<std::size_t>(n_clusters()) * n_levels);
  group_sizes_.assign(levels_.size(), std::vector<std::vector<int>>(sizes_.size(), no_groups));
  flows_.assign(sizes_.size(), std::vector<std::vector<Flow>>(n_clusters()));
  for (int node = 0; node < n_nodes; ++node) count_path(node, {0, n_periods()}, 1);
}

int Memberships::total_size(int cluster) const {
  int total = 0;
  for (const std::vector<int>& sizes : sizes_) total += sizes[cluster];
  return total;
}

ClusterSet Memberships::occupied() const {
  ClusterSet result(n_clusters());
  for (int k = 0; k < n_clusters(); ++k) result[k] = static_cast<char>(total_size(k) > 0);
  return result;
}

void Memberships::count_path(int node, Span span, int change) {
  for (int t = span.first; t < span.end; ++t) {
    sizes_[t][label(t, node)] += change;
    for (std::size_t set = 0; set < levels_.size(); ++set) group_size(set, t, node) += change;
  }
  for (int t = std::max(1, span.first); t < std::min(span.end + 1, n_periods()); ++t) {
    change_flow(flows_[t][label(t, node)], label(t - 1, node), change);
  }
}

void Memberships::restore(int node, Span span, const int* path) {
  for (int t = span.first; t < span.end; ++t) labels_[position(t, node)] = path[t];
  count_path(node, span, 1);
}

void Memberships::relabel(int period, int node, int cluster) {
  withdraw(node, {period, period + 1});
  labels_[position(period, node)] = cluster;
  count_path(node, {period, period + 1}, 1);
}

void Memberships::set_level(Side side, int period, int node, int level) {
  --group_size(set_of(side), period, node);
  levels_[set_of(side)][position(period, node)] = level;
  ++group_size(set_of(side), period, node);
}

int Memberships::add_cluster(double weight) {
  for (auto& set : group_sizes_) {
    for (auto& sizes : set) sizes.resize(sizes.size() + n_levels_);
  }
  weights.push_back(weight);
  for (auto& sizes : sizes_) sizes.push_back(0);
  for (auto& flows : flows_) flows.emplace_back();
  return n_clusters() - 1;
}

std::vector<int> Memberships::drop_empty_clusters() {
  std::vector<int> kept;
  std::vector<int> renumbered(n_clusters());
  for (int k = 0; k < n_clusters(); ++k) {
    renumbered[k] = static_cast<int>(kept.size());
    if (total_size(k) > 0) kept.push_back(k);
  }
  keep_only(weights, kept);
  for (int& label : labels_) label = renumbered[label];
  for (auto& sizes : sizes_) keep_only(sizes, kept);
  std::vector<int> kept_groups;
  for (const int k : kept) {
    for (int level = 0; level < n_levels_; ++level) kept_groups.push_back(k * n_levels_ + level);
  }
  for (auto& set : group_sizes_) {
    for (auto& sizes : set) keep_only(sizes, kept_groups);
  }
  for (auto& period : flows_) {
    keep_only(period, kept);
    for (auto& flows : period) {
      for (Flow& flow : flows) flow.cluster = renumbered[flow.cluster];
    }
  }
  return kept;
}

double Memberships::step_probability(int period, int from, int to) const {
  const auto flow = find_flow(flows_[period][to], from);
  const int others = flow == flows_[period][to].end() ? 0 : flow->count;
  return (others + prior_mass(from, to)) / (sizes_[period - 1][from] + concentration + stickiness);
}

double Memberships::log_prior(const ClusterSet& clusters) const {
  double sum = 0;
  for (int k = 0; k < n_clusters(); ++k) {
    if (clusters[k] && sizes_[0][k] > 0) sum += sizes_[0][k] * std::log(weights[k]);
  }
  for (int t = 1; t < n_periods(); ++t) {
    for (int k = 0; k < n_clusters(); ++k) {
      if (clusters[k] && sizes_[t - 1][k] > 0) {
        sum -= log_rising(concentration + stickiness, sizes_[t - 1][k]);
      }
      for (const Flow& flow : flows_[t][k]) {
        if (clusters[k] || clusters[flow.cluster]) {
          sum += log_rising(prior_mass(flow.cluster, k), flow.count);
        }
      }
    }
  }
  return sum;
}

}  // namespace latentblocks::dzipirm
