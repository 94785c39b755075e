// Sorts a log of events by cell and adds up the repeats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace latentblocks {

// A view of a log. Indices start at 1. Without `count`, each line is one event.
struct EventLog {
  const int* row = nullptr;
  const int* col = nullptr;
  const int* period = nullptr;
  const double* count = nullptr;
  std::size_t size = 0;
  std::uint64_t n_rows = 0;
  std::uint64_t n_cols = 0;
  std::uint64_t n_periods = 0;
};

struct CellTotal {
  std::uint64_t cell;  // row + n_rows * (col + n_cols * period), each from 0
  double count;        // NaN if any line of the cell has NaN
};

// Whether the log is its own tally: cells in order, none repeated, and every count above zero.
bool is_tallied(const EventLog& log);

// The cells whose total is not zero, in order. Throws if an index is out of range.
std::vector<CellTotal> tally(const EventLog& log);

}  // namespace latentblocks
