#include "core/search_types.h"

#include <optional>
#include <stdexcept>
#include <utility>

namespace latentblocks {

Choice best_result(const SearchLogs& searches, const SearchOptions& options, Criterion criterion) {
  const auto merit = [&](Choice choice) {
    const Visit& visit = searches[choice.search][choice.visit];
    return std::pair(-options.shortfall(visit.clusters), (options.*criterion)(visit.score));
  };
  std::optional<Choice> best;
  for (int k = 0; k < static_cast<int>(searches.size()); ++k) {
    Choice result{k, static_cast<int>(searches[k].size()) - 1};
    while (result.visit >= 0 && !searches[k][result.visit].accepted) --result.visit;
    if (result.visit >= 0 && (!best || merit(result) > merit(*best))) best = result;
  }
  if (!best) throw std::invalid_argument("no search has a result");
  return *best;
}

}  // namespace latentblocks
