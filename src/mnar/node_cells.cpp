#include "mnar/node_cells.h"

#include <algorithm>

#include "core/simd.h"

namespace latentblocks::mnar {
namespace {

// Where the fields of a pack of missing cells lie.
enum Field : int {
  kHidden1 = 0 * Pack::kSize,  // 1 - s1.
  kHidden0 = 1 * Pack::kSize,  // 1 - s0.
  kVarianceSum = 2 * Pack::kSize,
  kVarianceDifference = 3 * Pack::kSize,
  kWeight = 4 * Pack::kSize,
  kPackLength = 5 * Pack::kSize
};

template <class Member>
LATENTBLOCKS_INLINE Pack gather(const Factor* factors, const int* at, const Member& member) {
  return {Pack::Doubles{member(factors[at[0]]), member(factors[at[1]]), member(factors[at[2]]),
                        member(factors[at[3]])}};
}

// Sums in the coordinates x + y ("1") and x - y ("0"), where the formulas are shortest.
struct TermSums {
  Pack value{}, gradient1{}, gradient0{}, curvature1{}, curvature0{}, curvature10{};

  LATENTBLOCKS_INLINE NodeTerms in_effects() const {
    const double diagonal = curvature1.sum() + curvature0.sum();
    NodeTerms terms;
    terms.value = value.sum();
    terms.gradient[kPresence] = gradient1.sum() + gradient0.sum();
    terms.gradient[kLeaning] = gradient1.sum() - gradient0.sum();
    terms.curvature(kPresence, kPresence) = diagonal + 2 * curvature10.sum();
    terms.curvature(kLeaning, kLeaning) = diagonal - 2 * curvature10.sum();
    terms.curvature(0, 1) = terms.curvature(1, 0) = curvature1.sum() - curvature0.sum();
    return terms;
  }
};

// Adds the missing cells of one block. Here f = log q, with q = pi (1 - s1) + (1 - pi) (1 - s0).
LATENTBLOCKS_INLINE BlockTerms add_missing(const double* first, const double* last,
                                           double probability, TermSums& sums) {
  Pack weights{}, gradient{}, spread{}, coupling1{}, coupling0{};
  for (const double* cell = first; cell != last; cell += kPackLength) {
    const Pack hidden1 = Pack::load(cell + kHidden1);
    const Pack hidden0 = Pack::load(cell + kHidden0);
    const Pack variance = Pack::load(cell + kVarianceSum);
    const Pack difference = Pack::load(cell + kVarianceDifference);
    const Pack weight = Pack::load(cell + kWeight);
    const Pack q = hidden1 * probability + hidden0 * (1 - probability);
    const Pack one = hidden1 * probability / q;  // The chance that the hidden value is 1.
    const Pack zero = 1.0 - one;
    // slope and bend are -q'/q and -q''/q along each coordinate.
    const Pack slope1 = one - one * hidden1;
    const Pack slope0 = zero - zero * hidden0;
    const Pack skew1 = hidden1 * 2.0 - 1.0;
    const Pack skew0 = hidden0 * 2.0 - 1.0;
    const Pack bend1 = slope1 * skew1;
    const Pack bend0 = slope0 * skew0;
    const Pack half = variance * 0.5;
    const Pack pull1 = variance * slope1 + difference * slope0;
    const Pack pull0 = variance * slope0 + difference * slope1;
    const Pack bends = half * (bend1 + bend0);
    const Pack slopes = slope1 * pull1 + slope0 * pull0;
    const Pack common = bends + slopes + 1.0;
    const Pack weighted1 = weight * slope1;
    const Pack weighted0 = weight * slope0;
    sums.value += weight * (log(q) - bends - slopes * 0.5);
    sums.gradient1 += weighted1 * (half * (0.5 - skew1 * skew1 * 1.5) - common - pull1 * skew1);
    sums.gradient0 += weighted0 * (half * (0.5 - skew0 * skew0 * 1.5) - common - pull0 * skew0);
    sums.curvature1 += weighted1 * (skew1 + slope1);
    sums.curvature0 += weighted0 * (skew0 + slope0);
    sums.curvature10 += weighted1 * slope0;
    weights += weight;
    gradient += weight * (one * common - half * bend1 - pull1 * slope1);
    spread += weight * one * zero;
    coupling1 += weighted1 * zero;
    coupling0 += weighted0 * one;
  }
  return {gradient.sum() - weights.sum() * probability,
          weights.sum() * probability * (1 - probability) - spread.sum(),
          {coupling1.sum() - coupling0.sum(), coupling1.sum() + coupling0.sum()}};
}

}  // namespace

Factor node_factor(const Effects& effects, int node, double intercept) {
  const double presence = intercept + effects.mean(node, kPresence);
  const double leaning = effects.mean(node, kLeaning);
  return {{std::exp(presence - leaning), std::exp(presence + leaning)},
          effects.variance(node, kPresence) + effects.variance(node, kLeaning),
          effects.variance(node, kPresence) - effects.variance(node, kLeaning),
          1};
}

FactorTable::FactorTable(const Effects& effects, const RowMatrix& posterior) {
  const int neighbours = static_cast<int>(posterior.rows());
  const auto append = [&](Factor factor, int of, double weight) {
    factor.weight = weight;
    factors.push_back(factor);
    neighbour.push_back(of);
  };
  for (int j = 0; j < neighbours; ++j) append(node_factor(effects, j, 0), j, 1);
  for (Index l = 0; l < posterior.cols(); ++l) {
    start.push_back(static_cast<int>(factors.size()));
    for (int j = 0; j < neighbours; ++j) {
      if (posterior(j, l) > 0) append(factors[j], j, posterior(j, l));
    }
  }
  start.push_back(static_cast<int>(factors.size()));
  append(factors[0], 0, 0);
}

NodeCells::NodeCells(const BinaryMatrix& data, Side side, const FactorTable& table)
    : data_(data),
      side_(side),
      table_(table),
      is_missing_(data.nodes(other(side)), data.unlisted() == kMissing),
      chosen_(table.start.back() - table.start.front() + Pack::kSize * table.start.size()),
      chosen_start_(table.start.size(), 0),
      cells_(chosen_.size() / Pack::kSize * kPackLength) {}

NodeTerms NodeCells::observed_terms(int node, int value, const Factor& own) {
  const Neighbours neighbours = data_.neighbours(side_, node, value);
  const int size = padded(neighbours.size());
  std::fill(std::copy(neighbours.begin(), neighbours.end(), chosen_.begin()),
            chosen_.begin() + size, table_.start.back());
  NodeTerms terms;
  vectorised([&] {
    const Factor* factors = table_.factors.data();
    TermSums sums;
    Pack gradient{}, curvature{};
    for (const int* at = chosen_.data(); at != chosen_.data() + size; at += Pack::kSize) {
      const Pack odds =
          gather(factors, at, [&](const Factor& f) { return f.odds[value]; }) * own.odds[value];
      const Pack variance =
          gather(factors, at, [](const Factor& f) { return f.variance_sum; }) + own.variance_sum;
      const Pack weight = gather(factors, at, [](const Factor& f) { return f.weight; });
      const Pack hidden = 1.0 / (odds + 1.0);
      const Pack seen = odds * hidden;
      const Pack bend = weight * seen * hidden;
      sums.value += weight * log(seen) - variance * bend * 0.5;
      gradient += weight * hidden - variance * bend * (hidden - 0.5);
      curvature += bend;
    }
    (value == 1 ? sums.gradient1 : sums.gradient0) = gradient;
    (value == 1 ? sums.curvature1 : sums.curvature0) = curvature;
    terms = sums.in_effects();
  });
  return terms;
}

void NodeCells::list_missing(int node) {
  unsigned char* const is_missing = is_missing_.data();
  // Between nodes, every neighbour has the unlisted state.
  const auto mark = [&](bool as_listed) {
    for (int state = 0; state < kCellStates; ++state) {
      const bool missing = (as_listed ? state : data_.unlisted()) == kMissing;
      for (const int neighbour : data_.neighbours(side_, node, state)) {
        is_missing[neighbour] = missing;
      }
    }
  };
  mark(true);
  const int* const neighbour = table_.neighbour.data();
  int* const chosen = chosen_.data();
  int size = 0;
  for (std::size_t l = 1; l < table_.start.size(); ++l) {
    for (int k = table_.start[l - 1], last = table_.start[l]; k < last; ++k) {
      chosen[size] = k;
      size += is_missing[neighbour[k]];
    }
    while (size % Pack::kSize != 0) chosen[size++] = table_.start.back();
    chosen_start_[l] = size;
  }
  mark(false);
}

NodeTerms NodeCells::load(int node, const Factor& own) {
  NodeTerms terms = observed_terms(node, 0, own);
  terms.add(observed_terms(node, 1, own), 1);
  list_missing(node);
  vectorised([this, own] {
    const Factor* factors = table_.factors.data();
    const int* const last = chosen_.data() + chosen_start_.back();
    double* cell = cells_.data();
    for (const int* at = chosen_.data(); at != last; at += Pack::kSize, cell += kPackLength) {
      const Pack total1 =
          gather(factors, at, [](const Factor& f) { return f.odds[1]; }) * own.odds[1] + 1.0;
      const Pack total0 =
          gather(factors, at, [](const Factor& f) { return f.odds[0]; }) * own.odds[0] + 1.0;
      const Pack inverse = 1.0 / (total1 * total0);
      (inverse * total0).store(cell + kHidden1);
      (inverse * total1).store(cell + kHidden0);
      (gather(factors, at, [](const Factor& f) { return f.variance_sum; }) + own.variance_sum)
          .store(cell + kVarianceSum);
      (gather(factors, at, [](const Factor& f) { return f.variance_difference; }) +
       own.variance_difference)
          .store(cell + kVarianceDifference);
      gather(factors, at, [](const Factor& f) { return f.weight; }).store(cell + kWeight);
    }
  });
  return terms;
}

NodeTerms NodeCells::missing_terms(const double* probability, BlockTerms* blocks) const {
  const auto cluster_begin = [&](std::size_t l) {
    return cells_.data() + static_cast<std::size_t>(chosen_start_[l] / Pack::kSize) * kPackLength;
  };
  NodeTerms terms;
  vectorised([&] {
    TermSums sums;
    for (std::size_t l = 0; l + 1 < chosen_start_.size(); ++l) {
      blocks[l] = add_missing(cluster_begin(l), cluster_begin(l + 1), probability[l], sums);
    }
    terms = sums.in_effects();
  });
  return terms;
}

}  // namespace latentblocks::mnar
