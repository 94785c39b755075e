// Two passes over long vectors, which R can only make through large copies.
#include <Rcpp/Lightest>

#include <algorithm>
#include <cmath>
#include <stdexcept>

// The sum of the `values` at each `row` and `col`, which count from 1. An entry with an NA in any
// of the three is left out.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sum_table(const Rcpp::IntegerVector& row, const Rcpp::IntegerVector& col,
                                  const Rcpp::NumericVector& values, int n_rows, int n_cols) {
  if (row.size() != values.size() || col.size() != values.size()) {
    throw std::invalid_argument("the places and the values differ in length");
  }
  Rcpp::NumericMatrix sums(n_rows, n_cols);
  const int* rows = row.begin();
  const int* cols = col.begin();
  double* cells = sums.begin();
  for (const double value : values) {
    const R_xlen_t i = *rows++;
    const R_xlen_t j = *cols++;
    if (i == NA_INTEGER || j == NA_INTEGER || std::isnan(value)) continue;
    if (i < 1 || i > n_rows || j < 1 || j > n_cols) {
      throw std::out_of_range("a place lies outside the table");
    }
    cells[i - 1 + n_rows * (j - 1)] += value;
  }
  return sums;
}

// The first row, from 1, that has the largest value of each column. NA if that is not a number.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_largest_rows(const Rcpp::NumericMatrix& values) {
  Rcpp::IntegerVector rows(values.ncol(), NA_INTEGER);
  if (values.nrow() == 0) return rows;
  const double* column = values.begin();
  for (int& row : rows) {
    const double* largest = std::max_element(column, column + values.nrow());
    if (!std::isnan(*largest)) row = static_cast<int>(largest - column) + 1;
    column += values.nrow();
  }
  return rows;
}
