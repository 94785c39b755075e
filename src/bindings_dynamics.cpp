#include "bindings_dynamics.h"

#include <vector>

#include "core/damaged.h"
#include "dynamics/threads.h"

namespace latentblocks {
namespace {

using Doubles = std::vector<double>;

// R counts periods from 1.
std::vector<int> shifted(std::vector<int> periods, int by) {
  for (int& period : periods) period += by;
  return periods;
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
  require_intact(is_whole(result), "the weights of a neural ODE are not whole");
  return result;
}

Rcpp::List lstm_network_to_r(const LstmNetwork& network) {
  return Rcpp::List::create(Rcpp::Named("hidden") = network.hidden,
                            Rcpp::Named("weights") = network.weights);
}

LstmNetwork lstm_network_from_r(const Rcpp::List& network) {
  LstmNetwork result{Rcpp::as<int>(network["hidden"]), Rcpp::as<Doubles>(network["weights"])};
  require_intact(is_whole(result), "the weights of an LSTM are not whole");
  return result;
}

}  // namespace latentblocks

// [[Rcpp::init]]
void set_up_libtorch(DllInfo* /*library*/) { latentblocks::use_one_libtorch_thread(); }

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_forecast_ode(const Rcpp::List& network, const std::vector<double>& time) {
  using namespace latentblocks;
  return matrix_to_r(forecast_ode(ode_network_from_r(network), time));
}
