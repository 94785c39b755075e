#include "mnar/binary_matrix.h"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/simd.h"

namespace latentblocks::mnar {
namespace {

void check_cells(const ObservedCells& cells, BySide<int> shape) {
  bool valid = cells.size > 0;
  std::pair<int, int> previous{0, 0};
  for (std::size_t k = 0; valid && k < cells.size; ++k) {
    const int row = cells.node[kRows][k];
    const int col = cells.node[kCols][k];
    valid = row >= 1 && row <= shape[kRows] && col >= 1 && col <= shape[kCols] &&
            static_cast<unsigned>(cells.value[k]) <= 1 && previous < std::pair{col, row};
    previous = {col, row};
  }
  if (!valid) throw std::invalid_argument("the data are damaged: make them with as_binary()");
}

}  // namespace

BinaryMatrix::BinaryMatrix(const ObservedCells& cells, BySide<int> shape) : shape_(shape) {
  check_cells(cells, shape);
  for (const Side side : kSides) {
    ByValue<Lists>& lists = lists_[side];
    const int* node = cells.node[side];
    const int* neighbour = cells.node[other(side)];
    for (Lists& list : lists) list.start.assign(shape[side] + 1, 0);
    for (std::size_t k = 0; k < cells.size; ++k) ++lists[cells.value[k]].start[node[k]];
    ByValue<std::vector<std::size_t>> next;
    for (const int value : {0, 1}) {
      Lists& list = lists[value];
      std::partial_sum(list.start.begin(), list.start.end(), list.start.begin());
      list.neighbour.resize(list.start.back());
      next[value] = list.start;
    }
    for (std::size_t k = 0; k < cells.size; ++k) {
      const int value = cells.value[k];
      lists[value].neighbour[next[value][node[k] - 1]++] = neighbour[k] - 1;
    }
  }
}

RowMatrix BinaryMatrix::sum_over_value(Side side, int value, const RowMatrix& points) const {
  const int width = static_cast<int>(points.cols());
  RowMatrix sums(nodes(side), width);
  std::vector<double> strip;
  // One pack of columns at a time, so that the sums stay in the nearest cache.
  for (int first = 0; first < width; first += Pack::kSize) {
    const int size = std::min(Pack::kSize, width - first);
    strip.assign(static_cast<std::size_t>(nodes(side)) * Pack::kSize, 0);
    double* const target = strip.data();
    vectorised([&] {
      for (int neighbour = 0; neighbour < nodes(other(side)); ++neighbour) {
        std::array<double, Pack::kSize> point{};
        for (int k = 0; k < size; ++k) point[k] = points(neighbour, first + k);
        if (point == std::array<double, Pack::kSize>{}) continue;
        const Pack pack = Pack::load(point.data());
        for (const int node : neighbours(other(side), neighbour, value)) {
          pack.add_to(target + static_cast<std::size_t>(node) * Pack::kSize);
        }
      }
    });
    sums.middleCols(first, size) =
        Eigen::Map<RowMatrix>(target, nodes(side), Pack::kSize).leftCols(size);
  }
  return sums;
}

ByValue<RowMatrix> BinaryMatrix::sum_over_neighbours(Side side, const RowMatrix& points) const {
  const int rarer = count(1) < count(0) ? 1 : 0;
  ByValue<RowMatrix> sums;
  sums[rarer] = sum_over_value(side, rarer, points);
  if (complete()) {
    const Eigen::RowVectorXd total = points.colwise().sum();
    sums[1 - rarer] = (-sums[rarer]).rowwise() + total;
  } else {
    sums[1 - rarer] = sum_over_value(side, 1 - rarer, points);
  }
  return sums;
}

}  // namespace latentblocks::mnar
