#include "pooled/partition.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace latentblocks::pooled {
namespace {

// What turns a node's sums into its scores. Tables are clusters of the other side x width.
struct Scoring {
  RowMatrix log_rate;
  RowMatrix rate;
  Vector per_effect;
  Vector log_share;
};

// `opposite` has the sum of the effects in each cluster of the other side. Each cluster is given
// one count without preference, so that no rate is 0.
Scoring make_scoring(const Partition& partition, Side side, const Vector& opposite) {
  const BlockTable blocks = partition.blocks_from(side);
  const Index n = blocks.count.rows();
  const Index width = padded(static_cast<int>(n));
  const Eigen::RowVectorXd prior = (opposite / (opposite.sum() + 1e-300)).array() + 1e-12;
  const Matrix rate =
      (blocks.count.rowwise() + prior).cwiseQuotient(blocks.exposure.rowwise() + prior);
  Scoring scoring{zero_padded(Matrix(rate.array().log().transpose()), rate.cols(), width),
                  zero_padded(Matrix(rate.transpose()), rate.cols(), width),
                  {},
                  Vector::Constant(width, kImpossible)};
  scoring.per_effect = -scoring.rate.transpose().lazyProduct(opposite);
  scoring.log_share.head(n) = (partition.side[side].sizes.array() + 1e-9).log();
  return scoring;
}

// Sums over a run of nodes. Tables are as in Scoring.
struct RunSums {
  RowMatrix count;
  RowMatrix hidden;
  Vector sizes;
  Vector effects;
  double entropy = 0;
};

Vector cluster_effects(const Memberships& members, const Vector& effect) {
  Vector sums = Vector::Zero(members.posterior.cols());
  vectorised([&] {
    for (Index i = 0; i < effect.size(); ++i) {
      add_scaled(effect[i], &members.posterior(i, 0), sums.size(), sums.data());
    }
  });
  return sums.head(members.clusters());
}

void pass(const PooledMatrix& matrix, Side side, bool relabel, Partition& partition,
          const RunContext& context) {
  const PeriodSide& nodes = matrix.cells.side[side];
  Memberships& own = partition.side[side];
  const Memberships& opposite = partition.side[other(side)];
  const Vector opposite_effects = cluster_effects(opposite, matrix.effect[other(side)]);
  const Scoring scoring = relabel ? make_scoring(partition, side, opposite_effects) : Scoring();
  const Offset width = own.posterior.cols();
  const Offset other_width = opposite.posterior.cols();
  const bool has_unobserved = matrix.cells.n_unobserved() > 0;

  const std::vector<int> cuts = cut_profiles(nodes);
  const RowMatrix blank = RowMatrix::Zero(opposite.clusters(), width);
  std::vector<RunSums> runs(cuts.size() - 1,
                            {blank, blank, Vector::Zero(width), Vector::Zero(width)});
  context.parallel_for(static_cast<int>(runs.size()), [&](int r) {
    RunSums sums = runs[r];  // A copy, so that two threads never write to one cache line.
    Vector count(other_width);
    Vector hidden(other_width);
    const Strips counts{count.data(), 1, opposite.clusters(), other_width};
    const Strips hiddens{hidden.data(), has_unobserved ? 1 : 0, opposite.clusters(), other_width};
    vectorised([&] {
      for (int i = cuts[r]; i < cuts[r + 1]; ++i) {
        multiply_profile(nodes.positive, i, opposite.posterior.data(), other_width, count.data());
        multiply_profile(nodes.unobserved, i, opposite.posterior.data(), other_width,
                         hidden.data());
        double* posterior = &own.posterior(i, 0);
        const double effect = matrix.effect[side][i];
        if (relabel) {
          std::copy_n(scoring.log_share.data(), width, posterior);
          add_scaled(effect, scoring.per_effect.data(), width, posterior);
          add_product(counts, scoring.log_rate.data(), width, posterior);
          add_product(hiddens, scoring.rate.data(), width, posterior);
          sums.entropy += softmax(posterior, width);
        }
        add_scaled(1, posterior, width, sums.sizes.data());
        add_scaled(effect, posterior, width, sums.effects.data());
        add_outer(counts, posterior, width, sums.count.data());
        add_outer(hiddens, posterior, width, sums.hidden.data());
      }
    });
    runs[r] = std::move(sums);
  });

  RunSums& all = runs[0];
  for (std::size_t r = 1; r < runs.size(); ++r) {
    all.count += runs[r].count;
    all.hidden += runs[r].hidden;
    all.sizes += runs[r].sizes;
    all.effects += runs[r].effects;
    all.entropy += runs[r].entropy;
  }
  const Index n = own.clusters();
  own.sizes = all.sizes.head(n);
  if (relabel) own.entropy = all.entropy;
  const Matrix exposure = opposite_effects.lazyProduct(all.effects.head(n).transpose());
  const BlockTable blocks{all.count.leftCols(n), (exposure - all.hidden.leftCols(n)).cwiseMax(0)};
  partition.blocks = side == kCols ? blocks : blocks.transposed();
}

}  // namespace

