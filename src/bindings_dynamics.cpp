#include "bindings_dynamics.h"

#include <vector>

#include "core/damaged.h"

namespace latentblocks {
namespace {

using Doubles = std::vector<double>;

// R counts periods from 1.
std::vector<int> shifted(std::vector<int> periods, int by) {
  for (int& period : periods) period += by;
  return periods;
}

Rcpp::List trend_to_r(const Trend& trend) {
  using Rcpp::_;
  return Rcpp::List::create(_["time_unit"] = trend.time_unit, _["last_time"] = trend.last_time,
                            _["last_state"] = trend.last_state, _["damping"] = trend.damping);
}

Trend trend_from_r(const Rcpp::List& list) {
  return {Rcpp::as<double>(list["time_unit"]), Rcpp::as<double>(list["last_time"]),
          Rcpp::as<Doubles>(list["last_state"]), Rcpp::as<double>(list["damping"])};
}

SplineEnd spline_end_from_r(const Rcpp::List& list) {
  SplineEnd end{trend_from_r(list), Rcpp::as<Doubles>(list["pace"])};
  require_intact(is_whole(end), "the end of a spline is not whole");
  return end;
}

Perceptron perceptron_from_r(const Rcpp::List& list) {
  return {Rcpp::as<std::vector<int>>(list["widths"]), Rcpp::as<Doubles>(list["weights"])};
}

Feedback feedback_from_r(const Rcpp::List& list) {
  Feedback feedback{{}, Rcpp::as<double>(list["season"])};
  const Rcpp::List all = list["series"];
  for (R_xlen_t k = 0; k < all.size(); ++k) {
    const Rcpp::List own = all[k];
    feedback.series.push_back({Rcpp::as<int>(own["reference"]) - 1,
                               Rcpp::as<int>(own["centre_periods"]),
                               Rcpp::as<Doubles>(own["centre"]),
                               Rcpp::as<Doubles>(own["spread"]),
                               Rcpp::as<Doubles>(own["speed"]),
                               spline_end_from_r(own),
                               {}});
    if (own.containsElementNamed("weights")) feedback.series.back().field = perceptron_from_r(own);
  }
  require_intact(is_whole(feedback), "the weights of a neural ODE are not whole");
  return feedback;
}

void add_perceptron(Rcpp::List& list, const Perceptron& network) {
  list["widths"] = network.widths;
  list["weights"] = network.weights;
}

}  // namespace

Rcpp::List ode_network_to_r(const OdeNetwork& network) {
  Rcpp::List list = trend_to_r(network.trend);
  add_perceptron(list, network.field);
  list["centre"] = network.centre;
  list["spread"] = network.spread;
  list["speed"] = network.speed;
  list["last_clock"] = network.last_clock;
  list["restarts"] = shifted(network.restarts, 1);
  return list;
}

OdeNetwork ode_network_from_r(const Rcpp::List& network) {
  OdeNetwork result{perceptron_from_r(network),
                    Rcpp::as<Doubles>(network["centre"]),
                    Rcpp::as<Doubles>(network["spread"]),
                    Rcpp::as<Doubles>(network["speed"]),
                    trend_from_r(network),
                    Rcpp::as<double>(network["last_clock"]),
                    shifted(Rcpp::as<std::vector<int>>(network["restarts"]), -1)};
  require_intact(is_whole(result), "the weights of a neural ODE are not whole");
  return result;
}

Rcpp::List spline_end_to_r(const SplineEnd& end) {
  Rcpp::List list = trend_to_r(end.trend);
  list["pace"] = end.pace;
  return list;
}

Rcpp::List feedback_to_r(const Feedback& feedback) {
  Rcpp::List all;
  for (const FeedbackSeries& series : feedback.series) {
    Rcpp::List own = spline_end_to_r(series.end);
    own["reference"] = series.reference + 1;
    own["centre_periods"] = series.centre_periods;
    own["centre"] = series.centre;
    own["spread"] = series.spread;
    own["speed"] = series.speed;
    if (series.field) add_perceptron(own, *series.field);
    all.push_back(own);
  }
  return Rcpp::List::create(Rcpp::_["series"] = all, Rcpp::_["season"] = feedback.season);
}

Rcpp::List lstm_network_to_r(const LstmNetwork& network) {
  return Rcpp::List::create(Rcpp::Named("hidden") = network.hidden,
                            Rcpp::Named("weights") = network.weights);
}

LstmNetwork lstm_network_from_r(const Rcpp::List& network) {
  LstmNetwork result{Rcpp::as<int>(network["hidden"]), kCueCount,
                     Rcpp::as<Doubles>(network["weights"])};
  require_intact(is_whole(result), "the weights of an LSTM are not whole");
  return result;
}

}  // namespace latentblocks

// `entry` is the address of latentblocks_backend(), as getNativeSymbolInfo() gives it.
// [[Rcpp::export(rng = false)]]
void cpp_use_backend(SEXP entry) {
  const auto backend = reinterpret_cast<decltype(&latentblocks_backend)>(
      reinterpret_cast<void (*)()>(R_ExternalPtrAddrFn(entry)));
  latentblocks::use_backend(backend());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_forecast_ode(const Rcpp::List& network, const std::vector<double>& time) {
  using namespace latentblocks;
  return matrix_to_r(forecast_ode(ode_network_from_r(network), time));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_forecast_spline(const Rcpp::List& end, const std::vector<double>& time) {
  using namespace latentblocks;
  return matrix_to_r(forecast_spline(spline_end_from_r(end), time));
}

// Of the series at `position`, from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_forecast_feedback(const Rcpp::List& feedback, int position,
                                          const std::vector<double>& time) {
  using namespace latentblocks;
  return matrix_to_r(forecast_feedback(feedback_from_r(feedback), time).at(position - 1));
}
