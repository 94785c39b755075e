#include "mnar/proposals.h"

#include <algorithm>
#include <numeric>

#include "mnar/blocks.h"

namespace latentblocks::mnar {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

// The members of one cluster, as a mixture of two multinomial profiles.
class Halves {
 public:
  Halves(const OutcomeCounts& counts, const std::vector<int>& members)
      : width_(counts[0].cols()),
        outcomes_(static_cast<Index>(counts.size())),
        counts_(members.size(), width_ * outcomes_) {
    for (Index i = 0; i < counts_.rows(); ++i) {
      for (Index c = 0; c < outcomes_; ++c) {
        counts_.row(i).segment(c * width_, width_) = counts[c].row(members[i]).cwiseMax(0);
      }
    }
    total_ = counts_.colwise().sum();
    pooled_ = normalised(total_.array() + 1e-3);
  }

  // The sides of the leading direction of the members' standardised residuals.
  Vector principal_sides(Random& random) const {
    constexpr int kIterations = 8;
    RowMatrix residuals = counts_;
    for (Index i = 0; i < counts_.rows(); ++i) {
      const ArrayXd expected = trials(counts_.row(i).transpose()) * pooled_;
      residuals.row(i) = (counts_.row(i).transpose().array() - expected) / (expected + 0.5).sqrt();
    }
    Vector side = Vector::NullaryExpr(counts_.rows(), [&] { return random.normal(); });
    for (int k = 0; k < kIterations; ++k) {
      side = (residuals * (residuals.transpose() * side)).normalized();
    }
    return (side.array() > 0).cast<double>();
  }

  // Improves each member's probability of leaving by EM, and returns the gain over one profile.
  double refine(Vector& leaves) const {
    constexpr int kIterations = 8;
    double gain = 0;
    for (int k = 0; k < kIterations; ++k) {
      const double share = (leaves.sum() + 0.5) / (leaves.size() + 1);
      const Vector staying = (profile(1 - leaves.array()) / pooled_).log();
      const Vector leaving = (profile(leaves) / pooled_).log();
      const ArrayXd stay = (counts_ * staying).array() + std::log(1 - share);
      const ArrayXd leave = (counts_ * leaving).array() + std::log(share);
      const ArrayXd either = stay.max(leave) + (1 + (-(stay - leave).abs()).exp()).log();
      leaves = (leave - either).exp();
      gain = either.sum();
    }
    return gain;
  }

  Eigen::RowVectorXd probability_of_one(const Vector& weights) const {
    const ArrayXd both = profile(weights);
    return both.segment(width_, width_) / (both.head(width_) + both.segment(width_, width_));
  }

 private:
  // The sum over outcomes, repeated for each outcome.
  ArrayXd trials(const ArrayXd& counts) const {
    const ArrayXd sums =
        Eigen::Map<const ArrayXXd>(counts.data(), width_, outcomes_).rowwise().sum();
    return sums.replicate(outcomes_, 1);
  }
  ArrayXd normalised(const ArrayXd& counts) const { return counts / trials(counts); }

  // Shrunk by half a cell towards the whole cluster, so that no outcome becomes impossible.
  ArrayXd profile(const Vector& weights) const {
    return normalised((counts_.transpose() * weights).array() + 0.5 * pooled_);
  }

  Index width_;
  Index outcomes_;
  RowMatrix counts_;  // Members x (outcomes, each over the clusters of the other side).
  Vector total_;
  ArrayXd pooled_;
};

Vector spectral_sides(const RowMatrix& points, const std::vector<int>& members, Random& random,
                      const RunContext& context) {
  RowMatrix own(members.size(), points.cols());
  for (Index i = 0; i < own.rows(); ++i) own.row(i) = points.row(members[i]);
  const Labels labels = kmeans_labels(own, 2, random, context, 1);
  return Eigen::Map<const Eigen::VectorXi>(labels.data(), own.rows()).cast<double>();
}

Split split_cluster(int cluster, const std::vector<int>& members, const OutcomeCounts& counts,
                    const RowMatrix& points, Random& random, const RunContext& context) {
  const Halves halves(counts, members);
  Vector leaves = halves.principal_sides(random);
  Vector rival = spectral_sides(points, members, random, context);
  Split split;
  split.cluster = cluster;
  split.gain = halves.refine(leaves);
  if (const double gain = halves.refine(rival); gain > split.gain) {
    split.gain = gain;
    leaves = rival;
  }
  // The likeliest to leave do so, in their expected number, and each half keeps a member.
  std::vector<int> order(members.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return leaves[a] > leaves[b]; });
  const Index leaving = std::clamp<Index>(std::lround(leaves.sum()), 1, leaves.size() - 1);
  leaves.setZero();
  for (Index k = 0; k < leaving; ++k) {
    split.leaving.push_back(members[order[k]]);
    leaves[order[k]] = 1;
  }
  split.probability.resize(2, counts[0].cols());
  split.probability.row(0) = halves.probability_of_one(1 - leaves.array());
  split.probability.row(1) = halves.probability_of_one(leaves);
  return split;
}

// What x log x gains when two amounts are pooled.
double pooling_gain(double a, double b) { return x_log_x(a + b) - x_log_x(a) - x_log_x(b); }

}  // namespace

std::vector<Split> rank_splits(const OutcomeCounts& counts, const RowMatrix& posterior,
                               const RowMatrix& points, Random& random, const RunContext& context) {
  std::vector<std::vector<int>> members(posterior.cols());
  const Labels labels = likeliest_labels(posterior);
  for (int i = 0; i < posterior.rows(); ++i) members[labels[i]].push_back(i);
  std::vector<Split> splits;
  for (int k = 0; k < posterior.cols(); ++k) {
    if (members[k].size() < 2) continue;
    splits.push_back(split_cluster(k, members[k], counts, points, random, context));
  }
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.gain > b.gain; });
  return splits;
}

std::vector<MergeProposal> score_merges(const OutcomeCounts& blocks, const RowMatrix& posterior,
                                        bool with_entropy) {
  const Vector sizes = cluster_sizes(posterior);
  RowMatrix trials = blocks[0];
  for (std::size_t c = 1; c < blocks.size(); ++c) trials += blocks[c];
  std::vector<MergeProposal> merges;
  for (int a = 0; a < sizes.size(); ++a) {
    for (int b = a + 1; b < sizes.size(); ++b) {
      double gain = pooling_gain(sizes[a], sizes[b]);
      for (Index l = 0; l < trials.cols(); ++l) {
        for (const RowMatrix& count : blocks) gain += pooling_gain(count(a, l), count(b, l));
        gain -= pooling_gain(trials(a, l), trials(b, l));
      }
      for (Index i = 0; with_entropy && i < posterior.rows(); ++i) {
        if (posterior(i, a) * posterior(i, b) == 0) continue;
        gain -= pooling_gain(posterior(i, a), posterior(i, b));
      }
      merges.push_back({a, b, gain});
    }
  }
  return merges;
}

double profile_pooling_gain(const Matrix& counts, int a, int b) {
  double gain = -pooling_gain(counts.row(a).sum(), counts.row(b).sum());
  for (Index l = 0; l < counts.cols(); ++l) gain += pooling_gain(counts(a, l), counts(b, l));
  return gain;
}

}  // namespace latentblocks::mnar
