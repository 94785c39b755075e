#include "bindings_laws.h"

#include <cmath>
#include <string>

#include "core/damaged.h"
#include "laws/block_draws.h"

namespace latentblocks {
namespace {

// R's own stream, so that set.seed() fixes a simulation. Only R's thread may use it.
class RVariates final : public Variates {
 public:
  double uniform() override { return R::runif(0, 1); }
  double poisson(double mean) override { return R::rpois(mean); }
  double gamma(double shape, double scale) override { return R::rgamma(shape, scale); }
};

Members members_from_r(const Rcpp::List& members) {
  Members result{Rcpp::as<std::vector<int>>(members["cluster"]),
                 Rcpp::as<std::vector<double>>(members["effect"])};
  for (int& cluster : result.cluster) cluster = cluster == NA_INTEGER ? -1 : cluster - 1;
  return result;
}

}  // namespace

Rcpp::List law_to_r(const CountLaw& law) {
  Rcpp::NumericVector parameters;
  for (int k = 0; k < law.n_parameters(); ++k) {
    parameters.push_back(law.parameter(k), law.about_parameter(k).name);
  }
  return Rcpp::List::create(Rcpp::_["family"] = law.traits().family,
                            Rcpp::_["parameters"] = parameters);
}

CountLaw law_from_r(const Rcpp::List& law) {
  CountLaw result = CountLaw::of_family(Rcpp::as<std::string>(law["family"]));
  const Vector parameters = vector_from_r(law["parameters"]);
  require_intact(parameters.size() == result.n_parameters() && parameters.allFinite() &&
                     (parameters.array() > 0).all(),
                 "its count law has the wrong parameters");
  for (int k = 0; k < result.n_parameters(); ++k) result.set_parameter(k, parameters[k]);
  return result;
}

Rcpp::List predictions_to_r(const std::vector<CellPrediction>& predictions) {
  const auto column = [&](double CellPrediction::*field) {
    Rcpp::NumericVector values(predictions.size());
    for (R_xlen_t c = 0; c < values.size(); ++c) values[c] = predictions[c].*field;
    return values;
  };
  return Rcpp::List::create(Rcpp::_["mean"] = column(&CellPrediction::mean),
                            Rcpp::_["variance"] = column(&CellPrediction::variance),
                            Rcpp::_["log_density"] = column(&CellPrediction::log_density));
}

}  // namespace latentblocks

using namespace latentblocks;

// For each family, its `title` and whether its `clusters_overlap`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_count_laws() {
  Rcpp::List laws;
  for (const CountLaw& law : CountLaw::all()) {
    const LawTraits traits = law.traits();
    laws[traits.family] = Rcpp::List::create(Rcpp::_["title"] = traits.title,
                                             Rcpp::_["clusters_overlap"] = traits.clusters_overlap);
  }
  return laws;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_nonzero_chance(const Rcpp::List& law, const Rcpp::NumericMatrix& rate) {
  const CountLaw own = law_from_r(law);
  return matrix_to_r(
      matrix_from_r(rate).unaryExpr([&](double x) { return own.nonzero_chance(x); }));
}

// `rows` and `cols` have each node's `cluster`, or NA, and its `effect`. `sparsity` is by block.
// [[Rcpp::export]]
Rcpp::List cpp_draw_period(const Rcpp::List& rows, const Rcpp::List& cols,
                           const Rcpp::NumericMatrix& intensity,
                           const Rcpp::NumericMatrix& sparsity, const Rcpp::List& law) {
  RVariates variates;
  DrawnCells cells =
      draw_period({members_from_r(rows), members_from_r(cols)},
                  {law_from_r(law), matrix_from_r(intensity), matrix_from_r(sparsity)}, variates);
  for (std::vector<int>& nodes : cells.node) {
    for (int& node : nodes) ++node;
  }
  return Rcpp::List::create(Rcpp::_["row"] = cells.node[kRows], Rcpp::_["col"] = cells.node[kCols],
                            Rcpp::_["count"] = cells.count);
}
