// The fast path on the periods added up. Memberships go in and out as sides_from_r() takes them.
#include "bindings_zipdlbm.h"
#include "pooled/column_profiles.h"
#include "pooled/search.h"

namespace latentblocks::pooled {
namespace {

using Rcpp::_;

// A view of a counts object, which must outlive it.
struct Counts {
  explicit Counts(const Rcpp::List& counts)
      : cells(cells_from_r(counts)), shapes(shapes_from_r(counts)) {}

  PooledMatrix pool(const RunContext& context) const {
    return pool_periods(compress_periods(cells, shapes, EmptyNodes::kPooled, context), context);
  }

  PooledMatrix tempered(const RunContext& context) const {
    PooledMatrix matrix = pool(context);
    temper(matrix, context);
    return matrix;
  }

  CellList cells;
  std::vector<BySide<int>> shapes;
};

Partition make_partition(const PooledMatrix& matrix, const BySide<zipdlbm::SideEstimates>& given,
                         const RunContext& context) {
  Partition partition;
  for (const Side side : kSides) {
    partition.side[side] =
        from_posterior(given[side].posteriors_by_profile({&matrix.cells, 1}, side).front(),
                       static_cast<int>(given[side].n_clusters()));
  }
  count_blocks(matrix, partition, context);
  return partition;
}

Rcpp::List memberships_to_r(const Memberships& members) {
  const int n = static_cast<int>(members.posterior.rows());
  Rcpp::IntegerMatrix profile(n, 1);
  for (int i = 0; i < n; ++i) profile[i] = i + 1;
  return Rcpp::List::create(
      _["posterior"] = matrix_to_r(members.posterior.leftCols(members.clusters()).transpose()),
      _["profile"] = profile);
}

Rcpp::List partition_to_r(const Partition& partition) {
  return Rcpp::List::create(_["rows"] = memberships_to_r(partition.side[kRows]),
                            _["cols"] = memberships_to_r(partition.side[kCols]));
}

SearchPlan plan_from_r(const Rcpp::List& plan, BySide<int> shape) {
  const SearchOptions options = search_options_from_r(plan["options"]);
  SearchPlan result{options.fewest, options.most, Rcpp::as<int>(plan["starts"]), {}};
  const Rcpp::List given = plan["given"];
  for (const Side side : kSides) {
    if (Rf_isNull(given.at(side))) continue;
    result.given[side] = labels_from_r(given.at(side), options.most[side]);
    if (static_cast<int>(result.given[side].size()) != shape[side]) {
      throw std::invalid_argument("the labels do not match the data");
    }
  }
  return result;
}

}  // namespace
}  // namespace latentblocks::pooled

using namespace latentblocks;

// One independent search for each task number. `plan` has `options`, `starts`, the `given` labels
// of each side or NULL, and whether to `refine` the rows where the columns differ. A result has its
// `score`, whether it was `refined`, and if so its left-out `likelihood`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pooled_search(const Rcpp::List& run, const std::vector<int>& tasks,
                             const Rcpp::List& counts, const Rcpp::List& plan) {
  struct Found {
    pooled::Partition partition;
    double score = 0;
    bool refined = false;
    double likelihood = 0;
  };
  const pooled::Counts input(counts);
  const pooled::SearchPlan steps = pooled::plan_from_r(plan, input.shapes.at(0));
  const bool refine = Rcpp::as<bool>(plan["refine"]);
  const Random seed = Random(seed_from_r(run)).child(0);
  std::vector<Found> found(tasks.size());
  run_job(run, [&](const RunContext& context) {
    const pooled::PooledMatrix matrix = input.tempered(context);
    context.run_tasks(static_cast<int>(tasks.size()), [&](int k, const RunContext& own) {
      Random random = seed.child(tasks[k]);
      Found& result = found[k];
      result.partition = pooled::search(matrix, steps, random, own);
      result.score = pooled::priced_bound(matrix, result.partition);
      result.refined = refine && (pooled::is_dominated(matrix) ||
                                  pooled::columns_differ(matrix, result.partition, own));
      if (result.refined) {
        result.likelihood = pooled::refine_rows(matrix, result.partition, false, own);
      }
    });
  });
  Rcpp::List results(found.size());
  for (R_xlen_t k = 0; k < results.size(); ++k) {
    Rcpp::List result = pooled::partition_to_r(found[k].partition);
    result["score"] = found[k].score;
    result["refined"] = found[k].refined;
    result["likelihood"] = found[k].likelihood;
    results[k] = result;
  }
  return results;
}

// Sweeps from `start`, and refines the rows, but for the sides that are `held`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pooled_refine(const Rcpp::List& run, const Rcpp::List& counts,
                             const Rcpp::List& start, const Rcpp::LogicalVector& held) {
  const pooled::Counts input(counts);
  const BySide<zipdlbm::SideEstimates> given = sides_from_r(start);
  const BySide<bool> kept = flags_from_r(held);
  pooled::Partition partition;
  run_job(run, [&](const RunContext& context) {
    const pooled::PooledMatrix matrix = input.tempered(context);
    partition = pooled::make_partition(matrix, given, context);
    pooled::improve(matrix, partition, pooled::kSweepsToSettle, context, kept);
    if (!kept[kRows]) pooled::refine_rows(matrix, partition, kept[kCols], context);
  });
  return pooled::partition_to_r(partition);
}

// Clusters x rows: the posteriors of the rows of `fresh`, which has the columns of `counts`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pooled_classify(const Rcpp::List& run, const Rcpp::List& counts,
                                        const Rcpp::List& fitted, const Rcpp::List& fresh) {
  const pooled::Counts input(counts);
  const pooled::Counts added(fresh);
  const BySide<zipdlbm::SideEstimates> given = sides_from_r(fitted);
  Matrix posterior;
  run_job(run, [&](const RunContext& context) {
    pooled::PooledMatrix matrix = input.pool(context);
    pooled::PooledMatrix rows = added.pool(context);
    pooled::temper_like(matrix, rows, context);
    pooled::temper(matrix, context);
    const pooled::Partition partition = pooled::make_partition(matrix, given, context);
    posterior = pooled::classify_rows(matrix, partition, rows, context).transpose();
  });
  return matrix_to_r(posterior);
}
