#include "core/merge_tree.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <set>
#include <utility>

namespace latentblocks {

void add_shared_entropy(const double* posterior, double weight, Matrix& entropy) {
  const Index best = std::max_element(posterior, posterior + entropy.rows()) - posterior;
  for (Index q = 0; q < entropy.rows(); ++q) {
    if (q == best || posterior[q] < 0.01) continue;
    entropy(std::min(q, best), std::max(q, best)) +=
        weight * mixing_entropy(posterior[best], posterior[q]);
  }
}

double BlockTable::log_likelihood() const {
  return count.binaryExpr(exposure, [](double x, double y) { return x_log_ratio(x, y); }).sum();
}

double BlockTable::pooling_loss(int a, int b) const {
  double loss = 0;
  for (Index l = 0; l < count.cols(); ++l) {
    loss += x_log_ratio(count(a, l), exposure(a, l)) + x_log_ratio(count(b, l), exposure(b, l)) -
            x_log_ratio(count(a, l) + count(b, l), exposure(a, l) + exposure(b, l));
  }
  return loss;
}

double BlockTable::dissimilarity(int a, int b) const {
  const double most = mixing_entropy(count.row(a).sum(), count.row(b).sum());
  return std::max(0.0, pooling_loss(a, b)) / std::sqrt(most + 1);
}

std::vector<TreeMerge> merge_tree(BlockTable blocks) {
  const int n = static_cast<int>(blocks.count.rows());
  std::vector<int> alive(n);
  std::iota(alive.begin(), alive.end(), 0);
  Matrix distance(n, n);
  const auto measure_from = [&](int a) {
    for (const int b : alive) distance(a, b) = distance(b, a) = blocks.dissimilarity(a, b);
  };
  for (const int a : alive) measure_from(a);

  std::vector<TreeMerge> merges;
  while (alive.size() > 1) {
    TreeMerge best{alive[0], alive[1], std::numeric_limits<double>::infinity()};
    for (const int b : alive) {
      for (const int a : alive) {
        if (a < b && distance(a, b) < best.height) best = {a, b, distance(a, b)};
      }
    }
    if (!merges.empty()) best.height = std::max(best.height, merges.back().height);
    merges.push_back(best);
    blocks.count.row(best.kept) += blocks.count.row(best.removed);
    blocks.exposure.row(best.kept) += blocks.exposure.row(best.removed);
    alive.erase(std::find(alive.begin(), alive.end(), best.removed));
    measure_from(best.kept);
  }
  return merges;
}

std::vector<TreeMerge> disjoint_merges(std::vector<MergeProposal> proposals, double least,
                                       int most) {
  std::vector<TreeMerge> merges;
  std::set<int> taken;
  for (const MergeProposal& merge : best_first(std::move(proposals))) {
    if (static_cast<int>(merges.size()) >= most || merge.gain < least) break;
    if (taken.count(merge.kept) + taken.count(merge.removed) > 0) continue;
    taken.insert({merge.kept, merge.removed});
    merges.push_back({merge.kept, merge.removed, 0});
  }
  return merges;
}

Labels merged_numbers(const std::vector<TreeMerge>& merges, int clusters) {
  Labels numbers(clusters, -1);
  for (const TreeMerge& merge : merges) numbers.at(merge.removed) = merge.kept;
  int next = 0;
  for (int& number : numbers) number = number < 0 ? next++ : numbers[number];
  return numbers;
}

}  // namespace latentblocks
