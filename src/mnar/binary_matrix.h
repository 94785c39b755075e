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

// A view of the observed cells, with lines numbered from 1.
struct ObservedCells {
  BySide<const int*> line;
  const int* value;
  std::size_t size;
};

// The partners with which one line shares a given value.
struct Partners {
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

  int lines(Side side) const { return shape_[side]; }
  double cells() const { return static_cast<double>(shape_[kRows]) * shape_[kCols]; }
  double count(int value) const { return static_cast<double>(lists_[kRows][value].partner.size()); }
  double observed() const { return count(0) + count(1); }
  bool complete() const { return observed() == cells(); }

  Partners partners(Side side, int line, int value) const {
    const Lists& lists = lists_[side][value];
    return {lists.partner.data() + lists.start[line], lists.partner.data() + lists.start[line + 1]};
  }
  int observed(Side side, int line) const {
    return partners(side, line, 0).size() + partners(side, line, 1).size();
  }

  // For each line of `side` and each value, the sum of the rows of `points` over the partners with
  // that value. A partner whose row is zero costs nothing.
  ByValue<RowMatrix> sum_over_partners(Side side, const RowMatrix& points) const;

 private:
  struct Lists {
    std::vector<std::size_t> start;
    std::vector<int> partner;
  };
  RowMatrix sum_over_value(Side side, int value, const RowMatrix& points) const;

  BySide<int> shape_;
  BySide<ByValue<Lists>> lists_;
};

}  // namespace latentblocks::mnar
