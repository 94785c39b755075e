#include "core/sparse_period.h"

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace latentblocks {
namespace {

// The position of each period's first cell, and one past the last cell.
std::vector<std::size_t> period_starts(const CellList& cells,
                                       const std::vector<BySide<int>>& shapes) {
  std::vector<std::size_t> starts(shapes.size() + 1, 0);
  int previous = 1;
  for (std::size_t c = 0; c < cells.size; ++c) {
    const int period = cells.period[c];
    bool valid = period >= previous && period <= static_cast<int>(shapes.size()) &&
                 !(cells.count[c] <= 0) && !std::isinf(cells.count[c]);
    for (const Side side : kSides) {
      valid = valid && cells.line[side][c] >= 1 && cells.line[side][c] <= shapes[period - 1][side];
    }
    if (!valid) throw std::invalid_argument("the counts are damaged: make them with as_counts()");
    previous = period;
    ++starts[period];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

std::vector<int> lines_with_own_slot(const int* line, std::size_t n_cells, int n_lines,
                                     EmptyLines empty_lines) {
  std::vector<char> own(n_lines, empty_lines == EmptyLines::kSeparate ? 1 : 0);
  for (std::size_t c = 0; c < n_cells; ++c) own[line[c] - 1] = 1;
  std::vector<int> lines;
  for (int i = 0; i < n_lines; ++i) {
    if (own[i] != 0) lines.push_back(i);
  }
  return lines;
}

CompressedCells compress(const CellList& cells, const BySide<std::vector<int>>& slots, Side side,
                         int n_slots, bool observed) {
  const auto slot = [&](Side of, std::size_t c) { return slots[of][cells.line[of][c] - 1]; };
  CompressedCells result;
  result.start.assign(n_slots + 1, 0);
  for (std::size_t c = 0; c < cells.size; ++c) {
    if (std::isnan(cells.count[c]) != observed) ++result.start[slot(side, c) + 1];
  }
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.partner.resize(result.start.back());
  if (observed) result.count.resize(result.start.back());
  std::vector<int> next = result.start;
  for (std::size_t c = 0; c < cells.size; ++c) {
    if (std::isnan(cells.count[c]) == observed) continue;
    const int at = next[slot(side, c)]++;
    result.partner[at] = slot(other(side), c);
    if (observed) result.count[at] = cells.count[c];
  }
  return result;
}

SparsePeriod compress_period(const CellList& cells, BySide<int> shape, EmptyLines empty_lines) {
  SparsePeriod period;
  BySide<std::vector<int>> slots;
  for (const Side side : kSides) {
    PeriodSide& lines = period.side[side];
    lines.n_lines = shape[side];
    lines.line_of_slot =
        lines_with_own_slot(cells.line[side], cells.size, shape[side], empty_lines);
    slots[side] = lines.slot_of_line();
  }
  for (const Side side : kSides) {
    PeriodSide& lines = period.side[side];
    lines.positive = compress(cells, slots, side, lines.n_slots(), true);
    lines.unobserved = compress(cells, slots, side, lines.n_slots(), false);
  }
  return period;
}

}  // namespace

std::vector<int> PeriodSide::slot_of_line() const {
  std::vector<int> slots(n_lines, n_own_slots());
  for (int slot = 0; slot < n_own_slots(); ++slot) slots[line_of_slot[slot]] = slot;
  return slots;
}

double PeriodSide::total(int slot) const {
  return std::accumulate(positive.count.begin() + positive.start[slot],
                         positive.count.begin() + positive.start[slot + 1], 0.0);
}

std::vector<SparsePeriod> compress_periods(const CellList& cells,
                                           const std::vector<BySide<int>>& shapes,
                                           EmptyLines empty_lines, const RunContext& context) {
  const std::vector<std::size_t> starts = period_starts(cells, shapes);
  std::vector<SparsePeriod> periods(shapes.size());
  context.parallel_for(static_cast<int>(shapes.size()), [&](int t) {
    const std::size_t first = starts[t];
    const CellList own{{cells.line[kRows] + first, cells.line[kCols] + first},
                       cells.period + first,
                       cells.count + first,
                       starts[t + 1] - first};
    periods[t] = compress_period(own, shapes[t], empty_lines);
  });
  return periods;
}

}  // namespace latentblocks
