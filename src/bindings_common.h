// Conversions between R and the core, and the one way to run a computation from R.
#pragma once

#include "core/linear_algebra.h"

#include <Rcpp/Lightest>

#include <cstdint>
#include <functional>
#include <vector>

#include "core/partitions.h"
#include "core/run_context.h"
#include "core/search_types.h"
#include "core/sparse_period.h"

namespace latentblocks {

// Runs `job` on another thread while this one watches for Ctrl-C and reports progress. The job must
// not touch R. `run` is the list that R's run_tasks() or run_alone() gives a task: `threads`,
// `seed` and `progress`, a function of the steps done or NULL. An exception in the job is rethrown
// here.
void run_job(const Rcpp::List& run, const std::function<void(const RunContext&)>& job);

std::uint64_t seed_from_r(const Rcpp::List& run);

// A view of the `row`, `col`, `period` and `count` of a counts object, which must outlive it.
CellList cells_from_r(const Rcpp::List& counts);
// The numbers of rows and columns of a counts object, once for each period.
std::vector<BySide<int>> shapes_from_r(const Rcpp::List& counts);

// From a pair, for the rows and the columns.
BySide<bool> flags_from_r(const Rcpp::LogicalVector& flags);
// From R's numbers, which run from 1. NA becomes -1. Throws unless the rest are up to `clusters`.
Labels labels_from_r(const Rcpp::IntegerVector& labels, int clusters);
// The same for each column of a matrix, nodes x periods.
std::vector<Labels> label_columns_from_r(const Rcpp::IntegerMatrix& labels, int clusters);
// To R's numbers, in which a negative label becomes NA.
Rcpp::IntegerVector labels_to_r(const Labels& labels);

// From R's search_options().
SearchOptions search_options_from_r(const Rcpp::List& options);
// Columns `move`, `n_row_clusters`, `n_col_clusters`, `elbo`, `icl`, `bic`, `accepted` and
// `effects_entropy`.
Rcpp::List visits_to_r(const std::vector<Visit>& visits);
std::vector<Visit> visits_from_r(const Rcpp::List& visits);
// Counts from 1 through the visits of one search after another.
int visit_number(const SearchLogs& searches, Choice choice);

Matrix matrix_from_r(const Rcpp::NumericMatrix& matrix);
Vector vector_from_r(const Rcpp::NumericVector& vector);
Rcpp::NumericMatrix matrix_to_r(const Matrix& matrix);
Rcpp::NumericVector vector_to_r(const Vector& vector);

}  // namespace latentblocks
