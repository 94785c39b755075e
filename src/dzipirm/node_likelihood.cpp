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

// Leaves by_partner_ cleared.
int NodeLikelihood::list_terms(const State& state, Side side, int period, int node, int first) {
  const Memberships& partners = state.on(other(side));
  const std::vector<int>& sizes = partners.sizes(period);
  by_partner_.resize(sizes.size());
  terms_.resize(3 * sizes.size() + 1);
  const int* labels = partners.labels(period);
  const PeriodSide& lines = network_.periods[period].side[side];
  for (int c = lines.positive.start[node]; c < lines.positive.start[node + 1]; ++c) {
    Partners& cells = by_partner_[labels[lines.positive.partner[c]]];
    cells.count += lines.positive.count[c];
    ++cells.positives;
  }
  for (int c = lines.unobserved.start[node]; c < lines.unobserved.start[node + 1]; ++c) {
    ++by_partner_[labels[lines.unobserved.partner[c]]].unobserved;
  }

  // Each term is written, and then kept or not, because a branch here is unpredictable.
  const LikelihoodTables& tables = state.blocks.tables(side);
  const Matrix& per_zero = tables.per_zero[state.blocks.layer_of(period)];
  int n = 0;
  for (int l = 0; l < partners.n_clusters(); ++l) {
    if (sizes[l] == 0) continue;
    const Partners cells = std::exchange(by_partner_[l], {});
    const int zeros = sizes[l] - cells.positives - cells.unobserved;
    terms_[n++] = {static_cast<double>(zeros), &per_zero(first, l)};
    terms_[n] = {cells.count, &tables.per_count(first, l)};
    terms_[n + 1] = {static_cast<double>(cells.positives), &tables.per_positive(first, l)};
    n += 2 * static_cast<int>(cells.positives > 0);
  }
  return n;
}

double* NodeLikelihood::evaluate(const State& state, int period, int node, int first, int n) {
  result_.assign(padded(n), 0);
  for (const Side side : kSides) {
    if (!network_.reads(mode_, side)) continue;
    const int n_terms = list_terms(state, side, period, node, first);
    add_terms(terms_.data(), terms_.data() + n_terms, n, result_.data());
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
