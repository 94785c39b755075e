// One step of a stream, with its window as a plain list on the way in and out.
#include <algorithm>

#include "bindings_dynamics.h"
#include "bindings_zipdlbm.h"
#include "core/damaged.h"
#include "stream/window.h"

namespace lb = latentblocks;
namespace stream = latentblocks::stream;

namespace {

using lb::kSeriesNames;

// From the `n_rows` and `n_cols` of R's window_cells().
std::vector<lb::BySide<int>> window_shapes_from_r(const Rcpp::List& cells) {
  const auto n_rows = Rcpp::as<std::vector<int>>(cells["n_rows"]);
  const auto n_cols = Rcpp::as<std::vector<int>>(cells["n_cols"]);
  std::vector<lb::BySide<int>> shapes(n_rows.size());
  for (std::size_t t = 0; t < shapes.size(); ++t) {
    shapes[t] = {n_rows[t], n_cols.at(t)};
    lb::require_intact(n_rows[t] > 0 && n_cols[t] > 0, "a period has no rows or no columns");
  }
  return shapes;
}

stream::Series series_from_r(const Rcpp::List& list) {
  stream::Series series{lb::matrix_from_r(list["frozen"]), lb::matrix_from_r(list["open"]), {}, {}};
  const Rcpp::List ode = list["ode"];
  const Rcpp::List lstm = list["lstm"];
  if (ode.size() > 0) series.ode = lb::ode_network_from_r(ode);
  if (lstm.size() > 0) series.lstm = lb::lstm_network_from_r(lstm);
  return series;
}

stream::BySeries<stream::Series> all_series_from_r(const Rcpp::List& list) {
  stream::BySeries<stream::Series> all;
  for (int k = 0; k < 3; ++k) all[k] = series_from_r(list[kSeriesNames[k]]);
  return all;
}

Rcpp::List series_to_r(const stream::Series& series) {
  return Rcpp::List::create(
      Rcpp::_["frozen"] = lb::matrix_to_r(series.frozen),
      Rcpp::_["open"] = lb::matrix_to_r(series.open),
      Rcpp::_["ode"] = series.ode ? lb::ode_network_to_r(*series.ode) : Rcpp::List(),
      Rcpp::_["lstm"] = series.lstm ? lb::lstm_network_to_r(*series.lstm) : Rcpp::List());
}

stream::Window window_from_r(const Rcpp::List& list) {
  stream::Window window;
  if (list.size() == 0) return window;
  window.state = lb::state_from_r(list["state"]);
  window.past = lb::past_from_r(list["past"]);
  window.series = all_series_from_r(list["series"]);
  window.misfits = Rcpp::as<std::vector<double>>(list["misfits"]);
  window.unsplit = Rcpp::as<double>(list["unsplit"]);
  window.birth_pause = Rcpp::as<int>(list["birth_pause"]);
  return window;
}

Rcpp::List window_to_r(const stream::Window& window) {
  Rcpp::List series;
  for (int k = 0; k < 3; ++k) series[kSeriesNames[k]] = series_to_r(window.series[k]);
  return Rcpp::List::create(Rcpp::_["state"] = lb::state_to_r(*window.state),
                            Rcpp::_["past"] = lb::past_to_r(window.past),
                            Rcpp::_["series"] = series, Rcpp::_["misfits"] = window.misfits,
                            Rcpp::_["unsplit"] = window.unsplit,
                            Rcpp::_["birth_pause"] = window.birth_pause);
}

// From R's stream_dynamics().
stream::Dynamics dynamics_from_r(const Rcpp::List& list) {
  const auto kind = Rcpp::as<std::string>(list["kind"]);
  stream::Dynamics dynamics;
  if (kind == "free") dynamics.kind = stream::Dynamics::kFree;
  if (kind == "spline") dynamics.kind = stream::Dynamics::kSpline;
  dynamics.season = Rcpp::as<int>(list["season"]);
  lb::require_intact(dynamics.season >= 1, "its season is not a number of periods");
  dynamics.lstm.hidden = Rcpp::as<int>(list["lstm_units"]);
  dynamics.lstm.steps = Rcpp::as<int>(list["lstm_steps"]);
  return dynamics;
}

stream::Settings settings_from_r(const Rcpp::List& list) {
  stream::Settings settings;
  settings.model = lb::model_from_r(list["model"]);
  settings.search = lb::search_options_from_r(list["search"]);
  settings.tolerance = Rcpp::as<double>(list["tolerance"]);
  settings.dynamics = dynamics_from_r(list["dynamics"]);
  return settings;
}

stream::Step step_from_r(const Rcpp::List& list) {
  const auto settled = Rcpp::as<std::vector<int>>(list["settled"]);
  return {std::max(0, Rcpp::as<int>(list["unchanged"])),
          Rcpp::as<bool>(list["freeze"]),
          {settled.at(lb::kRows), settled.at(lb::kCols)},
          Rcpp::as<std::vector<double>>(list["time"])};
}

Rcpp::List births_to_r(const std::vector<stream::Birth>& births) {
  std::vector<std::string> side;
  std::vector<int> cluster;
  std::vector<int> parent;
  for (const stream::Birth& birth : births) {
    side.emplace_back(kSeriesNames[birth.side]);
    cluster.push_back(birth.cluster + 1);
    parent.push_back(birth.parent + 1);
  }
  return Rcpp::List::create(Rcpp::_["side"] = side, Rcpp::_["cluster"] = cluster,
                            Rcpp::_["parent"] = parent);
}

// For each period from `first` on, each node's profile, from 1.
Rcpp::List profiles_to_r(const std::vector<lb::SparsePeriod>& periods, int first, lb::Side side) {
  Rcpp::List profiles(periods.size() - first);
  for (R_xlen_t t = 0; t < profiles.size(); ++t) {
    std::vector<int> own = periods[t + first].side[side].profile_of_node();
    for (int& profile : own) ++profile;
    profiles[t] = own;
  }
  return profiles;
}

}  // namespace

