// Forecasts of counts. `history` is from R's count_history(), and `request` has the `horizon`, the
// `season` and the `level`.
#include <algorithm>

#include "bindings_common.h"
#include "core/damaged.h"
#include "forecast/counts.h"

namespace latentblocks {
namespace {

forecast::Request request_from_r(const Rcpp::List& request) {
  const forecast::Request result{Rcpp::as<int>(request["horizon"]),
                                 Rcpp::as<int>(request["season"]),
                                 Rcpp::as<double>(request["level"])};
  require_intact(result.season >= 1, "its season is not a number of periods");
  return result;
}

// Throws unless all `n` are from 1 to `most`.
void check_positions(const int* positions, std::size_t n, Index most) {
  const auto is_inside = [most](int position) { return position >= 1 && position <= most; };
  require_intact(std::all_of(positions, positions + n, is_inside), "a cell lies outside its data");
}

forecast::History history_from_r(const Rcpp::List& history) {
  forecast::History result{vector_from_r(history["totals"]), cells_from_r(history["cells"]), {}};
  const CellList& cells = result.cells;
  check_positions(cells.period, cells.size, result.totals.size());
  for (const Side side : kSides) {
    const Rcpp::List own = history[side == kRows ? "rows" : "cols"];
    result.n_nodes[side] = Rcpp::as<int>(own["n_nodes"]);
    result.n_clusters[side] = Rcpp::as<int>(own["n_clusters"]);
    result.cluster[side] = labels_from_r(own["cluster"], result.n_clusters[side]);
    const Labels& cluster = result.cluster[side];
    require_intact(
        cluster.size() == cells.size && std::count(cluster.begin(), cluster.end(), -1) == 0,
        "a cell has no cluster");
    check_positions(cells.node[side], cells.size, result.n_nodes[side]);
  }
  return result;
}

Rcpp::List forecast_to_r(const forecast::Forecast& result) {
  return Rcpp::List::create(Rcpp::_["value"] = matrix_to_r(result.value),
                            Rcpp::_["lower"] = matrix_to_r(result.lower),
                            Rcpp::_["upper"] = matrix_to_r(result.upper));
}

}  // namespace
}  // namespace latentblocks

using namespace latentblocks;

// [[Rcpp::export(rng = false)]]
int cpp_forecast_memory(int season) { return forecast::periods_read(season); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forecast_total(const Rcpp::List& run, const Rcpp::NumericVector& totals,
                              const Rcpp::List& request) {
  const Vector counts = vector_from_r(totals);
  const forecast::Request asked = request_from_r(request);
  forecast::Forecast result;
  run_job(run, [&](const RunContext&) { result = forecast::forecast_series(counts, asked); });
  return forecast_to_r(result);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_block_totals(const Rcpp::List& history) {
  return matrix_to_r(forecast::block_totals(history_from_r(history)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forecast_blocks(const Rcpp::List& run, const Rcpp::List& history,
                               const Rcpp::List& request) {
  const forecast::History past = history_from_r(history);
  const forecast::Request asked = request_from_r(request);
  forecast::Forecast result;
  run_job(run, [&](const RunContext& context) {
    result = forecast::forecast_blocks(past, asked, context);
  });
  return forecast_to_r(result);
}

// `cells` has the `row` and the `col` of each.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forecast_cells(const Rcpp::List& run, const Rcpp::List& history,
                              const Rcpp::List& cells, const Rcpp::List& request) {
  const forecast::History past = history_from_r(history);
  const forecast::Request asked = request_from_r(request);
  const BySide<Labels> wanted{labels_from_r(cells["row"], past.n_nodes[kRows]),
                              labels_from_r(cells["col"], past.n_nodes[kCols])};
  forecast::Forecast result;
  run_job(run, [&](const RunContext& context) {
    result = forecast::forecast_cells(past, wanted, asked, context);
  });
  return forecast_to_r(result);
}
