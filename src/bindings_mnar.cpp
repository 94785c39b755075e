#include "bindings_mnar.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/damaged.h"
#include "mnar/blocks.h"
#include "mnar/gibbs.h"
#include "mnar/mechanisms.h"
#include "mnar/model.h"

namespace latentblocks::mnar {
namespace {

using Rcpp::_;

Missingness missingness_from_r(const std::string& name) {
  if (name == "ignored") return Missingness::kIgnored;
  if (name == "categorical") return Missingness::kCategorical;
  if (name == "mar") return Missingness::kMar;
  if (name == "mnar") return Missingness::kMnar;
  throw std::invalid_argument("unknown kind of missingness");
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

BySide<RowMatrix> given_from_r(const Rcpp::List& start, const BinaryMatrix& data,
                               Clusters clusters) {
  BySide<RowMatrix> given;
  for (const Side side : kSides) {
    SEXP posterior = start[side == kRows ? "rows" : "cols"];
    if (Rf_isNull(posterior)) continue;
    given[side] = matrix_from_r(posterior);
    require_intact(given[side].rows() == data.nodes(side) && given[side].cols() == clusters[side],
                   "its memberships do not match its data");
  }
  return given;
}

Mechanism mechanism_from_r(const std::string& name) {
  if (name == "mcar") return Mechanism::kMcar;
  if (name == "mar") return Mechanism::kMar;
  if (name == "mnar") return Mechanism::kMnar;
  if (name == "categorical") return Mechanism::kCategorical;
  throw std::invalid_argument("unknown mechanism of missingness");
}

// Positions count from 1, and a `mask_task` of NA is none.
Rcpp::List mechanism_fit_to_r(const MechanismFit& fit) {
  Rcpp::List searches;
  for (const std::vector<Visit>& visits : fit.searches) {
    Rcpp::List table = visits_to_r(visits);
    Rcpp::NumericVector published(visits.size());
    for (R_xlen_t k = 0; k < published.size(); ++k) published[k] = published_icl(visits[k].score);
    table["icl_published"] = published;
    searches.push_back(table);
  }
  return Rcpp::List::create(
      _["searches"] = searches, _["best_visit"] = visit_number(fit.searches, fit.best),
      _["task"] = fit.logs[fit.best.search] + 1,
      _["mask_task"] = fit.mask_log ? *fit.mask_log + 1 : NA_INTEGER,
      _["plain_intercept"] = fit.plain_intercept, _["mask_bound"] = fit.mask_bound);
}

// Views a list of cells, which must outlive the result.
ListedCells listed_from_r(const Rcpp::List& cells) {
  const R_xlen_t size = Rf_xlength(cells["value"]);
  const auto field = [&](const char* name) {
    SEXP values = cells[name];
    if (TYPEOF(values) != INTSXP || Rf_xlength(values) != size) {
      throw std::invalid_argument("the data are damaged: make them with as_binary()");
    }
    return INTEGER(values);
  };
  return {{field("row"), field("col")}, field("value"), static_cast<std::size_t>(size)};
}

Rcpp::List side_from_r(const Rcpp::List& state, Side side) {
  return state[side == kRows ? "rows" : "cols"];
}

}  // namespace

BinaryMatrix binary_from_r(const Rcpp::List& binary) {
  const int unlisted =
      binary.containsElementNamed("unlisted") ? Rcpp::as<int>(binary["unlisted"]) : kMissing;
  require_intact(unlisted >= 0 && unlisted < kCellStates, "its cells have an unknown state");
  return {listed_from_r(binary),
          {Rf_length(binary["row_names"]), Rf_length(binary["col_names"])},
          binary.containsElementNamed("gaps") ? listed_from_r(binary["gaps"]) : ListedCells(),
          static_cast<CellState>(unlisted)};
}

State state_from_r(const Rcpp::List& list, const BinaryMatrix& data) {
  State state;
  state.parameters.probability = matrix_from_r(list["probability"]);
  state.parameters.intercept = Rcpp::as<double>(list["intercept"]);
  for (const Side side : kSides) {
    const Rcpp::List own = side_from_r(list, side);
    const auto by_node = [&](const char* name, Index width) {
      Matrix values = matrix_from_r(own[name]);
      require_intact(values.rows() == data.nodes(side) && values.cols() == width && width > 0,
                     "its estimates do not match its data");
      return values;
    };
    const Vector prior_variance = vector_from_r(own["prior_variance"]);
    require_intact(prior_variance.size() == 2, "a side needs two prior variances");
    state.posterior[side] =
        by_node("posterior", oriented(state.parameters.probability, side).rows());
    state.parameters.effects[side] = {by_node("mean", 2), by_node("variance", 2), prior_variance};
  }
  return state;
}

}  // namespace latentblocks::mnar

// Runs the searches numbered `tasks`. `plan` gives each one's `missingness` and `search` number.
// `start` has the `rows` and `cols` posteriors to start from, or NULL, and which sides are `held`.
// `options` joins R's search_options() and mnar_strategy().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_search(const Rcpp::List& run, const std::vector<int>& tasks,
                           const Rcpp::List& binary, const Rcpp::List& plan,
                           const Rcpp::List& options, double tolerance, const Rcpp::List& start) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  const auto missingness = Rcpp::as<std::vector<std::string>>(plan["missingness"]);
  const auto search = Rcpp::as<std::vector<int>>(plan["search"]);
  const BinaryMatrix data = binary_from_r(binary);
  std::vector<Task> jobs;
  for (const int task : tasks) {
    Task job{missingness_from_r(missingness.at(task - 1)), search_options_from_r(options),
             search.at(task - 1)};
    job.options.first_start = (job.number - 1) * job.options.starts;
    job.given = given_from_r(start, data, job.options.most);
    job.held = flags_from_r(start["held"]);
    job.options.most_at_start = Rcpp::as<int>(options["most_at_start"]);
    if (!Rcpp::as<bool>(options["climb"])) job.options.breadth = 0;
    job.priced = Rcpp::as<bool>(options["priced"]);
    job.factions = Rcpp::as<bool>(options["factions"]);
    jobs.push_back(job);
  }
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

