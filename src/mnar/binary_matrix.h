// A matrix of zeros, ones, missing cells and cells that could not be observed. The cells of one of
// these states are not listed, so memory grows with the others.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"

namespace latentblocks::mnar {

// An observed cell's state is its value. An unobservable cell is no part of any likelihood.
enum CellState : int { kZero = 0, kOne = 1, kMissing = 2, kUnobservable = 3 };
inline constexpr int kCellStates = 4;

// One item for the zeros and one for the ones.
template <class T>
using ByValue = std::array<T, 2>;

// A view of cells, with nodes numbered from 1.
struct ListedCells {
  BySide<const int*> node{};
  const int* state = nullptr;
  std::size_t size = 0;
};

// The neighbours with which one node shares a given state, in order.
struct Neighbours {
  const int* first;
  const int* last;
  const int* begin() const { return first; }
  const int* end() const { return last; }
  int size() const { return static_cast<int>(last - first); }
};

class BinaryMatrix {
 public:
  // `gaps` are the listed cells that were not observed. Throws unless the cells of each list lie
  // inside the shape, once each, in order of column and then row, and none is `unlisted`.
  BinaryMatrix(const ListedCells& observed, BySide<int> shape, const ListedCells& gaps = {},
               CellState unlisted = kMissing);

  int nodes(Side side) const { return shape_[side]; }
  CellState unlisted() const { return unlisted_; }

  double count(int state) const { return count_[state]; }
  double observed() const { return count(kZero) + count(kOne); }
  // Those that could be observed.
  double cells() const { return observed() + count(kMissing); }
  // Whether every row has a value in every column.
  bool complete() const { return count(kMissing) + count(kUnobservable) == 0; }

  // There are none for the unlisted state.
  Neighbours neighbours(Side side, int node, int state) const {
    const Lists& lists = lists_[side][state];
    return {lists.neighbour.data() + lists.start[node],
            lists.neighbour.data() + lists.start[node + 1]};
  }
  int count(Side side, int node, int state) const;
  int observed(Side side, int node) const {
    return count(side, node, kZero) + count(side, node, kOne);
  }
  int cells(Side side, int node) const {
    return nodes(other(side)) - count(side, node, kUnobservable);
  }
  CellState state(int row, int col) const;

  // For each node of `side` and each value, the sum of the rows of `points` over the neighbours
  // with that value. A neighbour whose row is zero costs nothing.
  ByValue<RowMatrix> sum_over_neighbours(Side side, const RowMatrix& points) const;
  // The same over a node's missing cells, given those sums.
  RowMatrix sum_over_missing(Side side, const RowMatrix& points,
                             const ByValue<RowMatrix>& observed) const;

 private:
  struct Lists {
    std::vector<std::size_t> start;
    std::vector<int> neighbour;
  };
  static Lists make_lists(const ListedCells& cells, Side side, int nodes, int state);
  RowMatrix sum_over_listed(Side side, int state, const RowMatrix& points) const;
  RowMatrix sum_over_rest(Side side, const RowMatrix& points, const RowMatrix& known,
                          std::initializer_list<CellState> others) const;

  BySide<int> shape_;
  CellState unlisted_;
  std::array<double, kCellStates> count_{};
  BySide<std::array<Lists, kCellStates>> lists_;
};

}  // namespace latentblocks::mnar
