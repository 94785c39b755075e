#include "bindings_common.h"

#include <stdexcept>
#include <string>

#include "mnar/blocks.h"
#include "mnar/gibbs.h"
#include "mnar/model.h"

namespace latentblocks::mnar {
namespace {

using Rcpp::_;

// Views a binary object, which must outlive the result.
ObservedCells observed_from_r(const Rcpp::List& binary) {
  const R_xlen_t size = Rf_xlength(binary["value"]);
  const auto field = [&](const char* name) {
    SEXP values = binary[name];
    if (TYPEOF(values) != INTSXP || Rf_xlength(values) != size) {
      throw std::invalid_argument("the data are damaged: make them with as_binary()");
    }
    return INTEGER(values);
  };
  return {{field("row"), field("col")}, field("value"), static_cast<std::size_t>(size)};
}

BinaryMatrix binary_from_r(const Rcpp::List& binary) {
  return {observed_from_r(binary),
          {Rf_length(binary["row_names"]), Rf_length(binary["col_names"])}};
}

Missingness missingness_from_r(const std::string& name) {
  if (name == "ignored") return Missingness::kIgnored;
  if (name == "categorical") return Missingness::kCategorical;
  if (name == "mar") return Missingness::kMar;
  if (name == "mnar") return Missingness::kMnar;
  throw std::invalid_argument("unknown kind of missingness");
}

Rcpp::List side_from_r(const Rcpp::List& state, Side side) {
  return state[side == kRows ? "rows" : "cols"];
}

// Takes a list shaped as state_to_r() gives it.
State state_from_r(const Rcpp::List& list) {
  State state;
  state.parameters.probability = matrix_from_r(list["probability"]);
  state.parameters.intercept = Rcpp::as<double>(list["intercept"]);
  for (const Side side : kSides) {
    const Rcpp::List own = side_from_r(list, side);
    state.posterior[side] = matrix_from_r(own["posterior"]);
    state.parameters.effects[side] = {matrix_from_r(own["mean"]), matrix_from_r(own["variance"]),
                                      vector_from_r(own["prior_variance"])};
  }
  return state;
}

Rcpp::List state_to_r(const State& state) {
  const Parameters& parameters = state.parameters;
  const auto side_to_r = [&](Side side) {
    const Effects& effects = parameters.effects[side];
    return Rcpp::List::create(_["posterior"] = matrix_to_r(state.posterior[side]),
                              _["mean"] = matrix_to_r(effects.mean),
                              _["variance"] = matrix_to_r(effects.variance),
                              _["prior_variance"] = vector_to_r(effects.prior_variance));
  };
  return Rcpp::List::create(_["probability"] = matrix_to_r(parameters.probability),
                            _["missing_rate"] = matrix_to_r(parameters.missing_rate),
                            _["intercept"] = parameters.intercept, _["rows"] = side_to_r(kRows),
                            _["cols"] = side_to_r(kCols), _["trace"] = state.trace);
}

Rcpp::List pass_to_r(const SidePass& pass, Index width) {
  Matrix gradient(pass.nodes.size(), 2);
  Matrix curvature(pass.nodes.size(), 2);
  Matrix block_gradient = Matrix::Zero(pass.posterior.cols(), width);
  for (Index i = 0; i < gradient.rows(); ++i) {
    gradient.row(i) = pass.nodes[i].gradient;
    curvature.row(i) = pass.nodes[i].curvature.diagonal();
    for (const Membership& member : pass.memberships[i]) {
      for (Index l = 0; l < width; ++l) {
        block_gradient(member.cluster, l) += member.probability * member.blocks[l].gradient;
      }
    }
  }
  return Rcpp::List::create(_["bound"] = pass.bound, _["posterior"] = matrix_to_r(pass.posterior),
                            _["gradient"] = matrix_to_r(gradient),
                            _["curvature"] = matrix_to_r(curvature),
                            _["block_gradient"] = matrix_to_r(block_gradient));
}

}  // namespace
}  // namespace latentblocks::mnar

// Runs the searches numbered `tasks`. `plan` gives each one's `missingness` and `search` number.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_search(const Rcpp::List& run, const std::vector<int>& tasks,
                           const Rcpp::List& binary, const Rcpp::List& plan,
                           const Rcpp::List& options, double tolerance) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  const auto missingness = Rcpp::as<std::vector<std::string>>(plan["missingness"]);
  const auto search = Rcpp::as<std::vector<int>>(plan["search"]);
  std::vector<Task> jobs;
  for (const int task : tasks) {
    Task job{missingness_from_r(missingness.at(task - 1)), search_options_from_r(options),
             search.at(task - 1)};
    job.options.first_start = (job.number - 1) * job.options.starts;
    jobs.push_back(job);
  }
  const BinaryMatrix data = binary_from_r(binary);
  const Random random(seed_from_r(run));
  std::vector<SearchResult<State>> results;
  run_job(run, [&](const RunContext& context) {
    results = run_searches(data, jobs, tolerance, random, context);
  });
  Rcpp::List converted(results.size());
  for (R_xlen_t k = 0; k < converted.size(); ++k) {
    converted[k] = Rcpp::List::create(_["state"] = state_to_r(results[k].state),
                                      _["converged"] = results[k].converged,
                                      _["visits"] = visits_to_r(results[k].visits));
  }
  return converted;
}

// One pass over side 1 (rows) or 2 (columns), for tests of the bound and its derivatives.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_pass(const Rcpp::List& binary, const Rcpp::List& state, int side,
                         bool relabel) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  const Side own = side == 1 ? kRows : kCols;
  const BinaryMatrix data = binary_from_r(binary);
  State current = state_from_r(state);
  refresh_tallies(data, own, current);
  return pass_to_r(pass_over_side(data, current, current.parameters, own,
                                  relabel ? Relabel::kFreely : Relabel::kNo, RunContext()),
                   current.posterior[other(own)].cols());
}

// Posterior draws of the labels, from 1, at the parameters `truth`, whose sides also have `shares`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_gibbs(const Rcpp::List& run, const Rcpp::List& binary, const Rcpp::List& truth,
                          int draws) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  const BinaryMatrix data = binary_from_r(binary);
  const State state = state_from_r(truth);
  BySide<Vector> shares;
  BySide<Labels> labels;
  for (const Side side : kSides) {
    shares[side] = vector_from_r(side_from_r(truth, side)["shares"]);
    labels[side] = likeliest_labels(state.posterior[side]);
  }
  const Random random(seed_from_r(run));
  BySide<Eigen::MatrixXi> history;
  run_job(run, [&](const RunContext& context) {
    history = sample_labels(data, state.parameters, shares, labels, draws, random, context);
  });
  const auto to_r = [&](Side side) {
    return matrix_to_r(history[side].cast<double>().array() + 1);
  };
  return Rcpp::List::create(_["rows"] = to_r(kRows), _["cols"] = to_r(kCols));
}
