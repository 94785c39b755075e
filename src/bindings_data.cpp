#include <Rcpp/Lightest>

#include <cmath>
#include <stdexcept>

#include "data/tally.h"

// An empty `count` means one event for each line. `dim` is rows, columns and periods.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tally(const Rcpp::IntegerVector& row, const Rcpp::IntegerVector& col,
                     const Rcpp::IntegerVector& period, const Rcpp::NumericVector& count,
                     const Rcpp::IntegerVector& dim) {
  const R_xlen_t size = row.size();
  const bool has_count = count.size() > 0;
  if (col.size() != size || period.size() != size || (has_count && count.size() != size) ||
      dim.size() != 3) {
    throw std::invalid_argument("the columns of a log differ in length");
  }
  latentblocks::EventLog log;
  log.row = row.begin();
  log.col = col.begin();
  log.period = period.begin();
  log.count = has_count ? count.begin() : nullptr;
  log.size = static_cast<std::size_t>(size);
  log.n_rows = static_cast<std::uint64_t>(dim[0]);
  log.n_cols = static_cast<std::uint64_t>(dim[1]);
  log.n_periods = static_cast<std::uint64_t>(dim[2]);
  const std::vector<latentblocks::CellTotal> totals = latentblocks::tally(log);

  const auto n_cells = static_cast<R_xlen_t>(totals.size());
  Rcpp::IntegerVector rows = Rcpp::no_init(n_cells);
  Rcpp::IntegerVector cols = Rcpp::no_init(n_cells);
  Rcpp::IntegerVector periods = Rcpp::no_init(n_cells);
  Rcpp::NumericVector counts = Rcpp::no_init(n_cells);
  R_xlen_t i = 0;
  for (const latentblocks::CellTotal& total : totals) {
    const std::uint64_t slice = total.cell / log.n_rows;
    rows[i] = static_cast<int>(total.cell % log.n_rows) + 1;
    cols[i] = static_cast<int>(slice % log.n_cols) + 1;
    periods[i] = static_cast<int>(slice / log.n_cols) + 1;
    counts[i] = std::isnan(total.count) ? NA_REAL : total.count;
    ++i;
  }
  return Rcpp::List::create(Rcpp::Named("row") = rows, Rcpp::Named("col") = cols,
                            Rcpp::Named("period") = periods, Rcpp::Named("count") = counts);
}
