// Rows and columns are one code path. The data are read as a bipartite graph: a node is a row or a
// column, and its neighbours are the nodes of the other side with which it shares a listed cell.
#pragma once

#include <array>

namespace latentblocks {

enum Side : int { kRows = 0, kCols = 1 };

inline constexpr std::array<Side, 2> kSides{kRows, kCols};

constexpr Side other(Side side) { return side == kRows ? kCols : kRows; }

// One value for the rows and one for the columns, indexed by Side.
template <class T>
using BySide = std::array<T, 2>;

// The numbers of row and column clusters.
using Clusters = BySide<int>;

}  // namespace latentblocks