Labels Memberships::labels() const {
  Labels labels(posterior.rows());
  for (Index i = 0; i < posterior.rows(); ++i) {
    const double* probability = &posterior(i, 0);
    labels[i] =
        static_cast<int>(std::max_element(probability, probability + clusters()) - probability);
  }
  return labels;
}

Memberships from_labels(const Labels& labels, int clusters) {
  Memberships members{RowMatrix::Zero(static_cast<Index>(labels.size()), padded(clusters)),
                      Vector::Zero(clusters)};
  for (Index i = 0; i < members.posterior.rows(); ++i) {
    if (labels[i] < 0) continue;
    members.posterior(i, labels[i]) = 1;
    members.sizes[labels[i]] += 1;
  }
  return members;
}

Memberships from_posterior(const RowMatrix& posterior, int clusters) {
  Memberships members{zero_padded<RowMatrix>(posterior, posterior.rows(), padded(clusters)),
                      posterior.leftCols(clusters).colwise().sum()};
  members.entropy = -posterior.unaryExpr([](double p) { return x_log_ratio(p, 1); }).sum();
  return members;
}

double Partition::bound() const {
  double value = information();
  for (const Memberships& members : side) {
    value += members.entropy;
    for (int q = 0; q < members.clusters(); ++q) {
      value += x_log_ratio(members.sizes[q], members.sizes.sum());
    }
  }
  return value;
}

void count_blocks(const PooledMatrix& matrix, Partition& partition, const RunContext& context) {
  pass(matrix, kCols, false, partition, context);
}

void update_side(const PooledMatrix& matrix, Side side, Partition& partition,
                 const RunContext& context) {
  pass(matrix, side, true, partition, context);
}

void improve(const PooledMatrix& matrix, Partition& partition, int sweeps,
             const RunContext& context, BySide<bool> held) {
  constexpr double kTolerance = 1e-3;  // As a part of the information.
  double before = 0;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const Side side : {kCols, kRows}) {
      if (!held[side]) update_side(matrix, side, partition, context);
    }
    context.tick();
    const double bound = partition.bound();
    if (sweep > 0 && bound - before <= kTolerance * partition.information()) return;
    before = bound;
  }
}

void merge_clusters(Partition& partition, Side side, const Labels& target) {
  const int n = *std::max_element(target.begin(), target.end()) + 1;
  const Memberships& old = partition.side[side];
  const BlockTable blocks = partition.blocks_from(side);
  const Matrix none = Matrix::Zero(n, blocks.count.cols());
  BlockTable merged{none, none};
  Memberships members{RowMatrix::Zero(old.posterior.rows(), padded(n)), Vector::Zero(n)};
  for (int q = 0; q < old.clusters(); ++q) {
    merged.count.row(target[q]) += blocks.count.row(q);
    merged.exposure.row(target[q]) += blocks.exposure.row(q);
    members.sizes[target[q]] += old.sizes[q];
  }
  for (Index i = 0; i < old.posterior.rows(); ++i) {
    for (int q = 0; q < old.clusters(); ++q) members.posterior(i, target[q]) += old.posterior(i, q);
  }
  partition.side[side] = std::move(members);
  partition.blocks = side == kRows ? merged : merged.transposed();
}

}  // namespace latentblocks::pooled
