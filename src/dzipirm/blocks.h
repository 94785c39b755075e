// The parameters of the blocks, with the tables that a node's likelihood is read from.
#pragma once

#include <cmath>
#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"
#include "dzipirm/densities.h"
#include "dzipirm/effect_levels.h"

namespace latentblocks::dzipirm {

// A row cluster and a column cluster.
using BlockIndex = BySide<int>;

struct Block {
  double log_intensity = 0;  // log lambda
  Chance activity;           // w, the chance that a cell is Poisson. 1 unless each block has one.
};

// The log probability of a zero.
inline double log_zero(double intensity, const Chance& activity) {
  return log_add(activity.log_no, activity.log_yes - intensity);
}

// One side's view: a row for each of its own clusters and a column for each of the other side's. A
// positive count x adds x per_count + per_positive, up to terms that no cluster changes. The last
// two tables have a column for each sum of levels too; see Blocks::column(). Spare rows let a whole
// Pack be read from any cluster on.
struct LikelihoodTables {
  Matrix per_count;
  Matrix per_positive;
  std::vector<Matrix> per_zero;  // One for each layer.
};

// A "layer" is a set of periods in which a block has one activity: each period by itself if the
// zero rate is by period, and otherwise all of them together.
class Blocks {
 public:
  Blocks() = default;
  // `shared` has the activity of each layer, or is empty if each block has its own. A symmetric
  // set of blocks has only the tables of kRows.
  Blocks(Clusters clusters, bool symmetric, std::vector<Chance> shared, EffectLevels levels);

  const EffectLevels& levels() const { return levels_; }
  // The product of two effects whose levels have this sum.
  double scale(int sum) const { return scales_[sum]; }
  int column(int cluster, int sum) const { return cluster * levels_.n_sums() + sum; }
  const std::vector<Chance>& shared_activity() const { return shared_; }
  int n_layers() const { return shared_.empty() ? 1 : static_cast<int>(shared_.size()); }
  int layer_of(int period) const { return shared_.size() > 1 ? period : 0; }
  const Chance& activity(const Block& block, int layer) const {
    return shared_.empty() ? block.activity : shared_[layer];
  }
  const LikelihoodTables& tables(Side side) const { return tables_[side]; }

  const Block& operator[](BlockIndex index) const { return blocks_[index[kRows]][index[kCols]]; }
  // Sets the mirror image too, if the blocks are symmetric.
  void set(BlockIndex index, const Block& block);
  // Makes room for at least this many clusters.
  void grow(Clusters clusters);
  // The blocks of the listed clusters, in that order.
  Blocks subset(const BySide<std::vector<int>>& kept) const;

 private:
  bool symmetric_ = false;
  Clusters capacity_{0, 0};
  std::vector<Chance> shared_;
  EffectLevels levels_;
  std::vector<double> scales_;
  std::vector<std::vector<Block>> blocks_;
  BySide<LikelihoodTables> tables_;
};

}  // namespace latentblocks::dzipirm
