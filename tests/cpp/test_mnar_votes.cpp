// The four states of a cell, and the terms of each ballot, against dense transcriptions.
#include "binary_data.h"

#include "mnar/ballot_terms.h"
#include "mnar/blocks.h"

namespace latentblocks::mnar {
namespace {

BinaryMatrix with_unlisted(const Matrix& states, CellState unlisted) {
  struct Cells {
    std::vector<int> row, col, state;
    ListedCells view() const { return {{row.data(), col.data()}, state.data(), state.size()}; }
  };
  Cells observed;
  Cells gaps;
  for (int j = 0; j < states.cols(); ++j) {
    for (int i = 0; i < states.rows(); ++i) {
      const int state = static_cast<int>(states(i, j));
      if (state == unlisted) continue;
      Cells& cells = state < kMissing ? observed : gaps;
      cells.row.push_back(i + 1);
      cells.col.push_back(j + 1);
      cells.state.push_back(state);
    }
  }
  const BySide<int> shape{static_cast<int>(states.rows()), static_cast<int>(states.cols())};
  return {observed.view(), shape, gaps.view(), unlisted};
}

TEST_CASE("counts and sums over cells are the same whichever state is unlisted") {
  Random random(1);
  const Matrix states = tabulate(7, 11, [&](int, int) { return random.index(kCellStates); });
  for (const CellState unlisted : {kZero, kMissing, kUnobservable}) {
    const BinaryMatrix data = with_unlisted(states, unlisted);
    CHECK(tabulate(7, 11, [&](int i, int j) { return data.state(i, j); }) == states);
    for (const Side side : kSides) {
      const RowMatrix points =
          tabulate(data.nodes(other(side)), 5, [&](int, int) { return random.uniform(); });
      const ByValue<RowMatrix> sums = data.sum_over_neighbours(side, points);
      const std::vector<RowMatrix> found{sums[0], sums[1],
                                         data.sum_over_missing(side, points, sums)};
      for (int state = 0; state < kCellStates; ++state) {
        const Matrix has = (oriented(states, side).array() == state).cast<double>();
        CHECK(data.count(state) == has.sum());
        CHECK(data.count(side, 2, state) == has.row(2).sum());
        if (state != kUnobservable) CHECK(largest_difference(found[state], has * points) < 1e-12);
      }
    }
  }
}

TEST_CASE("a ballot's chance is close to the mean over draws of its terms") {
  Random random(2);
  BallotTerms terms;
  terms.factors[kRows] = {matrix_of({{0.3, 1, 1, 0.8}}), matrix_of({{0.2, 0, 0, 0.3}})};
  terms.factors[kCols] = {matrix_of({{1, -0.4, 0.3, 1.2}}), matrix_of({{0, 0.3, 0.2, 0.4}})};
  const auto draw = [&](Side side, int k) {
    const NodeFactors& own = terms.factors[side];
    return own.mean(0, k) + std::sqrt(own.variance(0, k)) * random.normal();
  };
  constexpr int kDraws = 100000;
  double sum = 0;
  for (int k = 0; k < kDraws; ++k) {
    sum += logistic((1 + draw(kCols, 2)) * std::log(0.7 / 0.3) + draw(kRows, 0) + draw(kCols, 1) +
                    draw(kRows, 3) * draw(kCols, 3));
  }
  CHECK(std::abs(terms.chance(0, 0, 0.7) - sum / kDraws) < 0.01);
}

TEST_CASE("the ballot terms recover a planted level, sharpness and factor") {
  Random random(3);
  const auto normals = [&](int n) {
    return tabulate(n, 1, [&](int, int) { return random.normal(); });
  };
  const Matrix level = normals(300) * 0.7, place = normals(300);
  const Matrix popularity = normals(200) * 0.7, sharpness = normals(200) * 0.4, cut = normals(200);
  const Matrix x = tabulate(300, 200, [&](int i, int j) {
    const double block = (i + j) % 2 == 0 ? 2 : -2;
    return random.uniform() <
           logistic((1 + sharpness(j)) * block + level(i) + popularity(j) + place(i) * cut(j));
  });
  const BinaryMatrix data = as_binary(x);
  State state;
  for (const Side side : kSides) {
    state.posterior[side] = tabulate(data.nodes(side), 2, [](int i, int k) { return i % 2 == k; });
    state.parameters.effects[side].mean.setZero(data.nodes(side), 2);
  }
  const BallotTerms terms = fit_ballot_terms(data, state, false, random, RunContext(2));
  const auto correlation = [](const Vector& a, const Vector& b) {
    const auto unit = [](const Vector& v) { return (v.array() - v.mean()).matrix().normalized(); };
    return unit(a).dot(unit(b));
  };
  const RowMatrix& rows = terms.factors[kRows].mean;
  const RowMatrix& cols = terms.factors[kCols].mean;
  CHECK(correlation(rows.col(0), level) > 0.9);
  CHECK(correlation(cols.col(1), popularity) > 0.9);
  CHECK(correlation(cols.col(2), sharpness) > 0.9);
  const Index rank = rows.cols() - kLeadingTerms;
  const Matrix fitted = rows.rightCols(rank) * cols.rightCols(rank).transpose();
  const Matrix planted = place * cut.transpose();
  CHECK(fitted.cwiseProduct(planted).sum() > 0.85 * fitted.norm() * planted.norm());
}

}  // namespace
}  // namespace latentblocks::mnar
