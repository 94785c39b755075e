// One period of counts, compressed by row and by column.
#pragma once

#include <cstddef>
#include <vector>

#include "core/run_context.h"
#include "core/side.h"

namespace latentblocks {

// A view of non-zero and unobserved cells as R holds them: indices from 1, no cell twice, sorted by
// period, and NaN for the count of an unobserved cell.
struct CellList {
  BySide<const int*> node{};
  const int* period = nullptr;
  const double* count = nullptr;
  std::size_t size = 0;
};

// The cells of profile s are start[s], ..., start[s + 1] - 1.
struct CompressedCells {
  std::vector<int> start;
  std::vector<int> neighbour;  // The cell's profile on the other side.
  std::vector<double> count;   // Empty for unobserved cells.
};

// A node's profile is its cells in one period. Without pooling, node i has profile i. With it, the
// nodes that have neither a count nor an unobserved cell share the last profile, the empty one.
struct PeriodSide {
  int n_nodes = 0;
  std::vector<int> node_of_profile;  // Increasing. The shared profile is not listed.
  CompressedCells positive;
  CompressedCells unobserved;

  int n_listed_nodes() const { return static_cast<int>(node_of_profile.size()); }
  int n_profiles() const { return n_listed_nodes() + (n_listed_nodes() < n_nodes ? 1 : 0); }
  // The number of nodes that have a profile.
  double weight(int profile) const {
    return profile < n_listed_nodes() ? 1 : n_nodes - n_listed_nodes();
  }
  std::vector<int> profile_of_node() const;
  bool is_absent(int profile) const {
    return positive.start[profile] == positive.start[profile + 1];
  }
  // The sum of a profile's counts.
  double total(int profile) const;
};

// Cuts the profiles into runs of about equal work. The cuts depend on the data alone, so the order
// of every sum is the same on any number of threads. The first is 0, and the last the end.
std::vector<int> cut_profiles(const PeriodSide& nodes);

struct SparsePeriod {
  BySide<PeriodSide> side;

  double n_positive() const { return static_cast<double>(side[kRows].positive.neighbour.size()); }
  double n_unobserved() const {
    return static_cast<double>(side[kRows].unobserved.neighbour.size());
  }
  double n_observed() const {
    return static_cast<double>(side[kRows].n_nodes) * side[kCols].n_nodes - n_unobserved();
  }
};

// A view of consecutive periods. Nodes may join but not leave: node i is the same in every period
// that has more than i nodes.
class Periods {
 public:
  Periods(const std::vector<SparsePeriod>& all)  // NOLINT(google-explicit-constructor)
      : Periods(all.data(), static_cast<int>(all.size())) {}
  Periods(const SparsePeriod* first, int size) : first_(first), size_(size) {}

  int size() const { return size_; }
  const SparsePeriod& operator[](int t) const { return first_[t]; }
  Periods only(int t) const { return {first_ + t, 1}; }
  int n_nodes(Side side) const { return first_[size_ - 1].side[side].n_nodes; }

 private:
  const SparsePeriod* first_;
  int size_;
};

enum class EmptyNodes { kSeparate, kPooled };

// `shapes` gives each period's numbers of rows and columns. Throws std::invalid_argument if a cell
// lies outside them, is out of order, or has a count that is not positive and finite.
std::vector<SparsePeriod> compress_periods(const CellList& cells,
                                           const std::vector<BySide<int>>& shapes,
                                           EmptyNodes empty_nodes, const RunContext& context);

}  // namespace latentblocks
