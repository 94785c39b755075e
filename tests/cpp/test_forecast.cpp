// Forecasts of totals, blocks and cells.
#include "support.h"

#include "forecast/counts.h"

namespace latentblocks::forecast {
namespace {

constexpr std::array kWeek{1.0, 1.1, 1.1, 1.2, 1.0, 0.5, 0.4};

Vector weekly(int n, const std::function<double(int)>& level) {
  return tabulate(n, 1, [&](int t, int) { return level(t) * kWeek[t % 7]; });
}

double log_error(const Matrix& forecast, const Vector& outcome) {
  return ((forecast.col(0).array() + 1) / (outcome.array() + 1)).log().abs().mean();
}

TEST_CASE("an exact season is repeated, and is flattened if the season is not told") {
  const Vector counts = weekly(84, [](int) { return 1000; });
  CHECK(log_error(forecast_series(counts.head(70), {14, 7}).value, counts.tail(14)) < 0.005);
  CHECK(log_error(forecast_series(counts.head(70), {14, 1}).value, counts.tail(14)) > 0.2);
}

TEST_CASE("growth is carried on, but not for ever") {
  const Vector counts = weekly(91, [](int t) { return 1000 * std::exp(0.01 * t); });
  const Matrix ahead = forecast_series(counts.head(84), {700, 7}).value;
  CHECK(log_error(ahead.topRows(7), counts.tail(7)) < 0.02);
  CHECK(ahead.maxCoeff() < 1.3 * counts.maxCoeff());
}

TEST_CASE("a closed day or a burst passes, and a lasting shift is followed") {
  Random random(1);
  const Vector counts = weekly(77, [&](int) { return 1000 * std::exp(0.05 * random.normal()); });
  for (const double factor : {0.0, 20.0}) {
    Vector odd = counts.head(70);
    odd[69] *= factor;
    odd[66] *= factor;
    CHECK(log_error(forecast_series(odd, {7, 7}).value, counts.tail(7)) < 0.1);
  }
  Vector shifted = counts;
  shifted.tail(21) *= 3;
  CHECK(log_error(forecast_series(shifted.head(70), {7, 7}).value, shifted.tail(7)) < 0.15);
  Vector born = counts;
  born.head(56).setZero();
  CHECK(log_error(forecast_series(born.head(70), {7, 7}).value, born.tail(7)) < 0.4);
}

TEST_CASE("unknown periods keep the season in step") {
  Vector counts = weekly(77, [](int) { return 1000; });
  const Vector outcome = counts.tail(7);
  for (const int t : {0, 1, 9, 30, 31, 32, 66, 69}) counts[t] = kNan;
  CHECK(log_error(forecast_series(counts.head(70), {7, 7}).value, outcome) < 0.05);
}

TEST_CASE("intervals hold their level, for noise and for a random walk, and beat last week") {
  Random random(2);
  for (const double wander : {0.0, 0.08}) {
    for (const double level : {0.5, 0.8, 0.95}) {
      CAPTURE(wander);
      CAPTURE(level);
      double covered = 0, error = 0, naive_error = 0;
      for (int trial = 0; trial < 150; ++trial) {
        double walk = 0;
        const Vector counts = weekly(91, [&](int) {
          walk += wander * random.normal();
          return 1e4 * std::exp(walk + 0.1 * random.normal());
        });
        const Forecast ahead = forecast_series(counts.head(84), {7, 7, level});
        const Eigen::ArrayXXd outcome = counts.tail(7);
        covered += (ahead.lower.array() <= outcome && outcome <= ahead.upper.array()).count();
        error += log_error(ahead.value, outcome);
        naive_error += log_error(counts.segment(77, 7), outcome);
      }
      CHECK(std::abs(covered / (150 * 7) - level) < 0.08);
      CHECK(error < 0.9 * naive_error);
    }
  }
}

TEST_CASE("degenerate series give ordered limits, or none if they are too short") {
  Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    CAPTURE(trial);
    const double scale = std::array{0.0, 1e-3, 1.0, 1e15}[random.index(4)];
    const double filled = random.uniform();
    const Vector counts = tabulate(1 + random.index(40), 1, [&](int, int) {
      return random.uniform() < filled ? scale * random.gamma(0.3) : 0;
    });
    const Forecast ahead = forecast_series(counts, {30, 1 + random.index(24), random.uniform()});
    CHECK((ahead.value.allFinite() && ahead.value.minCoeff() >= 0));
    if (counts.size() < 3) {
      CHECK(ahead.upper.array().isNaN().all());
    } else {
      CHECK(
          (ahead.lower.array() <= ahead.value.array() && ahead.value.array() <= ahead.upper.array())
              .all());
    }
  }
}

// Counts between 12 rows and 10 columns, each in two clusters by its parity.
class Log {
 public:
  static constexpr int kRowCount = 12, kColCount = 10;

