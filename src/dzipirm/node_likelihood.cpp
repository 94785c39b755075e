#include "dzipirm/node_likelihood.h"

#include <utility>

#include "core/simd.h"

namespace latentblocks::dzipirm {
namespace {

// Sums kPacks packs of the terms' values from position k on, in registers.
template <int kPacks>
LATENTBLOCKS_INLINE void sum_packs(const Term* first, const Term* end, int k, double* result) {
  Pack sums[kPacks] = {};
  for (const Term* term = first; term != end; ++term) {
#pragma GCC unroll 4
    for (Index p = 0; p < kPacks; ++p) {
      sums[p] += Pack::load(term->values + k + p * Pack::kSize) * term->factor;
    }
  }
  for (Index p = 0; p < kPacks; ++p) sums[p].add_to(result + k + p * Pack::kSize);
}

void add_terms(const Term* first, const Term* end, int n, double* result) {
  vectorised([&] {
    int k = 0;
    for (; k + 4 * Pack::kSize <= n; k += 4 * Pack::kSize) sum_packs<4>(first, end, k, result);
    for (; k < n; k += Pack::kSize) sum_packs<1>(first, end, k, result);
  });
}

}  // namespace

void NodeLikelihood::forget() {
  for (const Side side : kSides) {
    for (AllZeros& zeros : all_zeros_[side]) zeros.sizes.clear();
  }
}

const std::vector<double>& NodeLikelihood::all_zeros(const State& state, Side side, int period,
                                                     int first, int n) {
  const std::vector<int>& sizes = state.on(other(side)).sizes(period);
  AllZeros& zeros = all_zeros_[side][period];
  if (zeros.sizes.empty()) {
    zeros.sizes.resize(sizes.size());
    zeros.log_likelihood.assign(padded(n), 0);
  }
  const Matrix& per_zero = state.blocks.tables(side).per_zero[state.blocks.layer_of(period)];
  const auto n_other_clusters = static_cast<int>(sizes.size());
  Term* end = terms_.data();
  for (int l = 0; l < n_other_clusters; ++l) {
    if (sizes[l] == zeros.sizes[l]) continue;
    *end++ = {static_cast<double>(sizes[l] - zeros.sizes[l]), &per_zero(first, l)};
    zeros.sizes[l] = sizes[l];
  }
  if (end != terms_.data()) add_terms(terms_.data(), end, n, zeros.log_likelihood.data());
  return zeros.log_likelihood;
}

// Leaves by_block_ cleared.
const Term* NodeLikelihood::list_corrections(const State& state, Side side, int period, int node,
                                             int first) {
  const int* labels = state.on(other(side)).labels(period);
  const PeriodSide& nodes = network_.periods[period].side[side];
  // Each cluster is written, and then kept or not, because a branch here is unpredictable.
  int n_met = 0;
  const auto meet = [&](int neighbour) -> Neighbours& {
    Neighbours& cells = by_block_[labels[neighbour]];
    met_[n_met] = labels[neighbour];
    n_met += static_cast<int>(cells.listed++ == 0);
    return cells;
  };
  for (int c = nodes.positive.start[node]; c < nodes.positive.start[node + 1]; ++c) {
    Neighbours& cells = meet(nodes.positive.neighbour[c]);
    cells.count += nodes.positive.count[c];
    ++cells.positives;
  }
  for (int c = nodes.unobserved.start[node]; c < nodes.unobserved.start[node + 1]; ++c) {
    meet(nodes.unobserved.neighbour[c]);
  }

  const LikelihoodTables& tables = state.blocks.tables(side);
  const Matrix& per_zero = tables.per_zero[state.blocks.layer_of(period)];
  Term* end = terms_.data();
  for (int i = 0; i < n_met; ++i) {
    const int l = met_[i];
    const Neighbours cells = std::exchange(by_block_[l], {});
    *end++ = {-static_cast<double>(cells.listed), &per_zero(first, l)};
    *end++ = {cells.count, &tables.per_count(first, l)};
    *end++ = {static_cast<double>(cells.positives), &tables.per_positive(first, l)};
  }
  return end;
}

double* NodeLikelihood::evaluate(const State& state, int period, int node, int first, int n) {
  result_.clear();
  for (const Side side : kSides) {
    if (!network_.reads(mode_, side)) continue;
    const std::size_t n_other_clusters = state.on(other(side)).n_clusters();
    by_block_.resize(n_other_clusters);
    met_.resize(n_other_clusters + 1);
    terms_.resize(3 * n_other_clusters);
    const std::vector<double>& zeros = all_zeros(state, side, period, first, n);
    if (result_.empty()) {
      result_ = zeros;
    } else {
      for (int k = 0; k < n; ++k) result_[k] += zeros[k];
    }
    add_terms(terms_.data(), list_corrections(state, side, period, node, first), n, result_.data());
  }
  if (network_.loops.empty()) return result_.data();
  const double loop = network_.loop(period, node);
  const LikelihoodTables& tables = state.blocks.tables(kRows);
  for (int k = first; k < first + n; ++k) {
    if (loop == 0) result_[k - first] += tables.per_zero[state.blocks.layer_of(period)](k, k);
    if (loop > 0) result_[k - first] += loop * tables.per_count(k, k) + tables.per_positive(k, k);
  }
  return result_.data();
}

}  // namespace latentblocks::dzipirm
