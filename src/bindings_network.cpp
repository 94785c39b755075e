// The search for the clusters of a one-mode network. A `network` is R's sampler_network().
#include "bindings_common.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "network/path_search.h"

namespace latentblocks::network {
namespace {

struct NetworkView {
  CellList cells;
  std::vector<BySide<int>> shapes;
  bool undirected;

  explicit NetworkView(const Rcpp::List& network)
      : cells(cells_from_r(network)),
        shapes(shapes_from_r(network)),
        undirected(Rcpp::as<std::string>(network["kind"]) == "undirected") {
    if (shapes.empty() || shapes[0][kRows] == 0 || shapes[0][kRows] != shapes[0][kCols]) {
      throw std::invalid_argument("the network is empty or not square");
    }
  }

  std::vector<SparsePeriod> periods(const RunContext& context) const {
    return compress_periods(cells, shapes, EmptyNodes::kSeparate, context);
  }

  // From nodes x periods.
  std::vector<Labels> labels(const Rcpp::IntegerMatrix& matrix) const {
    std::vector<Labels> columns = label_columns_from_r(matrix, matrix.nrow() * matrix.ncol());
    if (matrix.nrow() != shapes[0][kRows] || columns.size() != shapes.size() ||
        std::count(matrix.begin(), matrix.end(), NA_INTEGER) > 0) {
      throw std::invalid_argument("the labels do not match the network");
    }
    return columns;
  }
};

Counts counts_from_r(bool tempered) { return tempered ? Counts::kTempered : Counts::kPlain; }

Rcpp::List found_to_r(const Found& found) {
  using Rcpp::_;
  const auto& [grouping, paths] = found;
  Labels all;
  for (const Labels& labels : paths.labels) all.insert(all.end(), labels.begin(), labels.end());
  return Rcpp::List::create(_["cluster"] = labels_to_r(all),
                            _["probability"] = matrix_to_r(paths.probability),
                            _["tempered"] = grouping.counts == Counts::kTempered,
                            _["pattern"] = grouping.nested                       ? "nested"
                                           : grouping.pattern == Pattern::kRoles ? "roles"
                                                                                 : "communities",
                            _["merit"] = grouping.merit);
}

}  // namespace
}  // namespace latentblocks::network

// Each task is an independent search. `plan` has `fewest`, `most` and `starts`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_network_search(const Rcpp::List& run, const std::vector<int>& tasks,
                              const Rcpp::List& network, const Rcpp::List& plan) {
  using namespace latentblocks;
  using namespace latentblocks::network;
  const NetworkView view(network);
  const SearchPlan options{plan["fewest"], plan["most"], plan["starts"]};
  const Random root(seed_from_r(run));
  std::vector<Found> found(tasks.size());
  run_job(run, [&](const RunContext& context) {
    const std::vector<SparsePeriod> periods = view.periods(context);
    context.run_tasks(static_cast<int>(tasks.size()), [&](int i, const RunContext& own) {
      Random random = root.child(tasks[i]);
      found[i] = search_paths(periods, view.undirected, options, random, own);
    });
  });
  Rcpp::List results(tasks.size());
  for (R_xlen_t i = 0; i < results.size(); ++i) results[i] = found_to_r(found[i]);
  return results;
}

// Improves `labels`, nodes x periods.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_network_refine(const Rcpp::List& run, const Rcpp::List& network,
                              const Rcpp::IntegerMatrix& labels, bool tempered) {
  using namespace latentblocks;
  using namespace latentblocks::network;
  const NetworkView view(network);
  const std::vector<Labels> start = view.labels(labels);
  Found found;
  run_job(run, [&](const RunContext& context) {
    found = refine_paths(view.periods(context), view.undirected, counts_from_r(tempered), start,
                         context);
  });
  return found_to_r(found);
}

// For each of `labellings`, nodes x periods, the `count` and the `exposure` of its blocks.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_network_blocks(const Rcpp::List& run, const Rcpp::List& network,
                              const Rcpp::List& labellings, bool tempered, bool by_home) {
  using namespace latentblocks;
  using namespace latentblocks::network;
  using Rcpp::_;
  const NetworkView view(network);
  std::vector<std::vector<Labels>> given;
  for (const Rcpp::IntegerMatrix labels : labellings) {
    given.push_back(view.labels(labels));
  }
  std::vector<BlockTable> blocks;
  run_job(run, [&](const RunContext& context) {
    blocks = tree_blocks(view.periods(context), view.undirected, counts_from_r(tempered), by_home,
                         given, context);
  });
  Rcpp::List results(blocks.size());
  for (R_xlen_t k = 0; k < results.size(); ++k) {
    results[k] = Rcpp::List::create(_["count"] = matrix_to_r(blocks[k].count),
                                    _["exposure"] = matrix_to_r(blocks[k].exposure));
  }
  return results;
}
