// Comparing the mechanisms of missingness, from the logs of their searches.
#pragma once

#include <optional>
#include <vector>

#include "core/search_types.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

enum class Mechanism { kMcar, kMar, kMnar, kCategorical };

int count_parameters(Mechanism mechanism, Clusters clusters);

struct CellCounts {
  double all;
  double observed;
  double ones;
};

struct SearchLog {
  Missingness missingness;
  std::vector<Visit> visits;
};

struct MechanismFit {
  std::vector<int> logs;  // The positions of the searches that served this mechanism.
  SearchLogs searches;    // Their visits, with the scores of the whole model.
  Choice best;
  // The search that holds the intercept and the effects. Without one, the effects are zero and the
  // intercept is `plain_intercept`.
  std::optional<int> mask_log;
  double plain_intercept;
  double mask_bound;  // What the missing cells add to the bound of a search that ignored them.
};

struct Comparison {
  std::vector<MechanismFit> fits;
  int winner;  // It has the best ICL among those that lack the fewest required clusters.
};

Comparison compare_mechanisms(const std::vector<Mechanism>& mechanisms,
                              const std::vector<SearchLog>& logs, const CellCounts& cells,
                              const SearchOptions& options);

// The paper's form, which also subtracts the entropy of the effects.
inline double published_icl(const Score& score) { return score.icl - score.effects_entropy; }

}  // namespace latentblocks::mnar
