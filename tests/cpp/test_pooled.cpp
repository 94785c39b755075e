// The pooled matrix and its variational EM, against dense transcriptions of their formulas.
#include "support.h"

#include "pooled/column_profiles.h"
#include "pooled/starts.h"

namespace latentblocks::pooled {
namespace {

// Uneven margins, and 3 x 2 blocks whose labels are the node's number modulo that.
Matrix block_counts(int rows, int cols, Random& random) {
  const Matrix intensity = matrix_of({{3, 0.3}, {0.3, 3}, {1, 1}});
  return tabulate(rows, cols, [&](int i, int j) {
    const double rate = intensity(i % 3, j % 2) * (0.5 + i % 4) * (0.3 + 0.2 * (j % 5));
    return static_cast<double>(random.binomial(1000, rate / 1000));
  });
}

PooledMatrix pool(const std::vector<Matrix>& counts) {
  const RunContext context;
  return pool_periods(CountTable(counts).compress(EmptyNodes::kSeparate, context), context);
}

Matrix dense(const PooledMatrix& matrix, Side side = kRows) {
  Matrix counts = Matrix::Zero(matrix.n_nodes(side), matrix.n_nodes(other(side)));
  const CompressedCells& cells = matrix.counts(side);
  for (int i = 0; i < counts.rows(); ++i) {
    for (int c = cells.start[i]; c < cells.start[i + 1]; ++c) {
      counts(i, cells.neighbour[c]) = cells.count[c];
    }
  }
  return counts;
}

Matrix dense(const Memberships& members) { return members.posterior.leftCols(members.clusters()); }

Matrix means_without_blocks(const PooledMatrix& matrix) {
  return matrix.effect[kRows].lazyProduct(matrix.effect[kCols].transpose());
}

Partition random_partition(const PooledMatrix& matrix, Clusters clusters, Random& random) {
  Partition partition;
  for (const Side side : kSides) {
    const Matrix weights = tabulate(matrix.n_nodes(side), clusters[side],
                                    [&](int, int) { return random.gamma(0.5, 1); });
    partition.side[side] = from_posterior(row_shares(weights), clusters[side]);
  }
  count_blocks(matrix, partition, RunContext());
  return partition;
}

TEST_CASE("pooling adds the periods up, and the effects give back the totals") {
  Random random(1);
  const std::vector<Matrix> counts{block_counts(12, 10, random), block_counts(12, 10, random)};
  const PooledMatrix matrix = pool(counts);
  const Matrix sum = counts[0] + counts[1];
  CHECK(largest_difference(dense(matrix), sum) == 0);
  CHECK(largest_difference(dense(matrix, kCols), sum.transpose()) == 0);
  const Matrix expected = sum.rowwise().sum().lazyProduct(sum.colwise().sum()) / sum.sum();
  CHECK(largest_difference(means_without_blocks(matrix), expected) < 1e-9);
}

TEST_CASE("an unobserved cell is not taken for a zero") {
  const Matrix whole = tabulate(8, 6, [](int i, int j) { return (i + 1.0) * (j + 2); });
  Matrix counts = whole;
  counts(0, 5) = counts(7, 1) = counts(3, 3) = kNan;
  CHECK(largest_difference(means_without_blocks(pool({counts})), whole) < 0.1);
}

TEST_CASE("tempering one period damps bursts, and then shortens the long rows") {
  Random random(2);
  Matrix counts = block_counts(11, 10, random);
  counts(4, 4) = 1e6;
  Matrix expected = tabulate(11, 10, [&](int i, int j) {
    const double x = counts(i, j);
    const double in_row = counts.row(i).sum() - x;
    const double in_col = counts.col(j).sum() - x;
    const double scale = 1 + in_row * in_col / (counts.sum() - in_row - in_col - x);
    return scale * std::log2(1 + x / scale);
  });
  Vector totals = expected.rowwise().sum();
  std::sort(totals.data(), totals.data() + 11);
  for (int i = 0; i < 11; ++i) {
    expected.row(i) *= std::sqrt(std::min(1.0, totals[5] / expected.row(i).sum()));
  }
  PooledMatrix matrix = pool({counts});
  temper(matrix, RunContext());
  CHECK(largest_difference(dense(matrix), expected) < 1e-6);
  CHECK(largest_difference(dense(matrix, kCols), expected.transpose()) < 1e-6);
  CHECK(expected(4, 4) < 100);
}

TEST_CASE("over several periods the counts are damped, and divided by their dispersion") {
  Random random(3);
  for (const double batch : {1.0, 4.0}) {
    std::vector<Matrix> counts;
    for (int t = 0; t < 3; ++t) {
      counts.push_back(
          tabulate(200, 200, [&](int, int) { return batch * random.binomial(1000, 5e-5); }));
    }
    PooledMatrix matrix = pool(counts);
    const double periods = 0.15 / (1 - std::pow(0.95, 3));
    CHECK(matrix.recurrence == close_to(periods, 0.02));
    const double scale = periods * (1 + 0.15 * batch);
    const double damped = scale * std::log1p(batch / scale) / (periods * std::log1p(1 / periods));
    CHECK(matrix.dispersion == close_to(damped, 0.1));
    const double before = matrix.total[kRows].sum();
    temper(matrix, RunContext());
    CHECK(matrix.total[kRows].sum() < 1.1 * before / batch);
  }
}

TEST_CASE("a pooled sweep is the variational E-step, and its blocks are the posteriors' sums") {
  Random random(4);
  const Matrix counts = block_counts(15, 12, random);
  const PooledMatrix matrix = pool({counts});
  const Matrix mean = means_without_blocks(matrix);
  Partition partition = random_partition(matrix, {5, 3}, random);
  const Matrix cols = dense(partition.side[kCols]);
  const auto block_sums = [&](const Matrix& cells) -> Matrix {
    return dense(partition.side[kRows]).transpose().lazyProduct(cells).eval().lazyProduct(cols);
  };
  // Each row cluster has one count without preference.
  const Matrix prior = block_sums(mean).colwise().sum().replicate(5, 1) / mean.sum();
  const Matrix rate = (block_sums(counts) + prior).cwiseQuotient(block_sums(mean) + prior);
  const Matrix expected = softmax(tabulate(15, 5, [&](int i, int q) {
    double score = std::log(dense(partition.side[kRows]).col(q).sum());
    for (int j = 0; j < 12; ++j) {
      for (int l = 0; l < 3; ++l) {
        score += cols(j, l) * (counts(i, j) * std::log(rate(q, l)) - mean(i, j) * rate(q, l));
      }
    }
    return score;
  }));
  update_side(matrix, kRows, partition, RunContext());
  CHECK(largest_difference(dense(partition.side[kRows]), expected) < 1e-7);
  CHECK(largest_difference(partition.blocks.count, block_sums(counts)) < 1e-9);
  CHECK(largest_difference(partition.blocks.exposure, block_sums(mean)) < 1e-9);
  const double entropy = -(expected.array() * expected.array().log()).sum();
  CHECK(partition.side[kRows].entropy == close_to(entropy, 1e-6));

  merge_clusters(partition, kRows, {0, 1, 0, 2, 1});
  CHECK(largest_difference(partition.blocks.count, block_sums(counts)) < 1e-9);
}

TEST_CASE("a cross keeps the largest groups on which two partitions agree") {
  const Memberships child =
      intersect(from_labels({0, 0, 0, 1, 1}, 2), from_labels({0, 1, 1, 1, 1}, 2),
                vector_of({1, 2, 2, 3, 3}), 2);
  CHECK(largest_difference(dense(child), matrix_of({{0, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 0}})) == 0);
}

TEST_CASE("a row's own rare columns do not hold it in the wrong cluster") {
  // Two topics have 10 common columns each. Row 0 has just one of those, and 30 to itself.
  const PooledMatrix matrix = pool({tabulate(400, 50, [](int i, int j) {
    if (i == 0) return j == 0 || j >= 20 ? 3.0 : 0.0;
    return j < 20 && i % 2 == j % 2 ? 3.0 : 0.0;
  })});
  Labels rows(400);
  for (int i = 0; i < 400; ++i) rows[i] = i % 2;
  Labels wrong = rows;
  wrong[0] = 1;
  Partition partition{{from_labels(wrong, 2), from_labels(Labels(50, 0), 1)}, {}};
  count_blocks(matrix, partition, RunContext());
  REQUIRE(classify_rows(matrix, partition, matrix, RunContext())(0, 1) > 0.99);
  refine_rows(matrix, partition, true, RunContext());
  CHECK(partition.side[kRows].labels() == rows);
}

}  // namespace
}  // namespace latentblocks::pooled
