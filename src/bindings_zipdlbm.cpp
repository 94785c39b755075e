#include "bindings_zipdlbm.h"

#include "bindings_dynamics.h"
#include "zipdlbm/search.h"
#include "zipdlbm/smoothing.h"
#include "zipdlbm/starts.h"

namespace lb = latentblocks;
namespace zip = latentblocks::zipdlbm;

namespace {

using Rcpp::_;

// What every call is given: list(counts, model, tolerance).
struct Problem {
  explicit Problem(const Rcpp::List& problem)
      : cells(lb::cells_from_r(problem["counts"])),
        shapes(lb::shapes_from_r(problem["counts"])),
        model(lb::model_from_r(problem["model"])),
        tolerance(Rcpp::as<double>(problem["tolerance"])) {}

  std::vector<lb::SparsePeriod> compress(const lb::RunContext& context) const {
    return lb::compress_periods(cells, shapes, model.empty_nodes(), context);
  }

  lb::CellList cells;
  std::vector<lb::BySide<int>> shapes;
  zip::Model model;
  double tolerance;
};

// For each node and period, its column of the posterior in R.
lb::BySide<std::vector<int>> posterior_columns(const std::vector<lb::SparsePeriod>& periods) {
  lb::BySide<std::vector<int>> columns;
  for (const lb::Side side : lb::kSides) {
    int first = 1;
    for (const lb::SparsePeriod& period : periods) {
      for (const int profile : period.side[side].profile_of_node())
        columns[side].push_back(first + profile);
      first += period.side[side].n_profiles();
    }
  }
  return columns;
}

Rcpp::List profiles_to_r(const lb::BySide<std::vector<int>>& columns) {
  return Rcpp::List::create(_["rows"] = columns[lb::kRows], _["cols"] = columns[lb::kCols]);
}

std::vector<lb::Labels> labels_from_r(const Rcpp::IntegerMatrix& labels, int clusters) {
  std::vector<lb::Labels> periods(labels.ncol(), lb::Labels(labels.nrow()));
  for (int t = 0; t < labels.ncol(); ++t) {
    for (int i = 0; i < labels.nrow(); ++i) {
      if (labels(i, t) < 1 || labels(i, t) > clusters) {
        throw std::invalid_argument("a label is not a cluster");
      }
      periods[t][i] = labels(i, t) - 1;
    }
  }
  return periods;
}

Rcpp::RObject network_to_r(const std::optional<lb::OdeNetwork>& network) {
  return network ? Rcpp::RObject(lb::ode_network_to_r(*network)) : Rcpp::RObject();
}

}  // namespace

// One independent search for each task number.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_zipdlbm_search(const Rcpp::List& run, const std::vector<int>& tasks,
                              const Rcpp::List& problem, const Rcpp::List& options,
                              int first_period) {
  const Problem input(problem);
  const lb::SearchOptions shared = lb::search_options_from_r(options);
  const lb::Random seed(lb::seed_from_r(run));
  std::vector<lb::SearchResult<zip::State>> found(tasks.size());
  lb::BySide<std::vector<int>> columns;
  lb::run_job(run, [&](const lb::RunContext& context) {
    const std::vector<lb::SparsePeriod> periods = input.compress(context);
    context.run_tasks(static_cast<int>(tasks.size()), [&](int k, const lb::RunContext& own) {
      lb::SearchOptions search = shared;
      search.first_start = (tasks[k] - 1) * (shared.starts + 1);
      lb::Random random = seed.child(tasks[k]);
      const zip::Engine engine(periods, input.model, input.tolerance, own);
      found[k] = zip::search_clusters(engine, search, first_period - 1, random);
    });
    columns = posterior_columns(periods);
  });
  const Rcpp::List profiles = profiles_to_r(columns);
  Rcpp::List results(found.size());
  for (R_xlen_t k = 0; k < results.size(); ++k) {
    const lb::SearchResult<zip::State> result = std::move(found[k]);
    results[k] =
        Rcpp::List::create(_["state"] = lb::state_to_r(result.state), _["profiles"] = profiles,
                           _["trace"] = result.state.trace, _["converged"] = result.converged,
                           _["visits"] = lb::visits_to_r(result.visits));
  }
  return results;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_zipdlbm_smooth(const Rcpp::List& run, const Rcpp::List& problem,
                              const Rcpp::List& start, const std::vector<double>& time,
                              const std::vector<int>& hidden, int max_sweeps) {
  const Problem input(problem);
  const lb::Random random = lb::Random(lb::seed_from_r(run)).child(0);
  zip::State state = lb::state_from_r(start);
  lb::OdeOptions options;
  options.hidden = hidden;
  zip::Smoothed smoothed;
  lb::run_job(run, [&](const lb::RunContext& context) {
    const std::vector<lb::SparsePeriod> periods = input.compress(context);
    const zip::Engine engine(periods, input.model, input.tolerance, context);
    smoothed = zip::smooth_with_odes(engine, state, time, options, max_sweeps, random);
  });
  const zip::Networks& networks = smoothed.networks;
  return Rcpp::List::create(
      _["state"] = lb::state_to_r(state), _["trace"] = smoothed.trace,
      _["converged"] = smoothed.converged,
      _["networks"] = Rcpp::List::create(_["rows"] = network_to_r(networks.shares[lb::kRows]),
                                         _["cols"] = network_to_r(networks.shares[lb::kCols]),
                                         _["sparsity"] = network_to_r(networks.sparsity)));
}

// Sweeps from given labels, nodes x periods, with free shares.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_zipdlbm_from_labels(const Rcpp::List& run, const Rcpp::List& problem,
                                   const Rcpp::IntegerMatrix& rows, const Rcpp::IntegerMatrix& cols,
                                   const std::vector<int>& size, int sweeps) {
  const Problem input(problem);
  const lb::BySide<std::vector<lb::Labels>> labels{labels_from_r(rows, size.at(lb::kRows)),
                                                   labels_from_r(cols, size.at(lb::kCols))};
  const lb::Clusters clusters{size.at(lb::kRows), size.at(lb::kCols)};
  zip::State state;
  lb::BySide<std::vector<int>> columns;
  lb::Score score;
  bool converged = false;
  lb::run_job(run, [&](const lb::RunContext& context) {
    const std::vector<lb::SparsePeriod> periods = input.compress(context);
    const zip::Engine engine(periods, input.model, input.tolerance, context);
    state = zip::Starts(engine, clusters, 0).from_node_labels(labels, clusters);
    converged = engine.improve(state, sweeps);
    score = engine.score(state);
    columns = posterior_columns(periods);
  });
  return Rcpp::List::create(_["state"] = lb::state_to_r(state),
                            _["profiles"] = profiles_to_r(columns), _["trace"] = state.trace,
                            _["converged"] = converged, _["icl"] = score.icl, _["bic"] = score.bic);
}
