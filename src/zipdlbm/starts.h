// The starts from which a search sets out.
#pragma once

#include <optional>

#include "core/partitions.h"
#include "core/random.h"
#include "core/spectral.h"
#include "zipdlbm/engine.h"
#include "zipdlbm/estimates.h"

namespace latentblocks::zipdlbm {

class Starts {
 public:
  // The cascade begins at `first_period`, or at the period with the most positive cells if that is
  // negative. No start is asked for more than `most` clusters.
  Starts(const Engine& engine, Clusters most, int first_period);

  // Successive indices go through the kinds of start in turn. The state is not yet swept.
  State make(int index, Clusters clusters, Random& random);

  // From the posteriors of each node, given for each period or once for all. Those of an `exact`
  // side are taken as they are.
  State from_posteriors(const BySide<SideEstimates>& given, BySide<bool> exact);

  // From a whole search without effects or persistence. Where clusters differ mostly in volume and
  // nodes move among them, the effects hide the clusters from every other start.
  State from_plain_model(const SearchOptions& options, Random& random);

 private:
  // Labels for each profile of each period.
  using ProfileLabels = std::vector<Labels>;
  enum class Order { kByTotal, kByMeanCount };

  State blank(Clusters clusters, int effect_sweeps = 4);
  void fit_to_posteriors(State& state, bool may_vary) const;
  State from_node_labels(const BySide<Labels>& labels, Clusters clusters);
  State from_labels(const BySide<ProfileLabels>& labels, Clusters clusters);
  ProfileLabels ordered_labels(Order order, Side side, int clusters, double power) const;
  State ordered(Order order, Clusters clusters, Random& random);
  State spectral(bool by_direction, Clusters clusters, Random& random);
  State at_random(Clusters clusters, Random& random);
  State cascade(Clusters clusters, Random& random);

  const Engine& engine_;
  Clusters most_;
  int first_period_;
  std::optional<State>
      single_block_;  // Fitted once: the effects and the law that all starts share.
  std::optional<Embedding> embedding_;
};

}  // namespace latentblocks::zipdlbm