// `visits` and `missingness` have an element for each task, and `cells` has the numbers of `all`,
// `observed` and `ones`. Gives the `fits` of the mechanisms, and the `winner`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_compare(const std::vector<std::string>& mechanisms, const Rcpp::List& visits,
                            const std::vector<std::string>& missingness, const Rcpp::List& cells,
                            const Rcpp::List& options) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  std::vector<Mechanism> asked(mechanisms.size());
  std::transform(mechanisms.begin(), mechanisms.end(), asked.begin(), mechanism_from_r);
  std::vector<SearchLog> logs;
  for (R_xlen_t k = 0; k < visits.size(); ++k) {
    logs.push_back({missingness_from_r(missingness.at(k)), visits_from_r(visits[k])});
  }
  const CellCounts counts{Rcpp::as<double>(cells["all"]), Rcpp::as<double>(cells["observed"]),
                          Rcpp::as<double>(cells["ones"])};
  const Comparison comparison =
      compare_mechanisms(asked, logs, counts, search_options_from_r(options));
  Rcpp::List fits;
  for (const MechanismFit& fit : comparison.fits) fits.push_back(mechanism_fit_to_r(fit));
  return Rcpp::List::create(_["fits"] = fits, _["winner"] = comparison.winner + 1);
}

// [[Rcpp::export(rng = false)]]
double cpp_mnar_parameters(const std::string& mechanism, const std::vector<int>& clusters) {
  using namespace latentblocks;
  return mnar::count_parameters(mnar::mechanism_from_r(mechanism),
                                {clusters.at(kRows), clusters.at(kCols)});
}

// Posterior draws of the labels, from 1, at the parameters `truth`, whose sides also have `shares`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_gibbs(const Rcpp::List& run, const Rcpp::List& binary, const Rcpp::List& truth,
                          int draws) {
  using namespace latentblocks;
  using namespace latentblocks::mnar;
  const BinaryMatrix data = binary_from_r(binary);
  const State state = state_from_r(truth, data);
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
