#include "bindings_dynamics.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "dynamics/perceptron.h"
#include "dynamics/threads.h"

namespace latentblocks {
namespace {

using Doubles = std::vector<double>;

// R counts periods from 1.
std::vector<int> shifted(std::vector<int> periods, int by) {
  for (int& period : periods) period += by;
  return periods;
}

bool is_whole(const OdeNetwork& network) {
  const std::vector<int>& widths = network.field.widths;
  if (widths.size() < 3 || *std::min_element(widths.begin(), widths.end()) < 1) return false;
  const auto n_clusters = static_cast<std::size_t>(widths.back());
  return widths.front() - 1 == widths.back() &&
         network.field.weights.size() == count_weights(widths) &&
         network.centre.size() == n_clusters && network.spread.size() == n_clusters &&
         network.speed.size() == n_clusters && network.last_state.size() == n_clusters &&
         network.time_unit > 0 && network.damping >= 0 && network.damping <= kMaxDamping;
}

// Overwrites `value` if `options` has an entry for it.
template <typename T>
void read_option(const Rcpp::List& options, const char* name, T& value) {
  if (options.containsElementNamed(name)) value = Rcpp::as<T>(options[name]);
}

}  // namespace

Rcpp::List ode_network_to_r(const OdeNetwork& network) {
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("widths") = network.field.widths, Named("weights") = network.field.weights,
      Named("centre") = network.centre, Named("spread") = network.spread,
      Named("speed") = network.speed, Named("time_unit") = network.time_unit,
      Named("last_time") = network.last_time, Named("last_clock") = network.last_clock,
      Named("last_state") = network.last_state, Named("damping") = network.damping,
      Named("restarts") = shifted(network.restarts, 1));
}

OdeNetwork ode_network_from_r(const Rcpp::List& network) {
  OdeNetwork result;
  result.field.widths = Rcpp::as<std::vector<int>>(network["widths"]);
  result.field.weights = Rcpp::as<Doubles>(network["weights"]);
  result.centre = Rcpp::as<Doubles>(network["centre"]);
  result.spread = Rcpp::as<Doubles>(network["spread"]);
  result.speed = Rcpp::as<Doubles>(network["speed"]);
  result.time_unit = Rcpp::as<double>(network["time_unit"]);
  result.last_time = Rcpp::as<double>(network["last_time"]);
  result.last_clock = Rcpp::as<double>(network["last_clock"]);
  result.last_state = Rcpp::as<Doubles>(network["last_state"]);
  result.damping = Rcpp::as<double>(network["damping"]);
  result.restarts = shifted(Rcpp::as<std::vector<int>>(network["restarts"]), -1);
  if (!is_whole(result)) throw std::invalid_argument("the stored neural ODE is damaged");
  return result;
}

Rcpp::List lstm_network_to_r(const LstmNetwork& network) {
  return Rcpp::List::create(Rcpp::Named("hidden") = network.hidden,
                            Rcpp::Named("weights") = network.weights);
}

// LibTorch checks the number of weights against `hidden` whenever the network is used.
LstmNetwork lstm_network_from_r(const Rcpp::List& network) {
  return {Rcpp::as<int>(network["hidden"]), Rcpp::as<Doubles>(network["weights"])};
}

}  // namespace latentblocks

// [[Rcpp::init]]
void set_up_libtorch(DllInfo* /*library*/) { latentblocks::use_one_libtorch_thread(); }

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_forecast_ode(const Rcpp::List& network, const std::vector<double>& time) {
  using namespace latentblocks;
  return matrix_to_r(forecast_ode(ode_network_from_r(network), time));
}

// The models train their networks from C++. The next two let the tests train one alone; `warm` and
// `network` are empty lists for a fresh start.

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_ode(const Rcpp::NumericMatrix& counts, const std::vector<double>& time,
                       const Rcpp::List& options, const Rcpp::List& warm, const Rcpp::List& run) {
  using namespace latentblocks;
  OdeOptions settings;
  read_option(options, "hidden", settings.hidden);
  read_option(options, "adam_steps", settings.adam_steps);
  read_option(options, "learning_rate", settings.learning_rate);
  read_option(options, "lbfgs_evaluations", settings.lbfgs_evaluations);
  const Matrix series = matrix_from_r(counts);
  const OdeNetwork start = warm.size() > 0 ? ode_network_from_r(warm) : OdeNetwork();
  Random random(seed_from_r(run));
  OdeFit fit;
  run_job(run, [&](const RunContext& context) {
    fit = fit_ode(series, time, settings, &start, random, context);
  });
  return Rcpp::List::create(Rcpp::Named("network") = ode_network_to_r(fit.network),
                            Rcpp::Named("shares") = matrix_to_r(fit.shares));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_step_lstm(const Rcpp::NumericMatrix& counts, int horizon, const Rcpp::List& options,
                         const Rcpp::List& network, const Rcpp::List& run) {
  using namespace latentblocks;
  LstmOptions settings;
  read_option(options, "hidden", settings.hidden);
  read_option(options, "steps", settings.steps);
  read_option(options, "learning_rate", settings.learning_rate);
  const Matrix series = matrix_from_r(counts);
  Random random(seed_from_r(run));
  LstmNetwork lstm =
      network.size() > 0 ? lstm_network_from_r(network) : make_lstm(settings, random);
  Matrix fitted, forecast;
  run_job(run, [&](const RunContext& context) {
    train_lstm(lstm, series, settings, context);
    fitted = fitted_lstm(lstm, series);
    forecast = forecast_lstm(lstm, series, horizon);
  });
  return Rcpp::List::create(Rcpp::Named("network") = lstm_network_to_r(lstm),
                            Rcpp::Named("fitted") = matrix_to_r(fitted),
                            Rcpp::Named("forecast") = matrix_to_r(forecast));
}
