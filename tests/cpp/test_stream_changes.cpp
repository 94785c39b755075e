// The change point detector, and the series that a stream gives it.
#include "stored_fit.h"

#include <Eigen/LU>
#include <algorithm>
#include <map>

#include "stream/detector.h"
#include "stream/watch.h"

namespace latentblocks::stream {
namespace {

struct History {
  std::vector<Detector> states;  // After each period.
  std::vector<int> raised;       // The starts of the changes. Periods count from 0.
};

// `series` is periods x coordinates. A coordinate is NaN until it begins.
History run_detector(const Matrix& series, const DetectorOptions& options = {},
                     double correlation = 0, double least_variance = 1e-12) {
  History history;
  Detector detector;
  for (int t = 0; t < series.rows(); ++t) {
    const Index n = series.row(t).array().isFinite().count();
    const Observation observation{t, series.row(t).head(n), Vector::Constant(n, least_variance),
                                  correlation};
    if (const auto change = observe(detector, observation, options)) {
      history.raised.push_back(change->start);
    }
    history.states.push_back(detector);
  }
  return history;
}

// Standard normal noise, whose level moves by `jump` from period `start` on.
Matrix jumping_series(int n_periods, int start, const std::vector<double>& jump, int seed) {
  Random random(seed);
  return tabulate(n_periods, jump.size(),
                  [&](int t, int k) { return random.normal() + (t >= start ? jump[k] : 0); });
}

struct Kriged {
  Vector mean;
  double variance;  // In units of the innovation's.
};

// The forecast of the next value of an AR(1) series with an unknown mean.
Kriged krige(const Matrix& past, double correlation) {
  const auto n = static_cast<int>(past.rows());
  const auto covariance = [&](int s, int t) {
    return std::pow(correlation, std::abs(s - t)) / (1 - correlation * correlation);
  };
  const Matrix system = tabulate(n + 1, n + 1, [&](int s, int t) {
    return s < n && t < n ? covariance(s, t) : (s == t ? 0 : 1);
  });
  const Vector target =
      tabulate(n + 1, 1, [&](int s, int) { return s < n ? covariance(s, n) : 1; });
  const Vector weights = system.fullPivLu().solve(target);
  return {tabulate(past.cols(), 1, [&](int k, int) { return past.col(k).dot(weights.head(n)); }),
          covariance(0, 0) - weights.dot(target)};
}

// In two dimensions, where the ratio of the gamma functions cancels the degrees of freedom.
double student_density(const Vector& error, const Matrix& scale, double freedom) {
  const double determinant = scale(0, 0) * scale(1, 1) - scale(0, 1) * scale(1, 0);
  const double distance = error.dot(scale.fullPivLu().solve(error));
  return std::pow(1 + distance / freedom, -(freedom + 2) / 2) / (2 * M_PI * std::sqrt(determinant));
}

TEST_CASE("run length probabilities are those of summing over every segmentation") {
  constexpr double kHazard = 0.2;
  constexpr int kWarmUp = 4;
  constexpr int kPeriods = 11;
  const Matrix series = jumping_series(kPeriods, 7, {2, -1.5}, 1);
  for (const double correlation : {0.4, 0.9}) {
    const std::vector<Detector> states = run_detector(series, {kHazard}, correlation).states;
    // The noise is shared by all runs, so it is taken from the state before each step.
    const Matrix steps = tabulate(kPeriods, kPeriods, [&](int t, int start) {
      if (t < kWarmUp || start > t) return kNan;
      const Detector& state = states[t - 1];
      REQUIRE(state.lag_product / (state.lag_square + 10) < correlation);
      const double n = state.errors[0];
      const Matrix noise =
          tabulate(2, 2, [&](int a, int b) { return state.scatter(a, b) / (a == b ? n : n + 4); });
      const bool opens = start == t;
      const Kriged forecast = opens ? Kriged{series.row(t - 1), 11}
                                    : krige(series.middleRows(start, t - start), correlation);
      return (opens ? kHazard : 1 - kHazard) *
             student_density(series.row(t).transpose() - forecast.mean, forecast.variance * noise,
                             n + 1);
    });
    std::map<int, double> by_start;
    double total = 0;
    for (int breaks = 0; breaks < 1 << (kPeriods - kWarmUp); ++breaks) {
      int start = 0;
      double weight = 1;
      for (int t = kWarmUp; t < kPeriods; ++t) {
        if ((breaks >> (t - kWarmUp) & 1) != 0) start = t;
        weight *= steps(t, start);
      }
      by_start[start] += weight;
      total += weight;
    }
    REQUIRE(states.back().runs.size() == by_start.size());
    auto run = states.back().runs.begin();
    for (const auto& [start, weight] : by_start) {
      CHECK(run->start == start);
      CHECK(run->log_probability == close_to(std::log(weight / total)));
      ++run;
    }
  }
}

TEST_CASE("a jump is raised once and a spike never, at any scale") {
  Matrix series = jumping_series(90, 60, {4, -4}, 2);
  series.row(29).setConstant(25);
  for (const double scale : {1e-4, 1.0, 1e6}) {
    CHECK(run_detector(7 + scale * series.array()).raised == std::vector{60});
  }
}

TEST_CASE("pruning bounds the runs and keeps the likely ones") {
  const Matrix series = jumping_series(120, 70, {5}, 3);
  DetectorOptions unpruned;
  unpruned.max_runs = 200;
  const Detector whole = run_detector(series, unpruned).states.back();
  const Detector pruned = run_detector(series).states.back();
  CHECK(pruned.runs.size() == 40);
  CHECK(whole.runs.size() > 100);
  std::map<int, double> exact;
  for (const Run& run : whole.runs) exact[run.start] = std::exp(run.log_probability);
  double moved = 0;
  for (const Run& run : pruned.runs) {
    moved += std::abs(exact.at(run.start) - std::exp(run.log_probability));
  }
  CHECK(moved < 0.03);
}

TEST_CASE("a constant series and a new coordinate raise nothing") {
  CHECK(run_detector(Matrix::Ones(40, 1), {}, 0, 1e-4).raised.empty());
  Matrix series = jumping_series(60, 0, {0, 10}, 4);
  series.col(1).head(25).setConstant(kNan);
  CHECK(run_detector(series).raised.empty());
}

WatchedPeriod period_of(int number, const std::vector<double>& sizes,
                        const std::vector<int>& parents = {-1, 0}) {
  return {number, vector_of(sizes), vector_of(sizes), parents, {}};
}

TEST_CASE("each cluster is watched against its parent, and a birth leaves the others alone") {
  Watch watch;
  watch_period(watch, period_of(0, {9, 29}), {});
  CHECK(largest_difference(watch.detector.previous, vector_of({std::log(3)})) < 1e-14);
  watch_period(watch, period_of(1, {9, 24, 5}, {-1, 0, 1}), {});
  watch_period(watch, period_of(2, {7, 24, 5, 2}, {-1, 0, 1, 0}), {});
  const Vector expected = vector_of({std::log(3), std::log(6.0 / 25), std::log(3.0 / 8)});
  CHECK(largest_difference(watch.detector.previous, expected) < 1e-14);
}

TEST_CASE("nodes that enter a series do not move its level") {
  Watch watch;
  WatchedPeriod entering = period_of(0, {9, 29});
  entering.next_sizes = vector_of({99, 49});
  watch_period(watch, entering, {});
  watch_period(watch, period_of(1, {99, 49}), {});
  CHECK(watch.detector.previous[0] == close_to(std::log(3)));
  watch_period(watch, period_of(2, {49, 99}), {});
  CHECK(watch.detector.previous[0] == close_to(std::log(3 * 4)));
}

TEST_CASE("a shift of steady shares is a change only if sampling cannot explain it") {
  const auto raised = [](double nodes) {
    Watch watch;
    std::vector<int> starts;
    for (int t = 0; t < 40; ++t) {
      const double share = t < 25 ? 0.5 : 0.52;
      const auto change =
          watch_period(watch, period_of(t, {share * nodes, (1 - share) * nodes}), {});
      if (change) starts.push_back(change->start);
    }
    return starts;
  };
  CHECK(raised(100).empty());
  CHECK(raised(1e4) == std::vector{25});
}

TEST_CASE("the detector is told the persistence of the labels") {
  constexpr int kNodes = 4000;
  Random random(5);
  for (const double persistence : {0.3, 0.8}) {
    Watch watch;
    std::vector<int> labels(kNodes);
    WatchedPeriod period = period_of(0, {kNodes / 2, kNodes / 2});
    for (; period.number < 30; ++period.number) {
      for (int& label : labels) {
        if (period.number == 0 || random.uniform() > persistence) label = random.index(2);
      }
      period.memberships.insert(period.memberships.begin(),
                                tabulate(kNodes, 2, [&](int i, int k) { return labels[i] == k; }));
      if (period.memberships.size() > 3) period.memberships.pop_back();
      watch_period(watch, period, {});
    }
    // One observation of an AR(1) series has the precision 1 - correlation^2.
    CHECK(std::abs(std::sqrt(1 - watch.detector.runs.back().seen[0]) - persistence) < 0.05);
  }
}

TEST_CASE("a period whose parts do not match cannot be watched") {
  WatchedPeriod period = period_of(0, {9, 29});
  SUBCASE("no clusters") { period = period_of(0, {}, {}); }
  SUBCASE("too few next sizes") { period.next_sizes = vector_of({38}); }
  SUBCASE("too few parents") { period.parents.pop_back(); }
  SUBCASE("no parent") { period.parents[1] = -1; }
  SUBCASE("its own parent") { period.parents[1] = 1; }
  SUBCASE("other nodes a period earlier") {
    period.memberships = {Matrix::Ones(3, 2), Matrix::Ones(2, 2)};
  }
  SUBCASE("too many periods") { period.memberships.assign(4, Matrix::Ones(3, 2)); }
  Watch watch;
  CHECK_THROWS_AS(watch_period(watch, period, {}), DamagedFit);
}

TEST_CASE("the parts of the sparsity's series recover it from the number of non-zeros") {
  const Matrix rows = matrix_of({{1, 0}, {0.3, 0.7}, {0, 1}});
  const Vector row_effects = vector_of({1, 4, 0.2});
  const Vector col_effects = vector_of({0.5, 2});
  const Matrix intensity = matrix_of({{0.3}, {2}});
  const zipdlbm::StoredSide row_side(rows, row_effects);
  const zipdlbm::StoredSide col_side(Matrix::Ones(2, 1), col_effects);
  const CountTable unobserved({matrix_of({{0, 0}, {0, kNan}, {0, 0}})});
  for (const CountLaw& law : CountLaw::all()) {
    zipdlbm::Estimates fit = fit_of(row_side, col_side, intensity, 0.9, law);
    fit.unobserved = unobserved.cells();
    const Matrix chances = tabulate(3, 2, [&](int i, int j) {
      const auto in = [&](int q) {
        return rows(i, q) * law.nonzero_chance(intensity(q) * row_effects[i] * col_effects[j]);
      };
      return i == 1 && j == 1 ? 0 : in(0) + in(1);
    });
    // The second part keeps a twentieth of the first.
    const auto check = [&](double nonzeros, double live) {
      const Vector expected = vector_of({live, 5 - live + live / 20});
      CHECK(largest_difference(sparsity_parts(fit, nonzeros), expected) < 1e-12);
    };
    check(0, 0);
    check(0.6 * chances.sum(), 0.6 * 5);
    check(5, 5);
  }
}

}  // namespace
}  // namespace latentblocks::stream
