// A matrix of zeros, ones and missing cells, held as the lists of its observed cells.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"

namespace latentblocks::mnar {

// One item for the zeros and one for the ones.
template <class T>
using ByValue = std::array<T, 2>;

// A view of the observed cells, with nodes numbered from 1.
struct ObservedCells {
  BySide<const int*> node;
  const int* value;
  std::size_t size;
};

// The neighbours with which one node shares a given value.
struct Neighbours {
  const int* first;
  const int* last;
  const int* begin() const { return first; }
  const int* end() const { return last; }
  int size() const { return static_cast<int>(last - first); }
};

class BinaryMatrix {
 public:
  // Throws unless the cells lie inside the shape, once each, in order of column and then row.
  BinaryMatrix(const ObservedCells& cells, BySide<int> shape);

  int nodes(Side side) const { return shape_[side]; }
  double cells() const { return static_cast<double>(shape_[kRows]) * shape_[kCols]; }
  double count(int value) const {
    return static_cast<double>(lists_[kRows][value].neighbour.size());
  }
  double observed() const { return count(0) + count(1); }
  bool complete() const { return observed() == cells(); }

  Neighbours neighbours(Side side, int node, int value) const {
    const Lists& lists = lists_[side][value];
    return {lists.neighbour.data() + lists.start[node],
            lists.neighbour.data() + lists.start[node + 1]};
  }
  int observed(Side side, int node) const {
    return neighbours(side, node, 0).size() + neighbours(side, node, 1).size();
  }

  // For each node of `side` and each value, the sum of the rows of `points` over the neighbours
  // with that value. A neighbour whose row is zero costs nothing.
  ByValue<RowMatrix> sum_over_neighbours(Side side, const RowMatrix& points) const;

 private:
  struct Lists {
    std::vector<std::size_t> start;
    std::vector<int> neighbour;
  };
  RowMatrix sum_over_value(Side side, int value, const RowMatrix& points) const;

  BySide<int> shape_;
  BySide<ByValue<Lists>> lists_;
};

}  // namespace latentblocks::mnar