// `period` is the number of the stream's latest, which selects the step's random numbers.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_stream_step(const Rcpp::List& run, const Rcpp::List& cells, const Rcpp::List& state,
                           const Rcpp::List& plan, const Rcpp::List& options, int period) {
  const lb::CellList cell_list = lb::cells_from_r(cells);
  const std::vector<lb::BySide<int>> shapes = window_shapes_from_r(cells);
  const stream::Settings settings = settings_from_r(options);
  const stream::Step step = step_from_r(plan);
  const lb::Random random = lb::Random(lb::seed_from_r(run)).child(period);
  stream::Window window = window_from_r(state);
  std::vector<lb::SparsePeriod> periods;
  stream::StepResult result;
  lb::run_job(run, [&](const lb::RunContext& context) {
    periods = lb::compress_periods(cell_list, shapes, settings.model.empty_nodes(), context);
    result = stream::take_step(window, periods, step, settings, random, context);
  });
  Rcpp::List forecast;
  for (int k = 0; k < 3; ++k) forecast[kSeriesNames[k]] = lb::matrix_to_r(result.forecast[k]);
  const int first = step.freeze ? 1 : 0;
  return Rcpp::List::create(
      Rcpp::_["window"] = window_to_r(window), Rcpp::_["visits"] = lb::visits_to_r(result.visits),
      Rcpp::_["births"] = births_to_r(result.births), Rcpp::_["frozen_elbo"] = result.frozen_elbo,
      Rcpp::_["elbo"] = window.state->elbo(), Rcpp::_["trace"] = result.trace,
      Rcpp::_["converged"] = result.converged, Rcpp::_["forecast"] = forecast,
      Rcpp::_["profiles"] =
          Rcpp::List::create(Rcpp::_["rows"] = profiles_to_r(periods, first, lb::kRows),
                             Rcpp::_["cols"] = profiles_to_r(periods, first, lb::kCols)));
}

// Times x parts, for the series at `position`, from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stream_forecast(const Rcpp::List& run, const Rcpp::List& series,
                                        int position, const std::vector<double>& time,
                                        const Rcpp::List& dynamics) {
  const stream::BySeries<stream::Series> stored = all_series_from_r(series);
  const stream::Dynamics settings = dynamics_from_r(dynamics);
  lb::require_intact(stored.at(position - 1).open.size() > 0, "a series has no periods");
  lb::Matrix shares;
  lb::run_job(run, [&](const lb::RunContext&) {
    shares = stream::forecast(stored, position - 1, time, settings);
  });
  return lb::matrix_to_r(shares);
}
