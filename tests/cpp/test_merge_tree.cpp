// The tree of clusters and the tables that it is built from, against plain transcriptions.
#include "support.h"

#include <stdexcept>

#include "core/block_tables.h"
#include "core/merge_tree.h"

namespace latentblocks {
namespace {

BlockTable random_table(int clusters, Random& random) {
  const auto draw = [&](int, int) { return random.gamma(2, 0.1); };
  return {tabulate(clusters, 4, draw), tabulate(clusters, 4, draw)};
}

// The Poisson log likelihood at the best rates, when cluster q shares those of `group[q]`.
double shared_likelihood(const BlockTable& table, const Labels& group) {
  double value = 0;
  for (Index q = 0; q < table.count.rows(); ++q) {
    for (Index l = 0; l < table.count.cols(); ++l) {
      double count = 0;
      double exposure = 0;
      for (Index r = 0; r < table.count.rows(); ++r) {
        if (group[r] != group[q]) continue;
        count += table.count(r, l);
        exposure += table.exposure(r, l);
      }
      const double rate = count / exposure;
      value += table.count(q, l) * std::log(rate) - table.exposure(q, l) * rate;
    }
  }
  return value;
}

TEST_CASE("each merge of the tree is the least dissimilar of all pairs") {
  Random random(1);
  const BlockTable table = random_table(7, random);
  Labels group{0, 1, 2, 3, 4, 5, 6};
  const auto joined = [&](int a, int b) {
    Labels labels = group;
    std::replace(labels.begin(), labels.end(), b, a);
    return labels;
  };
  const auto dissimilarity = [&](int a, int b) {
    double x = 0;
    double y = 0;
    for (int q = 0; q < 7; ++q) {
      x += group[q] == a ? table.count.row(q).sum() : 0;
      y += group[q] == b ? table.count.row(q).sum() : 0;
    }
    const double most = x * std::log1p(y / x) + y * std::log1p(x / y);
    return (shared_likelihood(table, group) - shared_likelihood(table, joined(a, b))) /
           std::sqrt(most + 1);
  };
  const std::vector<TreeMerge> merges = merge_tree(table);
  REQUIRE(merges.size() == 6);
  double height = 0;
  for (const TreeMerge& merge : merges) {
    const double chosen = dissimilarity(merge.kept, merge.removed);
    for (const int a : group) {
      for (const int b : group) {
        if (a < b) CHECK(dissimilarity(a, b) >= chosen);
      }
    }
    height = std::max(height, chosen);
    CHECK(merge.height == close_to(height));
    group = joined(merge.kept, merge.removed);
  }
}

TEST_CASE("merges renumber the clusters in order, and may follow one another") {
  CHECK(merged_numbers({}, 3) == Labels{0, 1, 2});
  CHECK(merged_numbers({{2, 4, 0}, {0, 2, 0}}, 5) == Labels{0, 1, 0, 2, 0});
}

TEST_CASE("disjoint merges are the best that share no cluster, within both limits") {
  const std::vector<MergeProposal> proposals{{0, 1, 3}, {1, 2, 5}, {0, 3, 1}, {4, 5, -2}};
  const auto numbers = [&](double least, int most) {
    return merged_numbers(disjoint_merges(proposals, least, most), 6);
  };
  CHECK(numbers(-9, 9) == Labels{0, 1, 1, 0, 2, 2});
  CHECK(numbers(0, 9) == Labels{0, 1, 1, 0, 2, 3});
  CHECK(numbers(-9, 1) == Labels{0, 1, 1, 2, 3, 4});
}

TEST_CASE("the blocks of a labelling are sums over its observed cells") {
  Random random(2);
  std::vector<Matrix> counts;
  BySide<Labelling> labelling{Labelling{{}, 3}, Labelling{{}, 2}};
  for (int t = 0; t < 3; ++t) {
    counts.push_back(tabulate(
        9, 7, [&](int, int) { return random.uniform() < 0.1 ? kNan : random.index(4) * 1.0; }));
    labelling[kRows].labels.push_back(random_labels(9, 3, random));
    labelling[kCols].labels.push_back(random_labels(7, 2, random));
  }
  const auto periods = CountTable(counts).compress(EmptyNodes::kSeparate, RunContext());
  for (const bool corrected : {false, true}) {
    BlockTable expected{Matrix::Zero(3, 2), Matrix::Zero(3, 2)};
    for (int t = 0; t < 3; ++t) {
      const Matrix seen = counts[t].array().isNaN().select(0, counts[t]);
      for (int i = 0; i < 9; ++i) {
        for (int j = 0; j < 7; ++j) {
          if (std::isnan(counts[t](i, j))) continue;
          const int q = labelling[kRows].labels[t][i];
          const int l = labelling[kCols].labels[t][j];
          expected.count(q, l) += seen(i, j);
          expected.exposure(q, l) +=
              corrected ? seen.row(i).sum() * seen.col(j).sum() / seen.sum() : 1;
        }
      }
    }
    const BlockTable blocks = LabelledCounts(periods, labelling, corrected).blocks(kRows);
    CHECK(largest_difference(blocks.count, expected.count) < 1e-10);
    CHECK(largest_difference(blocks.exposure, expected.exposure) < 1e-10);
  }
  labelling[kCols].labels[1][0] = 2;
  CHECK_THROWS_AS(LabelledCounts(periods, labelling, true), std::invalid_argument);
}

}  // namespace
}  // namespace latentblocks
