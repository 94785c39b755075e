// The tree of clusters, and what it is built from.
#include "bindings_common.h"
#include "core/block_tables.h"
#include "pooled/matrix.h"

using namespace latentblocks;

// Each of `labellings` has the labels of the `rows` and `cols`, and their numbers of `clusters`.
// Gives for each the `count` and `exposure` of its blocks, and if asked the `typicality` of the
// nodes of each side. `tempered` is for one period.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_block_tables(const Rcpp::List& run, const Rcpp::List& counts,
                            const Rcpp::List& labellings, bool degree_corrected, bool tempered,
                            bool with_typicality) {
  using Rcpp::_;
  const CellList cells = cells_from_r(counts);
  const std::vector<BySide<int>> shapes = shapes_from_r(counts);
  std::vector<BySide<Labelling>> given;
  for (const Rcpp::List own : labellings) {
    const auto clusters = Rcpp::as<std::vector<int>>(own["clusters"]);
    const auto labelling = [&](const char* name, Side side) -> Labelling {
      return {label_columns_from_r(own[name], clusters.at(side)), clusters.at(side)};
    };
    given.push_back({labelling("rows", kRows), labelling("cols", kCols)});
  }
  std::vector<BlockTable> blocks(given.size());
  std::vector<BySide<Matrix>> typicality(given.size());
  run_job(run, [&](const RunContext& context) {
    std::vector<SparsePeriod> periods =
        compress_periods(cells, shapes, EmptyNodes::kSeparate, context);
    if (tempered) {
      pooled::PooledMatrix matrix = pooled::pool_periods(periods, context);
      pooled::temper(matrix, context);
      periods = {std::move(matrix.cells)};
    }
    for (std::size_t k = 0; k < given.size(); ++k) {
      const LabelledCounts labelled(periods, std::move(given[k]), degree_corrected);
      blocks[k] = labelled.blocks(kRows);
      if (with_typicality) typicality[k] = {labelled.typicality(kRows), labelled.typicality(kCols)};
    }
  });
  Rcpp::List results(given.size());
  for (R_xlen_t k = 0; k < results.size(); ++k) {
    results[k] = Rcpp::List::create(
        _["count"] = matrix_to_r(blocks[k].count), _["exposure"] = matrix_to_r(blocks[k].exposure),
        _["typicality"] = Rcpp::List::create(_["rows"] = matrix_to_r(typicality[k][kRows]),
                                             _["cols"] = matrix_to_r(typicality[k][kCols])));
  }
  return results;
}

// The merges of the rows of a table, in order: `kept`, `removed` and `height`. Clusters run from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_merge_tree(const Rcpp::NumericMatrix& count, const Rcpp::NumericMatrix& exposure) {
  using Rcpp::_;
  if (count.nrow() != exposure.nrow() || count.ncol() != exposure.ncol()) {
    throw std::invalid_argument("the counts of the blocks do not match their exposures");
  }
  std::vector<int> kept;
  std::vector<int> removed;
  std::vector<double> height;
  for (const TreeMerge& merge : merge_tree({matrix_from_r(count), matrix_from_r(exposure)})) {
    kept.push_back(merge.kept + 1);
    removed.push_back(merge.removed + 1);
    height.push_back(merge.height);
  }
  return Rcpp::List::create(_["kept"] = kept, _["removed"] = removed, _["height"] = height);
}
