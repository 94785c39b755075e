#include "pooled/column_profiles.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace latentblocks::pooled {
namespace {

// Columns x width: the part of each column's counts that its cluster sends to each row cluster.
// `evenness` is the weight of what all the columns together send.
RowMatrix expected_parts(const Partition& partition, double evenness) {
  const Matrix& count = partition.blocks.count;
  const Memberships& cols = partition.side[kCols];
  const Offset width = partition.side[kRows].posterior.cols();
  RowMatrix by_cluster = RowMatrix::Constant(count.cols(), width, 1e-12);
  for (Index l = 0; l < count.cols(); ++l) {
    by_cluster.row(l).head(count.rows()) +=
        (1 - evenness) * count.col(l) / (count.col(l).sum() + 1e-300) +
        evenness * count.rowwise().sum() / (count.sum() + 1e-300);
  }
  RowMatrix parts = RowMatrix::Zero(cols.posterior.rows(), width);
  vectorised([&] {
    for (Index j = 0; j < parts.rows(); ++j) {
      add_product({&cols.posterior(j, 0), 1, cols.clusters(), cols.posterior.cols()},
                  by_cluster.data(), width, &parts(j, 0));
    }
  });
  return parts;
}

// Each row cluster as a law over the columns.
class ColumnProfiles {
 public:
  ColumnProfiles(const PooledMatrix& matrix, const Partition& partition, const RunContext& context)
      : count_(multiply(matrix, kCols, partition.side[kRows].posterior, context) +
               kPriorCount * expected_parts(partition, kEvenness)),
        total_(count_.colwise().sum()),
        log_share_(Vector::Constant(count_.cols(), kImpossible)) {
    const Vector& sizes = partition.side[kRows].sizes;
    log_share_.head(sizes.size()) = ((sizes.array() + 1e-9) / sizes.sum()).log();
  }

  // Rows x width: the log of each cluster's share times the likelihood of the row in it.
  RowMatrix scores(const PooledMatrix& rows, const RunContext& context) const {
    RowMatrix log_chance = count_.array().rowwise() / total_.transpose().array();
    vectorised([&] {
      for (Index k = 0; k < log_chance.size(); k += Pack::kSize) {
        log(Pack::load(log_chance.data() + k)).store(log_chance.data() + k);
      }
    });
    return multiply(rows, kRows, log_chance, context).rowwise() + log_share_.transpose();
  }

  // What row i's score in cluster q changes by, once the `part` that it has there is taken out.
  LATENTBLOCKS_INLINE double left_out(const PooledMatrix& matrix, int i, Index q,
                                      double part) const {
    const CompressedCells& cells = matrix.counts(kRows);
    Pack sum = {};
    for (int c = cells.start[i], end = cells.start[i + 1]; c < end; c += Pack::kSize) {
      Pack own = {};
      Pack all = Pack::all(1);
      for (int k = 0; k < std::min(Pack::kSize, end - c); ++k) {
        own.v[k] = cells.count[c + k];
        all.v[k] = count_(cells.neighbour[c + k], q);
      }
      sum += own * log(max(1.0 - own * part / all, Pack::all(1e-12)));
    }
    const double total = matrix.total[kRows][i];
    return sum.sum() - total * std::log(std::max(1 - part * total / total_[q], 1e-12));
  }

 private:
  static constexpr double kPriorCount = 15;  // The weight of the prior on a column, in counts.
  static constexpr double kEvenness = 0.3;   // A rare column's cluster is itself a guess.

  RowMatrix count_;
  Vector total_;
  Vector log_share_;
};

}  // namespace

bool columns_differ(const PooledMatrix& matrix, const Partition& partition,
                    const RunContext& context) {
  constexpr double kLeastExpected = 5;
  constexpr double kMostDispersion = 1.2;
  if (matrix.cells.n_unobserved() > 0 || partition.side[kRows].clusters() < 2) return false;
  const RowMatrix count = multiply(matrix, kCols, partition.side[kRows].posterior, context);
  const RowMatrix parts = expected_parts(partition, 0);
  // Neither real nor tempered counts have Poisson's variance, so it comes from their squares.
  const CompressedCells& cells = matrix.counts(kCols);
  const Vector certainty = partition.side[kRows].posterior.rowwise().squaredNorm();
  const double of_zeros = certainty.dot(matrix.effect[kRows].cwiseAbs2());
  double squares = 0;
  double noise = 0;
  for (Index j = 0; j < count.rows(); ++j) {
    const double total = matrix.total[kCols][j];
    if (total < kLeastExpected * partition.side[kRows].clusters()) continue;
    squares += (count.row(j) - total * parts.row(j)).squaredNorm() / total;
    const double effect = matrix.effect[kCols][j];
    double variance = of_zeros * effect * effect;
    for (int c = cells.start[j]; c < cells.start[j + 1]; ++c) {
      const int i = cells.neighbour[c];
      variance +=
          certainty[i] * cells.count[c] * (cells.count[c] - 2 * matrix.effect[kRows][i] * effect);
    }
    noise += variance * (1 - parts.row(j).squaredNorm()) / total;
  }
  return squares > kMostDispersion * noise;
}

double refine_rows(const PooledMatrix& matrix, Partition& partition, bool held,
                   const RunContext& context) {
  constexpr int kMostRounds = 12;
  constexpr double kSettled = 0.005;  // The part of the rows that still move.
  constexpr double kLeastPart = 0.01;
  Memberships& rows = partition.side[kRows];
  const std::vector<int> cuts = cut_profiles(matrix.cells.side[kRows]);
  Vector likelihood(matrix.n_nodes(kRows));
  for (int round = 0; round < kMostRounds; ++round) {
    const ColumnProfiles profiles(matrix, partition, context);
    RowMatrix scores = profiles.scores(matrix, context);
    context.parallel_for(static_cast<int>(cuts.size()) - 1, [&](int run) {
      vectorised([&] {
        for (int i = cuts[run]; i < cuts[run + 1]; ++i) {
          for (Index q = 0; q < rows.clusters(); ++q) {
            const double part = rows.posterior(i, q);
            if (part > kLeastPart) scores(i, q) += profiles.left_out(matrix, i, q, part);
          }
          likelihood[i] = scores.row(i).maxCoeff();
          softmax(&scores(i, 0), scores.cols());
          likelihood[i] -= std::log(scores.row(i).maxCoeff());
        }
      });
    });
    const double moved = (scores - rows.posterior).cwiseAbs().sum() / 2;
    rows = from_posterior(scores, rows.clusters());
    if (held) {
      count_blocks(matrix, partition, context);
    } else {
      update_side(matrix, kCols, partition, context);
    }
    context.tick();
    if (moved < kSettled * matrix.n_nodes(kRows)) break;
  }
  return likelihood.sum();
}

RowMatrix classify_rows(const PooledMatrix& matrix, const Partition& partition,
                        const PooledMatrix& fresh, const RunContext& context) {
  RowMatrix scores = ColumnProfiles(matrix, partition, context).scores(fresh, context);
  for (Index i = 0; i < scores.rows(); ++i) softmax(&scores(i, 0), scores.cols());
  return scores.leftCols(partition.side[kRows].clusters());
}

}  // namespace latentblocks::pooled
