#include "dzipirm/blocks.h"

#include <algorithm>
#include <utility>

#include "core/simd.h"

namespace latentblocks::dzipirm {

Blocks::Blocks(Clusters clusters, bool symmetric, std::vector<Chance> shared, EffectLevels levels)
    : symmetric_(symmetric), shared_(std::move(shared)), levels_(levels) {
  for (int sum = 0; sum < levels.n_sums(); ++sum)
    scales_.push_back(std::exp(levels.log_scale(sum)));
  grow(clusters);
}

void Blocks::grow(Clusters clusters) {
  constexpr int kSpare = 4;
  if (clusters[kRows] <= capacity_[kRows] && clusters[kCols] <= capacity_[kCols]) return;
  for (const Side side : kSides)
    capacity_[side] = std::max(capacity_[side], clusters[side] + kSpare);
  blocks_.resize(capacity_[kRows]);
  for (std::vector<Block>& row : blocks_) row.resize(capacity_[kCols]);
  for (const Side side : kSides) {
    if (symmetric_ && side == kCols) break;
    const int rows = capacity_[side] + Pack::kSize;
    const auto zeros = Matrix::Zero(rows, column(capacity_[other(side)], 0));
    LikelihoodTables& tables = tables_[side];
    tables.per_count.conservativeResizeLike(Matrix::Zero(rows, capacity_[other(side)]));
    tables.per_positive.conservativeResizeLike(zeros);
    tables.per_zero.resize(n_layers());
    for (Matrix& table : tables.per_zero) table.conservativeResizeLike(zeros);
  }
}

void Blocks::set(BlockIndex index, const Block& block) {
  const auto [k, l] = index;
  blocks_[k][l] = block;
  if (symmetric_) blocks_[l][k] = block;
  LikelihoodTables& rows = tables_[kRows];
  LikelihoodTables& cols = tables_[symmetric_ ? kRows : kCols];
  const double intensity = std::exp(block.log_intensity);
  rows.per_count(k, l) = cols.per_count(l, k) = block.log_intensity;
  for (int sum = 0; sum < levels_.n_sums(); ++sum) {
    const double mean = intensity * scales_[sum];
    rows.per_positive(k, column(l, sum)) = cols.per_positive(l, column(k, sum)) =
        block.activity.log_yes - mean;
    for (int layer = 0; layer < n_layers(); ++layer) {
      rows.per_zero[layer](k, column(l, sum)) = cols.per_zero[layer](l, column(k, sum)) =
          log_zero(mean, activity(block, layer));
    }
  }
}

Blocks Blocks::subset(const BySide<std::vector<int>>& kept) const {
  const Clusters n{static_cast<int>(kept[kRows].size()), static_cast<int>(kept[kCols].size())};
  Blocks result(n, symmetric_, shared_, levels_);
  for (int k = 0; k < n[kRows]; ++k) {
    for (int l = symmetric_ ? k : 0; l < n[kCols]; ++l) {
      result.set({k, l}, (*this)[{kept[kRows][k], kept[kCols][l]}]);
    }
  }
  return result;
}

}  // namespace latentblocks::dzipirm
