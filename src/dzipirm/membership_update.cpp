#include "dzipirm/membership_update.h"

#include <cmath>
#include <numeric>
#include <vector>

#include "dzipirm/densities.h"

namespace latentblocks::dzipirm {
namespace {

void update_transition_parameter(Memberships& members, double& parameter, const Hyperprior& prior,
                                 Random& random) {
  if (!prior.learnt) return;
  const ClusterSet all(members.n_clusters(), 1);
  const auto log_likelihood = [&](double value) {
    parameter = value;
    return members.log_prior(all);
  };
  parameter = slice_positive(parameter, prior.mean, log_likelihood, random);
}

// How often each cluster was drawn from the weights themselves. In the urn of one row of a
// transition matrix, the node that follows n others to a cluster either copies one of them (mass
// n), stays by stickiness, or draws from the weights.
std::vector<double> draw_weight_counts(const Memberships& members, Random& random) {
  std::vector<double> counts(members.sizes(0).begin(), members.sizes(0).end());
  for (int t = 1; t < members.n_periods(); ++t) {
    for (int to = 0; to < members.n_clusters(); ++to) {
      const double fresh = members.concentration * members.weights[to];
      for (const Flow& flow : members.inflows(t, to)) {
        const double mass = members.prior_mass(flow.cluster, to);
        for (int n = 0; n < flow.count; ++n) {
          if (random.uniform() * (mass + n) <= fresh) ++counts[to];
        }
      }
    }
  }
  return counts;
}

}  // namespace

void update_membership_prior(Memberships& members, const Priors& priors, Random& random) {
  update_transition_parameter(members, members.concentration, priors.concentration, random);
  update_transition_parameter(members, members.stickiness, priors.stickiness, random);

  const std::vector<double> counts = draw_weight_counts(members, random);
  if (priors.novelty.learnt) {
    // The weights are summed out here, and so must be drawn next.
    const auto draws = static_cast<int>(std::accumulate(counts.begin(), counts.end(), 0.0));
    const auto log_likelihood = [&](double novelty) {
      return members.n_clusters() * std::log(novelty) - log_rising(novelty, draws);
    };
    members.novelty = slice_positive(members.novelty, priors.novelty.mean, log_likelihood, random);
  }
  double total = random.gamma(members.novelty);
  for (int k = 0; k < members.n_clusters(); ++k) {
    members.weights[k] = random.gamma(counts[k]);
    total += members.weights[k];
  }
  for (double& weight : members.weights) weight /= total;
}

}  // namespace latentblocks::dzipirm
