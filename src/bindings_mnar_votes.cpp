// What is computed from binary data, or from a finished fit of them.
#include "bindings_mnar.h"

#include <algorithm>
#include <optional>

#include "core/damaged.h"
#include "mnar/ballot_terms.h"
#include "mnar/block_chance.h"
#include "mnar/dissent.h"
#include "mnar/terms_of_office.h"

using namespace latentblocks;
using namespace latentblocks::mnar;

namespace {

BallotTerms ballot_terms_from_r(const Rcpp::List& list, const State& state) {
  BallotTerms terms;
  terms.with_leanings = Rcpp::as<bool>(list["with_leanings"]);
  terms.shift = Rcpp::as<double>(list["shift"]);
  terms.probability = matrix_from_r(list["probability"]);
  for (const Side side : kSides) {
    const Rcpp::List own = list[side == kRows ? "rows" : "cols"];
    NodeFactors& factors = terms.factors[side];
    factors = {matrix_from_r(own["mean"]), matrix_from_r(own["variance"])};
    for (const RowMatrix* part : {&factors.mean, &factors.variance}) {
      require_intact(part->rows() == state.posterior[side].rows() &&
                         part->cols() == terms.factors[kRows].mean.cols() &&
                         part->cols() >= kLeadingTerms &&
                         oriented(terms.probability, side).rows() == state.posterior[side].cols(),
                     "its ballot terms do not match its data");
    }
  }
  return terms;
}

}  // namespace

// The `first` and `last` column of each row's time in office.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_terms_of_office(const Rcpp::List& binary) {
  std::vector<int> first;
  std::vector<int> last;
  for (const Term& term : find_terms(binary_from_r(binary))) {
    first.push_back(term.first + 1);
    last.push_back(term.end);
  }
  return Rcpp::List::create(Rcpp::_["first"] = first, Rcpp::_["last"] = last);
}

// [[Rcpp::export(rng = false)]]
double cpp_mnar_values_icl(const Rcpp::List& fit, bool with_leanings) {
  const BinaryMatrix data = binary_from_r(fit["data"]);
  return values_icl(data, state_from_r(fit, data),
                    with_leanings ? Missingness::kMnar : Missingness::kIgnored);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_ballot_terms(const Rcpp::List& run, const Rcpp::List& fit, bool with_leanings) {
  const BinaryMatrix data = binary_from_r(fit["data"]);
  const State state = state_from_r(fit, data);
  const Random random(seed_from_r(run));
  BallotTerms terms;
  run_job(run, [&](const RunContext& context) {
    terms = fit_ballot_terms(data, state, with_leanings, random, context);
  });
  const auto side_to_r = [&](Side side) {
    return Rcpp::List::create(Rcpp::_["mean"] = matrix_to_r(terms.factors[side].mean),
                              Rcpp::_["variance"] = matrix_to_r(terms.factors[side].variance));
  };
  return Rcpp::List::create(Rcpp::_["with_leanings"] = with_leanings,
                            Rcpp::_["shift"] = terms.shift,
                            Rcpp::_["probability"] = matrix_to_r(terms.probability),
                            Rcpp::_["rows"] = side_to_r(kRows), Rcpp::_["cols"] = side_to_r(kCols));
}

// The probability of a 1 in each cell. `given` is the state to take for them all, or -1 for each
// cell's own. `ballot_terms` come from cpp_mnar_ballot_terms(), or are empty.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_mnar_predict(const Rcpp::List& run, const Rcpp::List& fit,
                                     const Rcpp::List& ballot_terms, const Rcpp::List& cells,
                                     int given) {
  const BinaryMatrix data = binary_from_r(fit["data"]);
  State state = state_from_r(fit, data);
  std::optional<BallotTerms> terms;
  if (ballot_terms.size() > 0) {
    terms = ballot_terms_from_r(ballot_terms, state);
    state.parameters.probability = terms->probability;
    if (!terms->with_leanings) given = kUnobservable;
  }
  const Labels rows = labels_from_r(cells["row"], data.nodes(kRows));
  const Labels cols = labels_from_r(cells["col"], data.nodes(kCols));
  std::vector<double> chances(rows.size());
  run_job(run, [&](const RunContext& context) {
    const BlockChance by_block(state);
    for (std::size_t k = 0; k < chances.size(); ++k) {
      context.check();
      const int i = rows[k];
      const int j = cols.at(k);
      require_intact(i >= 0 && j >= 0, "a cell has no place in its data");
      chances[k] = by_block(i, j, given < 0 ? data.state(i, j) : static_cast<CellState>(given));
      if (terms) chances[k] = terms->chance(i, j, chances[k]);
    }
  });
  return chances;
}

// Each row's votes `against` its cluster, and the `yes` and `no` of columns x row clusters.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mnar_dissent(const Rcpp::List& fit) {
  const BinaryMatrix data = binary_from_r(fit["data"]);
  const RowMatrix posterior = state_from_r(fit, data).posterior[kRows];
  const Rcpp::List rows = fit["rows"];
  const int clusters = static_cast<int>(posterior.cols());
  const Labels labels = labels_from_r(rows["cluster"], clusters);
  require_intact(static_cast<Index>(labels.size()) == posterior.rows() &&
                     *std::min_element(labels.begin(), labels.end()) >= 0,
                 "its clusters do not match its data");
  const Dissent dissent = count_dissent(data, labels, clusters);
  return Rcpp::List::create(Rcpp::_["against"] = dissent.against,
                            Rcpp::_["yes"] = matrix_to_r(dissent.votes[kOne]),
                            Rcpp::_["no"] = matrix_to_r(dissent.votes[kZero]));
}
