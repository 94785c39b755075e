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
  BySide<const int*> line{};
  const int* period = nullptr;
  const double* count = nullptr;
  std::size_t size = 0;
};

// The cells of slot s are start[s], ..., start[s + 1] - 1.
struct CompressedCells {
  std::vector<int> start;
  std::vector<int> partner;   // The cell's slot on the other side.
  std::vector<double> count;  // Empty for unobserved cells.
};

// Lines are held in slots. Without pooling, line i is slot i. With it, the lines that have neither
// a count nor an unobserved cell are alike, and share the last slot.
struct PeriodSide {
  int n_lines = 0;
  std::vector<int> line_of_slot;  // Increasing. The shared slot is not listed.
  CompressedCells positive;
  CompressedCells unobserved;

  int n_own_slots() const { return static_cast<int>(line_of_slot.size()); }
  int n_slots() const { return n_own_slots() + (n_own_slots() < n_lines ? 1 : 0); }
  // The number of lines in a slot.
  double weight(int slot) const { return slot < n_own_slots() ? 1 : n_lines - n_own_slots(); }
  std::vector<int> slot_of_line() const;
  // The sum of a slot's counts.
  double total(int slot) const;
};

struct SparsePeriod {
  BySide<PeriodSide> side;

  double n_positive() const { return static_cast<double>(side[kRows].positive.partner.size()); }
  double n_unobserved() const { return static_cast<double>(side[kRows].unobserved.partner.size()); }
  double n_observed() const {
    return static_cast<double>(side[kRows].n_lines) * side[kCols].n_lines - n_unobserved();
  }
};

enum class EmptyLines { kSeparate, kPooled };

// `shapes` gives each period's numbers of rows and columns. Throws std::invalid_argument if a cell
// lies outside them, is out of order, or has a count that is not positive and finite.
std::vector<SparsePeriod> compress_periods(const CellList& cells,
                                           const std::vector<BySide<int>>& shapes,
                                           EmptyLines empty_lines, const RunContext& context);

}  // namespace latentblocks
