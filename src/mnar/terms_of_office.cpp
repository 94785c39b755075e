#include "mnar/terms_of_office.h"

#include <algorithm>
#include <cmath>

#include "core/special_functions.h"

namespace latentblocks::mnar {
namespace {

// A shorter run is more often a missed sitting.
constexpr int kShortestRun = 5;
constexpr double kShortestShare = 0.05;
// The chance of taking any run of a whole chamber for time out of office, if absence is random.
constexpr double kFalseAlarm = 0.01;

// The log of the chance that `votes` ballots, drawn from `all`, lie among a given `part` of them.
double log_chance_inside(double votes, double part, double all) {
  const auto log_ways = [&](double n) { return log_gamma(n + 1) - log_gamma(n - votes + 1); };
  return log_ways(std::max(part, votes)) - log_ways(std::max(all, votes));
}

Term first_to_last_vote(const BinaryMatrix& data, int row) {
  Term term{data.nodes(kCols), 0};
  for (const int value : {0, 1}) {
    for (const int col : data.neighbours(kRows, row, value)) {
      term = {std::min(term.first, col), std::max(term.end, col + 1)};
    }
  }
  return term;
}

}  // namespace

std::vector<Term> find_terms(const BinaryMatrix& data) {
  const int cols = data.nodes(kCols);
  std::vector<Term> terms(data.nodes(kRows), Term{0, cols});
  if (data.unlisted() == kZero) return terms;
  // Each ballot counts by its turnout, since it is easy to miss one that few attend.
  std::vector<double> before(cols + 1, 0);
  for (int j = 0; j < cols; ++j) {
    before[j + 1] = before[j] + data.observed(kCols, j) * (cols / data.observed());
  }
  const double shortest = std::max<double>(kShortestRun, kShortestShare * cols);
  const double unlikely = std::log(kFalseAlarm / (2.0 * data.nodes(kRows)));
  for (int i = 0; i < data.nodes(kRows); ++i) {
    const int votes = data.observed(kRows, i);
    if (votes == 0) continue;
    const Term voted = first_to_last_vote(data, i);
    const double span = before[voted.end] - before[voted.first];
    const auto is_out = [&](int first, int end) {
      return end - first >= shortest &&
             log_chance_inside(votes, span, span + before[end] - before[first]) < unlikely;
    };
    if (is_out(0, voted.first)) terms[i].first = voted.first;
    if (is_out(voted.end, cols)) terms[i].end = voted.end;
  }
  return terms;
}

}  // namespace latentblocks::mnar
