// Choosing among the results of searches, and among the mechanisms of missingness.
#include "support.h"

#include <stdexcept>

#include "core/search_types.h"
#include "mnar/mechanisms.h"

namespace latentblocks {
namespace {

Visit visit(Score score, bool accepted = true, Clusters clusters = {3, 2}) {
  return {"start", clusters, score, accepted};
}

SearchOptions fixed_at(Clusters clusters) {
  SearchOptions options;
  options.fewest = options.most = clusters;
  return options;
}

std::array<int, 2> place(Choice choice) { return {choice.search, choice.visit}; }

TEST_CASE("the criterion is the bound only if both sides are fixed") {
  Score score{-10, -20, -30};
  score.charge(1);
  SearchOptions options = fixed_at({3, 2});
  CHECK(options.criterion(score) == -10);
  CHECK(options.penalised(score) == -31);
  options.most[kCols] = 5;
  CHECK(options.criterion(score) == -31);
  options.by_bic = true;
  CHECK(options.criterion(score) == -21);
}

TEST_CASE("spare clusters on one side do not make up for a shortfall on the other") {
  const SearchOptions options = fixed_at({3, 4});
  CHECK(options.shortfall({3, 4}) == 0);
  CHECK(options.shortfall({9, 2}) == 2);
  CHECK(options.shortfall({1, 3}) == 3);
}

TEST_CASE("the best result follows the criterion") {
  const SearchLogs logs{{visit({-1, -9, -9})}, {visit({-2, -3, -8})}, {visit({-3, -4, -5})}};
  SearchOptions options;
  CHECK(best_result(logs, options).search == 2);
  options.by_bic = true;
  CHECK(best_result(logs, options).search == 1);
  CHECK(best_result(logs, fixed_at({3, 2})).search == 0);
  CHECK(best_result(logs, fixed_at({3, 2}), &SearchOptions::penalised).search == 2);
}

TEST_CASE("a search's result is its last accepted visit, and a tie goes to the first search") {
  const Score low{-9, -9, -9}, middle{-5, -5, -5}, high{-1, -1, -1};
  const SearchLogs logs{{},
                        {visit(high), visit(low)},
                        {visit(high, false)},
                        {visit(low), visit(middle), visit(high, false)},
                        {visit(middle)}};
  CHECK(place(best_result(logs, {})) == std::array{3, 1});
  CHECK_THROWS_AS(best_result({}, {}), std::invalid_argument);
  CHECK_THROWS_AS(best_result({{}, {visit(high, false)}}, {}), std::invalid_argument);
}

TEST_CASE("the required clusters count for more than the criterion") {
  const SearchLogs logs{{visit({-1, -1, -1}, true, {1, 2})},
                        {visit({-9, -9, -9}, true, {3, 1})},
                        {visit({-5, -5, -5}, true, {2, 2})}};
  CHECK(best_result(logs, fixed_at({3, 2})).search == 2);
}

using mnar::Mechanism;
using mnar::Missingness;

const std::vector<Mechanism> kMechanisms{Mechanism::kMcar, Mechanism::kMar, Mechanism::kMnar,
                                         Mechanism::kCategorical};
constexpr mnar::CellCounts kCells{1200, 900, 300};

// The log likelihoods of one common chance of being observed, and of one common chance of a 1.
const double kPlainMask = 900 * std::log(0.75) + 300 * std::log(0.25);
const double kSingleBlock = 300 * std::log(1.0 / 3) + 600 * std::log(2.0 / 3);

std::vector<mnar::SearchLog> search_logs() {
  return {{Missingness::kIgnored, {visit({-450, -470, -480})}},
          {Missingness::kMnar, {visit({-1000, -1020, -1030, 7})}},
          {Missingness::kIgnored, {visit({-500, -520, -530}), visit({-400, -420, -430})}},
          {Missingness::kMar, {visit({-1200, -1204, -1204, 5}, true, {1, 1})}},
          {Missingness::kCategorical, {visit({-980, -1025, -1035})}},
          {Missingness::kMnar, {visit({-990, -1010, -1020, 8})}}};
}

TEST_CASE("each mechanism counts the shares, the blocks and its own parameters") {
  const int common = 2 + 1 + 6;
  CHECK(count_parameters(Mechanism::kMcar, {3, 2}) == common + 1);
  CHECK(count_parameters(Mechanism::kMar, {3, 2}) == common + 1 + 2);
  CHECK(count_parameters(Mechanism::kMnar, {3, 2}) == common + 1 + 4);
  CHECK(count_parameters(Mechanism::kCategorical, {3, 2}) == common + 6);
}

TEST_CASE("each mechanism's scores are those of the values and the mask together") {
  const std::vector<mnar::MechanismFit> fits =
      compare_mechanisms(kMechanisms, search_logs(), kCells, {}).fits;
  const auto check = [](const mnar::MechanismFit& fit, const Score& searched, double mask,
                        int parameters, double effects_entropy) {
    const Score& score = fit.searches.at(fit.best.search).at(fit.best.visit).score;
    const double penalty = parameters * std::log(1200) / 2;
    CHECK(fit.mask_bound == close_to(mask));
    CHECK(score.elbo == close_to(searched.elbo + mask));
    CHECK(score.bic == close_to(searched.bic + mask - penalty));
    CHECK(score.icl == close_to(searched.icl + mask - penalty));
    CHECK(mnar::published_icl(score) == close_to(score.icl - effects_entropy));
  };
  REQUIRE(fits.size() == 4);
  check(fits[0], {-400, -420, -430}, kPlainMask, 1, 0);
  check(fits[1], {-400, -420, -430}, -1200 - kSingleBlock, 2, 5);
  check(fits[2], {-990, -1010, -1020}, 0, 3, 8);
  check(fits[3], {-980, -1025, -1035}, 0, 0, 0);

  CHECK(fits[0].logs == std::vector{0, 2});
  CHECK(place(fits[0].best) == std::array{1, 1});
  CHECK(fits[0].searches[0][0].score.elbo == close_to(-450 + kPlainMask));
  CHECK(fits[0].plain_intercept == close_to(std::log(3)));
  CHECK_FALSE(fits[0].mask_log.has_value());
  CHECK(fits[1].mask_log.value_or(-1) == 3);
  CHECK(fits[2].mask_log.value_or(-1) == 5);
}

TEST_CASE("the mechanism with the best ICL wins, even where the clusters are fixed") {
  std::vector<mnar::SearchLog> logs = search_logs();
  const auto winner = [&] {
    return kMechanisms.at(compare_mechanisms(kMechanisms, logs, kCells, fixed_at({3, 2})).winner);
  };
  CHECK(winner() == Mechanism::kMnar);
  SUBCASE("its own parameters can cost it the lead") {
    logs[4].visits[0].score.icl = -1025;
    CHECK(winner() == Mechanism::kCategorical);
  }
  SUBCASE("so can the lack of a required cluster") {
    logs[1].visits[0].clusters = logs[5].visits[0].clusters = {2, 2};
    CHECK(winner() == Mechanism::kCategorical);
  }
}

TEST_CASE("without missing cells, every mechanism takes the search that ignores them") {
  const std::vector<mnar::SearchLog> logs{search_logs()[0]};
  for (const mnar::MechanismFit& fit :
       compare_mechanisms(kMechanisms, logs, {1200, 1200, 300}, {}).fits) {
    CHECK(fit.searches.at(0).at(0).score.elbo == -450);
    CHECK(std::isfinite(fit.plain_intercept));
    CHECK(logistic(fit.plain_intercept) == close_to(1));
    CHECK_FALSE(fit.mask_log.has_value());
  }
}

}  // namespace
}  // namespace latentblocks
