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
                                                     int level, int first, int n) {
  const std::vector<int>& sizes = state.on(other(side)).group_sizes(other(side), period);
  const int n_levels = network_.levels.n;
  AllZeros& zeros = all_zeros_[side][period * n_levels + level];
  if (zeros.sizes.empty()) {
    zeros.sizes.resize(sizes.size());
    zeros.log_likelihood.assign(padded(n), 0);
  }
  const Matrix& per_zero = state.blocks.tables(side).per_zero[state.blocks.layer_of(period)];
  const auto n_groups = static_cast<int>(sizes.size());
  Term* end = terms_.data();
  for (int g = 0; g < n_groups; ++g) {
    if (sizes[g] == zeros.sizes[g]) continue;
    const int column = state.blocks.column(g / n_levels, g % n_levels + level);
    *end++ = {static_cast<double>(sizes[g] - zeros.sizes[g]), &per_zero(first, column)};
    zeros.sizes[g] = sizes[g];
  }
  if (end != terms_.data()) add_terms(terms_.data(), end, n, zeros.log_likelihood.data());
  return zeros.log_likelihood;
}

// Leaves by_group_ cleared.
const Term* NodeLikelihood::list_corrections(const State& state, Side side, int period, int node,
                                             int first) {
  const int* labels = state.on(other(side)).labels(period);
  const PeriodLevels levels = state.on(other(side)).levels(other(side), period);
  const int n_levels = network_.levels.n;
  const PeriodSide& nodes = network_.periods[period].side[side];
  // Each group is written, and then kept or not, because a branch here is unpredictable.
  int n_met = 0;
  const auto meet = [&](int neighbour) -> Neighbours& {
    Neighbours& cells = by_group_[labels[neighbour] * n_levels + levels[neighbour]];
    met_[n_met] = neighbour;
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
  const int own_level = state.on(side).levels(side, period)[node];
  for (int i = 0; i < n_met; ++i) {
    const int l = labels[met_[i]];
    const int column = state.blocks.column(l, own_level + levels[met_[i]]);
    const Neighbours cells = std::exchange(by_group_[l * n_levels + levels[met_[i]]], {});
    *end++ = {-static_cast<double>(cells.listed), &per_zero(first, column)};
    *end++ = {cells.count, &tables.per_count(first, l)};
    *end++ = {static_cast<double>(cells.positives), &tables.per_positive(first, column)};
  }
  return end;
}

double* NodeLikelihood::evaluate(const State& state, int period, int node, int first, int n) {
  result_.clear();
  for (const Side side : kSides) {
    if (!network_.reads(mode_, side)) continue;
    const std::size_t n_groups = state.on(other(side)).group_sizes(other(side), period).size();
    by_group_.resize(n_groups);
    met_.resize(n_groups + 1);
    terms_.resize(3 * n_groups);
    const int level = state.on(side).levels(side, period)[node];
    const std::vector<double>& zeros = all_zeros(state, side, period, level, first, n);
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
  const Matrix& per_zero = tables.per_zero[state.blocks.layer_of(period)];
  const Memberships& members = state.on(kRows);
  const int sum = members.levels(kRows, period)[node] + members.levels(kCols, period)[node];
  for (int k = first; k < first + n; ++k) {
    const int column = state.blocks.column(k, sum);
    if (loop == 0) result_[k - first] += per_zero(k, column);
    if (loop > 0) {
      result_[k - first] += loop * tables.per_count(k, k) + tables.per_positive(k, column);
    }
  }
  return result_.data();
}

}  // namespace latentblocks::dzipirm
