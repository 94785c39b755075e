#include "mnar/mechanisms.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace latentblocks::mnar {
namespace {

// How a search models the mask that this mechanism describes.
Missingness missingness_of(Mechanism mechanism) {
  switch (mechanism) {
    case Mechanism::kMar:
      return Missingness::kMar;
    case Mechanism::kMnar:
      return Missingness::kMnar;
    case Mechanism::kCategorical:
      return Missingness::kCategorical;
    default:
      return Missingness::kIgnored;
  }
}

int n_intercepts(Mechanism mechanism) { return mechanism == Mechanism::kCategorical ? 0 : 1; }

double bernoulli_log_likelihood(double successes, double trials) {
  return trials * (x_log_x(successes / trials) + x_log_x((trials - successes) / trials));
}

std::vector<int> logs_of(Missingness missingness, const std::vector<SearchLog>& logs) {
  std::vector<int> found;
  for (std::size_t k = 0; k < logs.size(); ++k) {
    if (logs[k].missingness == missingness) found.push_back(static_cast<int>(k));
  }
  return found;
}

MechanismFit fit_mechanism(Mechanism mechanism, const std::vector<SearchLog>& logs,
                           const CellCounts& cells, const SearchOptions& options) {
  const Missingness own = missingness_of(mechanism);
  const bool joint =
      (own == Missingness::kMnar || own == Missingness::kCategorical) && cells.observed < cells.all;
  MechanismFit fit{};
  fit.logs = logs_of(joint ? own : Missingness::kIgnored, logs);
  for (const int k : fit.logs) fit.searches.push_back(logs[k].visits);
  fit.best = best_result(fit.searches, options);
  fit.plain_intercept =
      logit(std::min(cells.observed / cells.all, 1 - std::numeric_limits<double>::epsilon()));

  const std::vector<int> mask_logs = logs_of(Missingness::kMar, logs);
  double mask_entropy = 0;
  if (joint) {
    fit.mask_log = fit.logs[fit.best.search];
  } else if (own == Missingness::kMar && !mask_logs.empty()) {
    // That fit has a single block, whose part of the bound is taken out.
    fit.mask_log = mask_logs.front();
    const Score& score = logs[mask_logs.front()].visits.at(0).score;
    fit.mask_bound = score.elbo - bernoulli_log_likelihood(cells.ones, cells.observed);
    mask_entropy = score.effects_entropy;
  } else {
    fit.mask_bound = bernoulli_log_likelihood(cells.observed, cells.all);
  }

  // Half of log(cells) for the intercept, and for each pair of variances (log rows + log columns).
  const double penalty = (n_intercepts(mechanism) + n_effects(own)) * std::log(cells.all) / 2;
  for (std::vector<Visit>& visits : fit.searches) {
    for (Visit& visit : visits) {
      visit.score.elbo += fit.mask_bound;
      visit.score.charge(penalty - fit.mask_bound);
      visit.score.effects_entropy += mask_entropy;
    }
  }
  return fit;
}

}  // namespace

int count_parameters(Mechanism mechanism, Clusters clusters) {
  const Missingness own = missingness_of(mechanism);
  return clusters[kRows] + clusters[kCols] - 2 + n_block_parameters(own, clusters) +
         n_intercepts(mechanism) + 2 * n_effects(own);
}

Comparison compare_mechanisms(const std::vector<Mechanism>& mechanisms,
                              const std::vector<SearchLog>& logs, const CellCounts& cells,
                              const SearchOptions& options) {
  Comparison comparison{};
  SearchLogs finalists;
  for (const Mechanism mechanism : mechanisms) {
    const MechanismFit& fit =
        comparison.fits.emplace_back(fit_mechanism(mechanism, logs, cells, options));
    finalists.push_back({fit.searches[fit.best.search][fit.best.visit]});
  }
  // Mechanisms differ in their parameters even where the clusters are fixed.
  comparison.winner = best_result(finalists, options, &SearchOptions::penalised).search;
  return comparison;
}

}  // namespace latentblocks::mnar
