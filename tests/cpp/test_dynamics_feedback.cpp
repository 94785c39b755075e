// The spline's forecast, and the neural ODEs that improve on it.
#include "share_series.h"

#include <numeric>

#include "dynamics/feedback_fit.h"

namespace latentblocks {
namespace {

// first, first + 1, and so on.
std::vector<double> times_from(Index first, Index n) {
  std::vector<double> time(n);
  std::iota(time.begin(), time.end(), static_cast<double>(first));
  return time;
}

// Rock, paper and scissors: each cluster grows at the cost of the next.
Matrix three_way_cycle(int n_periods) {
  Matrix shares(n_periods, 3);
  Eigen::Array3d now(0.6, 0.25, 0.15);
  for (int t = 0; t < n_periods; ++t) {
    shares.row(t) = now;
    for (int k = 0; k < 100; ++k) {
      now *= (0.005 * Eigen::Array3d(now[1] - now[2], now[2] - now[0], now[0] - now[1])).exp();
      now /= now.sum();
    }
  }
  return shares;
}

// The error of the first series' forecast for the last fifth of the periods, over the spline's.
double error_ratio(const std::vector<Matrix>& shares, const FeedbackOptions& options, int seed) {
  Random random(seed);
  const Index n_held = shares[0].rows() / 5;
  const Index n = shares[0].rows() - n_held;
  std::vector<Matrix> counts;
  for (const Matrix& own : shares) counts.push_back(draw_counts(own.topRows(n), 300, random));
  const std::optional<Feedback> feedback =
      fit_feedback(counts, times_from(0, n), options, random, RunContext());
  if (!feedback) return 1;
  const auto error = [&](const Matrix& forecast) {
    return (forecast - shares[0].bottomRows(n_held)).cwiseAbs().mean();
  };
  const SplineEnd end = end_of(smooth_series(counts[0], times_from(0, n)));
  return error(forecast_feedback(*feedback, times_from(n, n_held))[0]) /
         error(forecast_spline(end, times_from(n, n_held)));
}

FeedbackOptions untrained() {
  FeedbackOptions options;
  options.adam_steps = options.lbfgs_evaluations = 0;
  return options;
}

TEST_CASE("the spline halves the error of each period's own shares, and carries their trend on") {
  Random random(1);
  const Matrix truth = two_shares(45, [](int t) { return 0.04 * t - 1; });
  const Matrix counts = draw_counts(truth.topRows(40), 600, random);
  const SmoothedSeries smoothed = smooth_series(counts, times_from(0, 40));
  CHECK((shares_from_logits(smoothed.spline) - truth.topRows(40)).norm() <
        0.5 * (row_shares(counts) - truth.topRows(40)).norm());
  const Matrix ahead = forecast_spline(end_of(smoothed), times_from(40, 5));
  CHECK(largest_difference(ahead, truth.bottomRows(5)) < 0.5 * (truth(44, 0) - truth(39, 0)));
  CHECK(forecast_spline(end_of(smoothed), {1e9})(0, 0) < 0.9);
}

NEURAL_TEST_CASE("a trained ODE forecasts a cycle of three clusters, and an untrained one cannot") {
  for (const int seed : {1, 2, 3}) {
    CHECK(error_ratio({three_way_cycle(90)}, {}, seed) < 0.4);
    CHECK(error_ratio({three_way_cycle(90)}, untrained(), seed) == 1);
  }
}

NEURAL_TEST_CASE("two clusters can swing only with the state of another series") {
  const Matrix prey = two_shares(100, [](int t) { return std::sin(t / 3.0); });
  const Matrix hunters = two_shares(100, [](int t) { return std::cos(t / 3.0); });
  const double together = error_ratio({prey, hunters}, {}, 1);
  CHECK(together < 0.3);
  CHECK(together < 0.4 * error_ratio({prey}, {}, 1));
}

NEURAL_TEST_CASE("the ODE keeps a season while the level moves, if it is told the season") {
  const Matrix shares = two_shares(105, [](int t) { return 0.01 * t - (t % 7 >= 5 ? 1.5 : 0); });
  FeedbackOptions weekly;
  weekly.season = 7;
  const double told = error_ratio({shares}, weekly, 1);
  CHECK(told < 0.4);
  CHECK(told < 0.5 * error_ratio({shares}, {}, 1));
}

NEURAL_TEST_CASE("a field that has nothing to learn is dropped, and a short series gets none") {
  const auto has_field = [](const Matrix& counts) {
    return fit_feedback({counts}, times_from(0, counts.rows()), {}, Random(1), RunContext())
        .has_value();
  };
  Random random(3);
  CHECK_FALSE(has_field(draw_counts(Matrix::Constant(80, 3, 1.0 / 3), 500, random)));
  const Matrix alternation = 1e3 * two_shares(20, [](int t) { return t % 2; });
  CHECK(has_field(alternation));
  CHECK_FALSE(has_field(alternation.topRows(19)));
}

NEURAL_TEST_CASE("degenerate series give no feedback, or one with proper forecasts") {
  Random random(2);
  int n_kept = 0;
  for (int trial = 0; trial < 40; ++trial) {
    CAPTURE(trial);
    const int n = 20 + random.index(20);
    const std::vector<Matrix> counts{degenerate_counts(n, random), degenerate_counts(n, random)};
    std::vector<double> time(n);
    double now = 0;
    for (double& at : time) at = now += trial % 2 == 0 ? 1 : std::pow(10, 4 * random.uniform() - 2);
    const FeedbackOptions options{{4}, trial % 3 * 2.0, 5, 4};
    const std::optional<Feedback> feedback =
        fit_feedback(counts, time, options, random, RunContext());
    if (!feedback) continue;
    ++n_kept;
    CHECK(is_whole(*feedback));
    const std::vector<Matrix> ahead = forecast_feedback(*feedback, {now + 1, now + 1000});
    for (const int s : {0, 1}) check_shares(ahead[s], 2, counts[s].cols());
  }
  CHECK(n_kept > 0);
}

}  // namespace
}  // namespace latentblocks