  Log(int n_periods, const std::function<double(int, int, int)>& count)
      : totals_(Vector::Zero(n_periods)) {
    for (int t = 0; t < n_periods; ++t) {
      for (int c = 0; c < kRowCount * kColCount; ++c) {
        const BySide<int> node{c % kRowCount, c / kRowCount};
        const double value = count(node[kRows], node[kCols], t);
        if (t == 0)
          for (const Side side : kSides) all_cells[side].push_back(node[side]);
        if (value == 0) continue;
        for (const Side side : kSides) {
          node_[side].push_back(node[side] + 1);
          cluster_[side].push_back(node[side] % 2);
        }
        period_.push_back(t + 1);
        count_.push_back(value);
        totals_[t] += value;
      }
    }
  }

  History history() const {
    const CellList cells{
        {node_[kRows].data(), node_[kCols].data()}, period_.data(), count_.data(), count_.size()};
    return {totals_, cells, cluster_, {kRowCount, kColCount}, {2, 2}};
  }

  BySide<std::vector<int>> all_cells;

 private:
  Vector totals_;
  BySide<std::vector<int>> node_, cluster_;
  std::vector<int> period_;
  std::vector<double> count_;
};

double poisson(double mean, Random& random) {
  return static_cast<double>(random.binomial(1000000, mean / 1e6));
}

TEST_CASE("each block keeps its own season, and blocks and cells add up to the total") {
  const auto mean = [](int i, int j, int t) {
    return (1 + i / 2) * (i % 2 == j % 2 ? 20 * kWeek[t % 7] : 5 / kWeek[t % 7]);
  };
  const Log log(63, mean);
  const Request request{7, 7};
  const Forecast blocks = forecast_blocks(log.history(), request, RunContext());
  const Matrix truth = block_totals(log.history()).bottomRows(7);
  CHECK(truth(0, 0) == doctest::Approx(21 * 5 * 20));
  CHECK(truth(6, 1) == doctest::Approx(21 * 5 * 5 / 0.4));
  CHECK((blocks.value.array() / truth.array()).log().abs().maxCoeff() < 0.01);
  const Matrix total = forecast_series(log.history().totals, request).value;
  CHECK(largest_difference(blocks.value.rowwise().sum(), total) < 1e-6);
  const Forecast cells = forecast_cells(log.history(), log.all_cells, request, RunContext());
  CHECK(largest_difference(cells.value.rowwise().sum(), total) < 1e-3);
  CHECK(cells.value(5, 3) == doctest::Approx(mean(3, 0, 68)).epsilon(0.01));
}

TEST_CASE("a row that changes its cluster changes no cell's forecast") {
  const Log log(30, [](int i, int j, int) { return (1 + i) * (i % 2 == j % 2 ? 9 : 1); });
  History moved = log.history();
  for (std::size_t c = 0; c < moved.cells.size; ++c) {
    if (moved.cells.node[kRows][c] == 12 && moved.cells.period[c] > 20) moved.cluster[kRows][c] = 0;
  }
  const auto value = [&](const History& history) {
    return forecast_cells(history, log.all_cells, {1, 1}, RunContext()).value;
  };
  CHECK(largest_difference(value(moved), value(log.history())) == 0);
}

TEST_CASE("a cell keeps a season of its own, which its block lacks") {
  const auto mean = [](int i, int j, int t) { return (i / 2 + j / 2 + t) % 2 == 0 ? 30.0 : 10.0; };
  const Log log(20, mean);
  const Forecast cells = forecast_cells(log.history(), log.all_cells, {3, 2}, RunContext());
  for (int h = 0; h < 3; ++h) CHECK(std::abs(cells.value(h, 0) - mean(0, 0, 20 + h)) < 1);
}

TEST_CASE("a cell follows its blocks where they are right, and its own past where they are not") {
  for (const double shape : {1e6, 1.0}) {
    CAPTURE(shape);
    Random random(4);
    const Matrix rate = tabulate(Log::kRowCount, Log::kColCount, [&](int i, int j) {
      return (i % 2 == j % 2 ? 8 : 2) * random.gamma(shape, shape);
    });
    Matrix sum = Matrix::Zero(rate.rows(), rate.cols());
    const Log log(10, [&](int i, int j, int) {
      const double count = poisson(rate(i, j), random);
      sum(i, j) += count;
      return count;
    });
    const Forecast cells = forecast_cells(log.history(), log.all_cells, {1, 1}, RunContext());
    const Eigen::Map<const Matrix> value(cells.value.data(), rate.rows(), rate.cols());
    const Matrix of_block =
        tabulate(rate.rows(), rate.cols(), [](int i, int j) { return i % 2 == j % 2 ? 8 : 2; });
    const double rival =
        shape > 1 ? 0.75 * (sum / 10 - rate).norm() : 0.25 * (of_block - rate).norm();
    CHECK((value - rate).norm() < rival);
    double covered = 0;
    for (Index c = 0; c < 20 * rate.size(); ++c) {
      const double count = poisson(rate(c % rate.size()), random);
      covered += cells.lower(c % rate.size()) <= count && count <= cells.upper(c % rate.size());
    }
    CHECK(std::abs(covered / (20 * rate.size()) - 0.87) < 0.08);
  }
}

}  // namespace
}  // namespace latentblocks::forecast
