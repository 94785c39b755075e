#include "dzipirm/beam.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/simd.h"
#include "dzipirm/block_update.h"
#include "dzipirm/node_likelihood.h"

namespace latentblocks::dzipirm {
namespace {

constexpr double kSlicePower = 8;

class Beam {
 public:
  Beam(const Network& network, const Priors& priors, Side mode, State& state, Random& random)
      : network_(network),
        priors_(priors),
        mode_(mode),
        state_(state),
        members_(state.modes[mode]),
        random_(random),
        likelihood_(network, mode),
        // About the weight of a cluster that one node visits once.
        bar_(0.5 / (members_.n_nodes() * std::sqrt(members_.n_periods()))),
        unbroken_(1 - std::accumulate(members_.weights.begin(), members_.weights.end(), 0.0)),
        lightest_(members_.n_periods()),
        path_(members_.n_periods()) {
    for (int k = 0; k < members_.n_clusters(); ++k) note_if_light(k);
  }

  void sample(int node) {
    const Span all{0, members_.n_periods()};
    draw_slices(node);
    open_clusters(*std::min_element(lightest_.begin(), lightest_.end()));
    members_.withdraw(node, all);
    filtered_.resize(members_.n_clusters(), members_.n_periods());
    shares_.resizeLike(filtered_);
    for (int t = 0; t < all.end; ++t) {
      predict(t);
      observe(t, node);
    }
    draw_backwards(node);
    members_.restore(node, all, path_.data());
  }

 private:
  // A cluster that weighs less than the bar.
  struct Light {
    int cluster;
    double minus_log_xi;
  };

  void note_if_light(int cluster) {
    const double weight = members_.weights[cluster];
    if (weight < bar_) light_.push_back({cluster, kSlicePower * std::log(bar_ / weight)});
  }

  void draw_slices(int node) {
    for (int t = 0; t < members_.n_periods(); ++t) {
      const double weight = std::min(members_.weights[members_.label(t, node)], bar_);
      static_assert(kSlicePower == 8, "three square roots take the eighth root");
      lightest_[t] = weight * std::sqrt(std::sqrt(std::sqrt(random_.uniform())));
    }
  }

  // Breaks the stick until no unseen piece can reach `lightest`. Pieces that do reach it become
  // clusters, and the others wait for a lower slice.
  void open_clusters(double lightest) {
    while (unbroken_ >= lightest) {
      const double share = -std::expm1(std::log(random_.uniform()) / members_.novelty);
      waiting_.push_back(unbroken_ * share);
      std::push_heap(waiting_.begin(), waiting_.end());
      unbroken_ *= 1 - share;
    }
    while (!waiting_.empty() && waiting_.front() >= lightest) {
      const int cluster = state_.add_cluster(mode_, waiting_.front());
      note_if_light(cluster);
      draw_blocks(cluster);
      likelihood_.forget();
      std::pop_heap(waiting_.begin(), waiting_.end());
      waiting_.pop_back();
    }
  }

  void draw_blocks(int cluster) {
    for (const Side side : kSides) {
      if (!network_.reads(mode_, side)) continue;
      for (int opposite = 0; opposite < state_.on(other(side)).n_clusters(); ++opposite) {
        const BlockIndex index =
            side == kRows ? BlockIndex{cluster, opposite} : BlockIndex{opposite, cluster};
        state_.blocks.set(index, draw_prior_block(priors_, state_, random_));
      }
    }
  }

  // The transition matrix is sparse counts, plus a diagonal, plus one row repeated.
  void predict(int t) {
    const int n = members_.n_clusters();
    const Eigen::Map<const Vector> weights(members_.weights.data(), n);
    auto next = filtered_.col(t);
    if (t == 0) {
      next = weights;
      return;
    }
    const Eigen::Map<const Eigen::ArrayXi> leaving(members_.sizes(t - 1).data(), n);
    auto share = shares_.col(t);
    share = filtered_.col(t - 1).array() /
            (leaving.cast<double>() + (members_.concentration + members_.stickiness));
    next = share * members_.stickiness + weights * (share.sum() * members_.concentration);
    for (int to = 0; to < n; ++to) {
      for (const Flow& flow : members_.inflows(t, to)) next[to] += share[flow.cluster] * flow.count;
    }
  }

  void observe(int t, int node) {
    // Beside the best cluster, one this far behind is lost in rounding.
    constexpr double kNegligible = -80;
    const int n = members_.n_clusters();
    double* score = likelihood_.evaluate(state_, t, node, 0, n);
    for (const Light& light : light_) {
      const bool admitted = members_.weights[light.cluster] >= lightest_[t];
      score[light.cluster] += admitted ? light.minus_log_xi : -HUGE_VAL;
    }
    const double best = Eigen::Map<const Vector>(score, n).maxCoeff();
    vectorised([&] {
      for (int k = 0; k < n; k += Pack::kSize) {
        const Pack behind = Pack::load(score + k) - best;
        Pack{behind.v < kNegligible ? Pack::all(0).v : exp(behind).v}.store(score + k);
      }
    });
    filtered_.col(t).array() *= Eigen::Map<const Eigen::ArrayXd>(score, n);
    filtered_.col(t) *= 1 / filtered_.col(t).sum();
  }

  void draw_backwards(int node) {
    const int n = members_.n_clusters();
    const int last = members_.n_periods() - 1;
    path_[last] = random_.categorical(filtered_.col(last).data(), n);
    for (int t = last; t > 0; --t) {
      const int to = path_[t];
      scratch_ = shares_.col(t) * (members_.concentration * members_.weights[to]);
      scratch_[to] += shares_(to, t) * members_.stickiness;
      for (const Flow& flow : members_.inflows(t, to)) {
        scratch_[flow.cluster] += shares_(flow.cluster, t) * flow.count;
      }
      path_[t - 1] = draw_cluster(scratch_, members_.label(t - 1, node));
    }
  }

  // The `likely` cluster is tried first, which mostly saves a search through all of them.
  int draw_cluster(Vector& mass, int likely) {
    if (random_.uniform() * mass.sum() <= mass[likely]) return likely;
    mass[likely] = 0;
    return random_.categorical(mass.data(), static_cast<int>(mass.size()));
  }

  const Network& network_;
  const Priors& priors_;
  Side mode_;
  State& state_;
  Memberships& members_;
  Random& random_;
  NodeLikelihood likelihood_;
  double bar_;
  double unbroken_;               // The weight not yet given to any piece.
  std::vector<double> waiting_;   // A heap of the pieces that are not clusters yet.
  std::vector<double> lightest_;  // For each period, the least weight that its slice admits.
  std::vector<Light> light_;
  std::vector<int> path_;
  Matrix filtered_;  // Clusters x periods.
  Matrix shares_;    // The period before's filtered_, each over its transition row's whole mass.
  Vector scratch_;
};

}  // namespace

void sample_paths(const Network& network, const Priors& priors, Side mode, State& state,
                  Random& random, const RunContext& context) {
  Beam beam(network, priors, mode, state, random);
  for (int node = 0; node < network.n_nodes(mode); ++node) {
    context.check();
    beam.sample(node);
  }
}

}  // namespace latentblocks::dzipirm
