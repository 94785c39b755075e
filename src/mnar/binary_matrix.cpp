#include "mnar/binary_matrix.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/simd.h"

namespace latentblocks::mnar {
namespace {

// `lowest` is the first of the two states that the list may hold.
bool is_valid(const ListedCells& cells, BySide<int> shape, int lowest, int unlisted) {
  std::pair<int, int> previous{0, 0};
  for (std::size_t k = 0; k < cells.size; ++k) {
    const int row = cells.node[kRows][k];
    const int col = cells.node[kCols][k];
    const int state = cells.state[k];
    const bool valid = row >= 1 && row <= shape[kRows] && col >= 1 && col <= shape[kCols] &&
                       (state == lowest || state == lowest + 1) && state != unlisted &&
                       previous < std::pair{col, row};
    if (!valid) return false;
    previous = {col, row};
  }
  return true;
}

}  // namespace

BinaryMatrix::Lists BinaryMatrix::make_lists(const ListedCells& cells, Side side, int nodes,
                                             int state) {
  Lists lists{std::vector<std::size_t>(nodes + 1, 0), {}};
  const int* node = cells.node[side];
  for (std::size_t k = 0; k < cells.size; ++k) lists.start[node[k]] += cells.state[k] == state;
  std::partial_sum(lists.start.begin(), lists.start.end(), lists.start.begin());
  lists.neighbour.resize(lists.start.back());
  std::vector<std::size_t> next = lists.start;
  for (std::size_t k = 0; k < cells.size; ++k) {
    if (cells.state[k] != state) continue;
    lists.neighbour[next[node[k] - 1]++] = cells.node[other(side)][k] - 1;
  }
  return lists;
}

BinaryMatrix::BinaryMatrix(const ListedCells& observed, BySide<int> shape, const ListedCells& gaps,
                           CellState unlisted)
    : shape_(shape), unlisted_(unlisted) {
  const double rest = static_cast<double>(shape[kRows]) * shape[kCols] -
                      static_cast<double>(observed.size + gaps.size);
  const bool any_observed = observed.size > 0 || (unlisted == kZero && rest > 0);
  if (!any_observed || rest < 0 || unlisted == kOne ||
      !is_valid(observed, shape, kZero, unlisted) || !is_valid(gaps, shape, kMissing, unlisted)) {
    throw std::invalid_argument("the data are damaged: make them with as_binary()");
  }
  for (int state = 0; state < kCellStates; ++state) {
    for (const Side side : kSides) {
      lists_[side][state] =
          make_lists(state < kMissing ? observed : gaps, side, shape[side], state);
    }
    count_[state] = static_cast<double>(lists_[kRows][state].neighbour.size());
  }
  count_[unlisted] = rest;
}

int BinaryMatrix::count(Side side, int node, int state) const {
  if (state != unlisted_) return neighbours(side, node, state).size();
  int rest = nodes(other(side));
  for (int listed = 0; listed < kCellStates; ++listed)
    rest -= neighbours(side, node, listed).size();
  return rest;
}

CellState BinaryMatrix::state(int row, int col) const {
  for (const CellState state : {kZero, kOne, kMissing, kUnobservable}) {
    const Neighbours cols = neighbours(kRows, row, state);
    if (std::binary_search(cols.begin(), cols.end(), col)) return state;
  }
  return unlisted_;
}

RowMatrix BinaryMatrix::sum_over_listed(Side side, int state, const RowMatrix& points) const {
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
        for (const int node : neighbours(other(side), neighbour, state)) {
          pack.add_to(target + static_cast<std::size_t>(node) * Pack::kSize);
        }
      }
    });
    sums.middleCols(first, size) =
        Eigen::Map<RowMatrix>(target, nodes(side), Pack::kSize).leftCols(size);
  }
  return sums;
}

// Over the cells that are neither in the `known` sums nor in the `others`, which are listed.
RowMatrix BinaryMatrix::sum_over_rest(Side side, const RowMatrix& points, const RowMatrix& known,
                                      std::initializer_list<CellState> others) const {
  const Eigen::RowVectorXd total = points.colwise().sum();
  RowMatrix rest = (-known).rowwise() + total;
  for (const CellState state : others) {
    if (count(state) > 0) rest -= sum_over_listed(side, state, points);
  }
  return rest;
}

ByValue<RowMatrix> BinaryMatrix::sum_over_neighbours(Side side, const RowMatrix& points) const {
  const int visited = unlisted_ == kZero || count(kOne) < count(kZero) ? kOne : kZero;
  ByValue<RowMatrix> sums;
  sums[visited] = sum_over_listed(side, visited, points);
  sums[1 - visited] = complete() || unlisted_ == kZero
                          ? sum_over_rest(side, points, sums[visited], {kMissing, kUnobservable})
                          : sum_over_listed(side, 1 - visited, points);
  return sums;
}

RowMatrix BinaryMatrix::sum_over_missing(Side side, const RowMatrix& points,
                                         const ByValue<RowMatrix>& observed) const {
  if (unlisted_ != kMissing) return sum_over_listed(side, kMissing, points);
  return sum_over_rest(side, points, observed[0] + observed[1], {kUnobservable}).cwiseMax(0);
}

}  // namespace latentblocks::mnar
