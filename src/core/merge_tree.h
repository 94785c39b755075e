// The tree of one side's clusters, built by merging two at a time.
#pragma once

#include <cmath>
#include <vector>

#include "core/linear_algebra.h"
#include "core/partitions.h"
#include "core/search_types.h"

namespace latentblocks {

inline double x_log_ratio(double x, double y) { return x > 0 && y > 0 ? x * std::log(x / y) : 0; }

// The entropy lost when two probabilities, or two sizes, become one.
inline double mixing_entropy(double a, double b) {
  return -x_log_ratio(a, a + b) - x_log_ratio(b, a + b);
}

// Adds to the upper triangle, for each pair of clusters, the entropy that merging them would remove
// from `weight` nodes with this posterior. Only pairs with the likeliest cluster count.
void add_shared_entropy(const double* posterior, double weight, Matrix& entropy);

// What is known of the blocks, with the clusters to be merged as rows. The log likelihood of a
// block's rate is count log(rate) - exposure rate. Yes and no are two columns with one exposure.
struct BlockTable {
  Matrix count;
  Matrix exposure;

  BlockTable transposed() const { return {count.transpose(), exposure.transpose()}; }
  // Each block is given half a count at a rate of 1, so that no rate is 0.
  Matrix shrunk_rates() const { return (count.array() + 0.5) / (exposure.array() + 0.5); }
  // At the best rates, less the terms that no merge changes.
  double log_likelihood() const;
  // How much of that is lost if clusters a and b share their rates.
  double pooling_loss(int a, int b) const;
  // The loss over the square root of the most that clusters of their counts could lose. The loss
  // alone would join small clusters however unlike they are, and the ratio would chain large ones.
  double dissimilarity(int a, int b) const;
};

// A merged cluster keeps the lower number, and no cluster is renumbered.
struct TreeMerge {
  int kept;
  int removed;
  double height;  // The dissimilarity, raised where needed so that heights never fall.
};

// Merges the two least dissimilar clusters until one is left.
std::vector<TreeMerge> merge_tree(BlockTable blocks);

// The best of the `proposals` that gain at least `least` and share no cluster, up to `most`.
std::vector<TreeMerge> disjoint_merges(std::vector<MergeProposal> proposals, double least,
                                       int most);

// Each cluster's number after the `merges`, of which there may be any number. Numbers keep their
// order, and close up.
Labels merged_numbers(const std::vector<TreeMerge>& merges, int clusters);

}  // namespace latentblocks
