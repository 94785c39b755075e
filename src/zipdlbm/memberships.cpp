#include "zipdlbm/memberships.h"

#include <algorithm>
#include <cmath>

#include "core/merge_tree.h"

namespace latentblocks::zipdlbm {
namespace {

// No share falls to 0, so a cluster that is empty in a period can fill again.
constexpr double kLeastShare = 1e-9;
constexpr double kLeastPersistence = 1e-4;
constexpr double kMostPersistence = 1 - 1e-6;

}  // namespace

void count_members(SideState& state, Periods periods, Side side) {
  const Matrix none = Matrix::Zero(periods.size(), state.clusters());
  MembershipTotals& totals = state.totals = {none, none, none, 0};
  for (int t = 0; t < periods.size(); ++t) {
    const PeriodSide& nodes = periods[t].side[side];
    for (int profile = 0; profile < nodes.n_profiles(); ++profile) {
      totals.sizes.row(t) +=
          nodes.weight(profile) * state.posterior[t].row(profile).head(none.cols());
    }
  }
  totals.entries = totals.sizes;
}

void count_held_members(SideState& state, Periods periods, Side side, bool linked) {
  count_members(state, periods, side);
  MembershipTotals& totals = state.totals;
  const auto entropy = [](double p) { return -x_log_ratio(p, 1); };
  for (int t = 0; t < periods.size(); ++t) {
    const PeriodSide& nodes = periods[t].side[side];
    if (linked && t > 0) totals.entries.row(t).setZero();
    for (int profile = 0; profile < nodes.n_profiles(); ++profile) {
      double moving = 0;
      for (int q = 0; q < state.clusters(); ++q) {
        const double now = state.posterior[t](profile, q);
        const double before = linked && t > 0 ? state.posterior[t - 1](profile, q) : 0;
        const double stays = std::min(now, before);
        totals.stays(t, q) += stays;
        moving += now - stays;
        totals.entropy += nodes.weight(profile) * (entropy(stays) + entropy(now - stays) +
                                                   entropy(before - stays) - entropy(before));
      }
      totals.entropy -= nodes.weight(profile) * entropy(moving);
    }
  }
}

Matrix drawn_counts(const SideState& state) {
  const double rho = state.persistence;
  if (rho == 0) return state.totals.sizes;
  const auto kept = state.totals.stays.array() * rho / (rho + (1 - rho) * state.prior.array());
  return (state.totals.sizes.array() - kept).max(0);
}

Matrix node_posteriors(const SideState& state, const PeriodSide& nodes, int t) {
  const std::vector<int> profiles = nodes.profile_of_node();
  Matrix posterior(nodes.n_nodes, state.clusters());
  for (int i = 0; i < nodes.n_nodes; ++i) {
    posterior.row(i) = state.posterior[t].row(profiles[i]).head(state.clusters());
  }
  return posterior;
}

Matrix next_shares(const Matrix& previous, const Matrix& drawn, double persistence) {
  return persistence * previous + (1 - persistence * previous.sum()) * drawn;
}

Matrix marginal_shares(Matrix drawn, double persistence) {
  for (Index t = 1; t < drawn.rows(); ++t) {
    drawn.row(t) = next_shares(drawn.row(t - 1), drawn.row(t), persistence);
  }
  return drawn;
}

Matrix shares_after_sizes(Matrix drawn, const Matrix& sizes, const Vector& persistence) {
  for (Index t = 1; t < drawn.rows(); ++t) {
    const double nodes = std::max(1.0, sizes.row(t).sum());
    drawn.row(t) = next_shares(sizes.row(t - 1) / nodes, drawn.row(t), persistence[t]);
  }
  return drawn;
}

void fit_shares(SideState& state, double prior_draws) {
  const Matrix& sizes = state.totals.sizes;
  const Eigen::RowVectorXd overall = sizes.colwise().sum() / (sizes.sum() + 1e-300);
  const Matrix drawn = drawn_counts(state).rowwise() + prior_draws * overall;
  for (Index t = 0; t < drawn.rows(); ++t) {
    if (!(drawn.row(t).sum() > 0)) continue;
    state.prior.row(t) = (drawn.row(t) / drawn.row(t).sum()).cwiseMax(kLeastShare);
    state.prior.row(t) /= state.prior.row(t).sum();
  }
}

// A label that stays may have been kept or drawn again, so this is a small EM of its own.
void fit_persistence(SideState& state, const SidePast& past, bool with_shares, double prior_draws) {
  const MembershipTotals& totals = state.totals;
  const double transitions = (totals.sizes - totals.entries).sum() + past.transitions;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const double before = state.persistence;
    const double keeps = (totals.sizes - drawn_counts(state)).sum() + past.keeps;
    if (with_shares) fit_shares(state, prior_draws);
    if (transitions < 0.5) return;
    state.persistence = std::clamp(keeps / transitions, kLeastPersistence, kMostPersistence);
    if (std::abs(state.persistence - before) < 1e-6) return;
  }
}

double log_prior(const SideState& state, const SidePast& past) {
  const MembershipTotals& totals = state.totals;
  const auto prior = state.prior.array();
  const double rho = state.persistence;
  if (rho == 0) return (totals.sizes.array() * prior.log()).sum();
  const Matrix moves = totals.sizes - totals.entries - totals.stays;
  double value = (totals.entries.array() * prior.log() + moves.array() * ((1 - rho) * prior).log() +
                  totals.stays.array() * (rho + (1 - rho) * prior).log())
                     .sum();
  if (past.transitions > 0) {
    // The past's evidence on rho, measured from its own best.
    const double best =
        std::clamp(past.keeps / past.transitions, kLeastPersistence, kMostPersistence);
    value += past.keeps * std::log(rho / best) +
             (past.transitions - past.keeps) * std::log((1 - rho) / (1 - best));
  }
  return value;
}

}  // namespace latentblocks::zipdlbm
