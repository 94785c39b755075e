// smooth_chains() of memberships.h. A transition is a multiple of the identity plus a matrix of
// rank one, so a step costs the clusters and not their square.
#include <algorithm>
#include <utility>

#include "core/kernels.h"
#include "zipdlbm/memberships.h"

namespace latentblocks::zipdlbm {
namespace {

constexpr Index kNodesPerTask = 256;
constexpr Index kMostTasks = 64;

class ChainSmoother {
 public:
  ChainSmoother(SideState& state, const SidePast& past)
      : state_(state),
        past_(past),
        periods_(static_cast<int>(state.posterior.size())),
        width_(padded(state.clusters())),
        rho_(state.persistence),
        prior_(zero_padded(state.prior, periods_, width_)),
        score_(periods_, width_),
        predicted_(periods_, width_),
        ratio_(width_),
        before_(Vector::Zero(width_)),
        sizes_(RowMatrix::Zero(periods_, width_)),
        entries_(sizes_),
        stays_(sizes_) {
    prior_.rightCols(width_ - state.clusters()).fill(1e-30);  // Padding must not divide by 0.
  }

  // Its `entropy` still lacks the expected log prior.
  MembershipTotals run(Index begin, Index end, const RunContext& context) {
    int first = 0;
    for (Index node = begin; node < end; ++node) {
      context.check();
      while (node >= state_.posterior[first].rows()) ++first;
      const bool has_past = first == 0 && node < past_.last_posterior.rows();
      if (has_past) {
        const Index known = std::min<Index>(past_.last_posterior.cols(), state_.clusters());
        before_.head(known) = past_.last_posterior.row(node).head(known);
      }
      vectorised([&] {
        forward(node, first, has_past ? before_.data() : nullptr);
        backward(node, first, has_past ? before_.data() : nullptr);
      });
    }
    const Index n = state_.clusters();
    return {sizes_.leftCols(n), entries_.leftCols(n), stays_.leftCols(n), evidence_};
  }

 private:
  double* posterior(int t, Index node) { return state_.posterior[t].data() + node * width_; }

  // Leaves the filtered probabilities in the posterior.
  void forward(Index node, int first, const double* previous) {
    double product = 1;
    for (int t = first; t < periods_; ++t) {
      double* filtered = posterior(t, node);
      centre_scores(filtered, width_);
      Pack sums = {};
      for (Offset k = 0; k < width_; k += Pack::kSize) {
        const Pack score = Pack::load(filtered + k);
        Pack predicted = Pack::load(&prior_(t, k));
        if (previous != nullptr)
          predicted = Pack::load(previous + k) * rho_ + predicted * (1 - rho_);
        const Pack joint = predicted * exp(score);
        score.store(&score_(t, k));
        predicted.store(&predicted_(t, k));
        joint.store(filtered + k);
        sums += joint;
      }
      const double sum = sums.sum();
      for (Offset k = 0; k < width_; k += Pack::kSize) {
        (Pack::load(filtered + k) * (1 / sum)).store(filtered + k);
      }
      product *= sum;
      if (product < 1e-200) evidence_ += std::log(std::exchange(product, 1.0));
      previous = filtered;
    }
    evidence_ += std::log(product);
  }

  void backward(Index node, int first, const double* before) {
    Pack expected_score = {};
    for (int t = periods_ - 1; t >= first; --t) {
      const double* smoothed = posterior(t, node);
      const double* previous = t > first ? posterior(t - 1, node) : before;
      Pack drawn = {};
      for (Offset k = 0; k < width_; k += Pack::kSize) {
        const Pack probability = Pack::load(smoothed + k);
        probability.add_to(&sizes_(t, k));
        expected_score += probability * Pack::load(&score_(t, k));
        if (previous == nullptr) {
          probability.add_to(&entries_(t, k));
          continue;
        }
        const Pack ratio = probability / Pack::load(&predicted_(t, k));
        const Pack redraw = Pack::load(&prior_(t, k)) * (1 - rho_);
        ratio.store(&ratio_[k]);
        drawn += ratio * redraw;
        (Pack::load(previous + k) * (redraw + rho_) * ratio).add_to(&stays_(t, k));
      }
      if (t == first) break;
      double* earlier = posterior(t - 1, node);
      const double redrawn = drawn.sum();
      for (Offset k = 0; k < width_; k += Pack::kSize) {
        (Pack::load(earlier + k) * (Pack::load(&ratio_[k]) * rho_ + redrawn)).store(earlier + k);
      }
    }
    evidence_ -= expected_score.sum();
  }

  SideState& state_;
  const SidePast& past_;
  int periods_;
  Offset width_;
  double rho_;
  RowMatrix prior_;
  RowMatrix score_;
  RowMatrix predicted_;
  Vector ratio_;
  Vector before_;
  RowMatrix sizes_;
  RowMatrix entries_;
  RowMatrix stays_;
  double evidence_ = 0;  // The log normaliser less the expected score: minus a divergence.
};

}  // namespace

void smooth_chains(SideState& state, const SidePast& past, const RunContext& context) {
  const Index nodes = state.posterior.back().rows();
  const int tasks = static_cast<int>(std::min(kMostTasks, nodes / kNodesPerTask + 1));
  std::vector<MembershipTotals> parts(tasks);
  context.parallel_for(tasks, [&](int k) {
    parts[k] = ChainSmoother(state, past).run(nodes * k / tasks, nodes * (k + 1) / tasks, context);
  });
  MembershipTotals& totals = state.totals = parts[0];
  for (int k = 1; k < tasks; ++k) {
    totals.sizes += parts[k].sizes;
    totals.entries += parts[k].entries;
    totals.stays += parts[k].stays;
    totals.entropy += parts[k].entropy;
  }
  totals.entropy -= log_prior(state, SidePast());
}

}  // namespace latentblocks::zipdlbm
