// The sufficient statistics of blocks.
#pragma once

#include <vector>

#include "dzipirm/network.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// Of observed cells only.
struct Tally {
  double count = 0;
  double positives = 0;
  double zeros = 0;

  double cells() const { return positives + zeros; }
};

// The tallies of some blocks, by layer and by sum of levels. An undirected network lists one of
// each mirror pair.
class Totals {
 public:
  // The blocks between `clusters` of one mode and all occupied clusters.
  Totals(const Network& network, const State& state, Side mode, const ClusterSet& clusters);
  // All blocks of occupied clusters.
  Totals(const Network& network, const State& state)
      : Totals(network, state, kRows, state.on(kRows).occupied()) {}

  int n_blocks() const { return static_cast<int>(blocks_.size()); }
  BlockIndex index(int block) const { return blocks_[block]; }
  // Calls visit(layer, sum, tally) for each of a block's tallies that has a cell.
  template <class Visit>
  void for_tallies(int block, const Visit& visit) const {
    for (int layer = 0; layer < n_layers_; ++layer) {
      for (int sum = 0; sum < n_sums_; ++sum) {
        const Tally& tally = tallies_[position(block, layer, sum)];
        if (tally.cells() > 0) visit(layer, sum, tally);
      }
    }
  }
  double cells(int block) const;

  // Without the factorials of the counts.
  double log_likelihood(int block, const Block& parameters, const Blocks& blocks) const;

 private:
  std::size_t position(int block, int layer, int sum) const {
    return (static_cast<std::size_t>(block) * n_layers_ + layer) * n_sums_ + sum;
  }
  void list_blocks(const Network& network, const State& state, Side mode,
                   const ClusterSet& clusters);
  void count_all_as_zeros(const Network& network, const State& state);
  void add_cells(const Network& network, const State& state, Side side, const ClusterSet& clusters);
  void add_loops(const Network& network, const State& state, const ClusterSet& clusters);

  int n_layers_;
  int n_sums_;
  std::vector<BlockIndex> blocks_;
  Eigen::MatrixXi number_;  // Each listed block's place in blocks_.
  std::vector<Tally> tallies_;
};

}  // namespace latentblocks::dzipirm
