// The neural ODE that smooths shares.
#include "share_series.h"

#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <cstdio>
#include <future>
#include <stdexcept>
#include <string>

#include "dynamics/ode.h"

namespace latentblocks {
namespace {

// step, 2 step, ..., n step.
std::vector<double> even_times(Index n, double step = 1) {
  std::vector<double> time;
  for (int t = 1; t <= n; ++t) time.push_back(t * step);
  return time;
}

OdeFit fit_at(const std::vector<double>& time, const Matrix& counts, const OdeOptions& options = {},
              const OdeNetwork* warm = nullptr, int seed = 1) {
  Random random(seed);
  return fit_ode(counts, time, options, warm, random, RunContext());
}

OdeFit fit(const Matrix& counts, const OdeOptions& options = {}, const OdeNetwork* warm = nullptr,
           int seed = 1) {
  return fit_at(even_times(counts.rows()), counts, options, warm, seed);
}

OdeOptions with_steps(int adam_steps, int lbfgs_evaluations, OdeOptions options = {}) {
  options.adam_steps = adam_steps;
  options.lbfgs_evaluations = lbfgs_evaluations;
  return options;
}

bool identical(const OdeFit& a, const OdeFit& b) {
  return a.network.field.weights == b.network.field.weights &&
         a.network.trend.last_state == b.network.trend.last_state &&
         a.network.restarts == b.network.restarts && largest_difference(a.shares, b.shares) == 0;
}

double mean_error(const Matrix& a, const Matrix& b) { return (a - b).cwiseAbs().mean(); }

// The log likelihood that `shares` give up against each period's own shares.
double likelihood_lost(const Matrix& counts, const Matrix& shares) {
  const Matrix own = row_shares(counts);
  double lost = 0;
  for (Index k = 0; k < counts.size(); ++k) {
    if (counts(k) > 0) lost += counts(k) * std::log(own(k) / shares(k));
  }
  return lost;
}

Matrix drifting_shares(int n) {
  return softmax(tabulate(n, 3, [&](int t, int k) {
    const double x = 1 - 2.0 * t / (n - 1);
    return std::array{x, x * x, 0.0}[k];
  }));
}

// Two dips, as the sparsity has at the rush hours.
Matrix dipping_counts(Random& random, double cells = 625681) {
  const auto logit = [](int t) {
    return 3 - 2 * std::exp(-std::pow(t - 2, 2) / 2) - 1.5 * std::exp(-std::pow(t - 11, 2) / 3);
  };
  return draw_counts(two_shares(16, logit), cells, random);
}

NEURAL_TEST_CASE("the ODE has at most half the error of each period's own shares") {
  Random random(1);
  const Matrix truth = drifting_shares(50);
  double ratios = 0;
  for (int trial = 0; trial < 5; ++trial) {
    const Matrix counts = draw_counts(truth, 600, random);
    ratios += mean_error(fit(counts).shares, truth) / mean_error(row_shares(counts), truth);
  }
  CHECK(ratios / 5 < 0.5);
}

NEURAL_TEST_CASE("one solution follows sharp dips that the counts leave in no doubt") {
  Random random(2);
  for (const double cells : {625681.0, 1e9}) {
    const Matrix counts = dipping_counts(random, cells);
    const OdeFit result = fit(counts);
    CHECK(likelihood_lost(counts, result.shares) < 16);
    CHECK(result.network.restarts.empty());
  }
}

std::vector<double> transcribed_field(const Perceptron& field, std::vector<double> signal) {
  auto weight = field.weights.begin();
  for (std::size_t layer = 1; layer < field.widths.size(); ++layer) {
    for (double& x : signal) x = layer > 1 ? std::tanh(x) : x;
    signal.push_back(1);
    std::vector<double> output(field.widths[layer]);
    for (const double x : signal) {
      for (double& unit : output) unit += x * *weight++;
    }
    signal = output;
  }
  return signal;
}

NEURAL_TEST_CASE("the shares are the Euler solution of the stored network") {
  Random random(3);
  std::vector<double> time{2};
  while (time.size() < 20) time.push_back(time.back() + 1 + 2 * random.uniform());
  const auto [network, shares] =
      fit_at(time, draw_counts(drifting_shares(20), 600, random), {{7, 5}});
  Matrix state = shares.row(0).array().log();
  for (int t = 0; t < 19; ++t) {
    std::vector<double> input(4, 2 * (time[t] - time[0]) / (time[19] - time[0]) - 1);
    for (int k = 0; k < 3; ++k) input[k] = (state(k) - network.centre[k]) / network.spread[k];
    const std::vector<double> slope = transcribed_field(network.field, input);
    for (int k = 0; k < 3; ++k) {
      state(k) += (time[t + 1] - time[t]) * network.speed[k] * slope[k] / network.trend.time_unit;
    }
    CHECK(largest_difference(softmax(state), shares.row(t + 1)) < 1e-9);
  }
}

NEURAL_TEST_CASE(
    "Adam and L-BFGS each improve a network too small to fit by its last layer alone") {
  Random random(4);
  const Matrix counts = draw_counts(
      two_shares(30, [](int t) { return 0.5 * std::sin((t + 1) / 4.0); }), 3000, random);
  const auto cost = [&](int adam, int lbfgs) {
    const OdeFit result = fit(counts, with_steps(adam, lbfgs, {{4, 4}}));
    return likelihood_lost(counts, result.shares) + 6.0 * result.network.restarts.size();
  };
  const double untrained = cost(0, 0);
  CHECK(cost(300, 0) < untrained - 1);
  CHECK(cost(0, 300) < untrained - 1);
}

NEURAL_TEST_CASE("a long, rough series is followed by restarting the solution") {
  Random random(5);
  const Matrix counts =
      draw_counts(two_shares(200, [&](int) { return 8.5 + 0.4 * random.normal(); }), 1e7, random);
  const OdeFit result = fit(counts);
  CHECK_FALSE(result.network.restarts.empty());
  CHECK(likelihood_lost(counts, result.shares) < 3 * 200);
}

NEURAL_TEST_CASE("thousands of periods are smoothed") {
  Random random(6);
  const Matrix truth = two_shares(2000, [](int t) { return std::sin((t + 1) / 100.0); });
  const Matrix counts = draw_counts(truth, 200, random);
  CHECK(mean_error(fit(counts, with_steps(30, 10)).shares, truth) <
        0.5 * mean_error(row_shares(counts), truth));
}

NEURAL_TEST_CASE("a cluster can be empty at both ends") {
  Random random(7);
  const Matrix truth = tabulate(50, 3, [](int t, int k) {
    const double visitor = 0.3 * std::max(std::sin(-1.5 + (M_PI + 3) * t / 49), 0.0);
    return std::array{0.6 * (1 - visitor), 0.4 * (1 - visitor), visitor}[k];
  });
  const Vector share = fit(draw_counts(truth, 600, random)).shares.col(2);
  CHECK(share.head(8).maxCoeff() < 1.0 / 600);
  CHECK(share.tail(8).maxCoeff() < 1.0 / 600);
  CHECK(largest_difference(share, truth.col(2)) < 0.05);
}

NEURAL_TEST_CASE("periods without counts are bridged") {
  const Matrix truth = drifting_shares(20);
  Matrix counts = 5000 * truth;
  for (const int t : {0, 7, 8, 9, 19}) counts.row(t).setZero();
  CHECK(largest_difference(fit(counts).shares, truth) < 0.03);
}

NEURAL_TEST_CASE(
    "degenerate series give the ODE proper shares and forecasts that fit their counts") {
  Random random(8);
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const Matrix counts = degenerate_counts(std::array{1, 2, 3, 4, 9}[random.index(5)], random);
    std::vector<double> time(counts.rows());
    double now = 0;
    for (double& at : time) at = now += std::pow(10, 8 * random.uniform() - 4);
    const OdeFit result = fit_at(time, counts, with_steps(20, 10));
    check_shares(result.shares, counts.rows(), counts.cols());
    CHECK(likelihood_lost(counts, result.shares) < 15 * counts.size());
    CHECK(is_whole(result.network));
    check_shares(forecast_ode(result.network, {now + 1, now + 1e12}), 2, counts.cols());
  }
}

NEURAL_TEST_CASE("a warm start is used when it has the right shape, and a seed fixes the rest") {
  Random random(9);
  const Matrix counts = dipping_counts(random);
  const OdeFit cold = fit(counts);
  CHECK(identical(fit(counts), cold));
  CHECK_FALSE(identical(fit(counts, {}, nullptr, 2), cold));

  const Matrix moved = dipping_counts(random);
  const OdeFit warm = fit(moved, {}, &cold.network);
  CHECK(identical(fit(moved, {}, &cold.network, 2), warm));
  CHECK(likelihood_lost(moved, warm.shares) < 16);
  const Matrix wider = tabulate(16, 3, [&](int t, int k) { return k < 2 ? counts(t, k) : 1; });
  CHECK(identical(fit(wider, {}, &cold.network), fit(wider)));
}

NEURAL_TEST_CASE("the published two layers of 200 can be trained") {
  Random random(10);
  const Matrix counts = dipping_counts(random);
  const OdeFit result = fit(counts, {{200, 200}});
  CHECK(result.network.field.widths == std::vector{3, 200, 200, 2});
  CHECK(likelihood_lost(counts, result.shares) < 16);
}

NEURAL_TEST_CASE("a forecast carries a trend on, and then levels off") {
  const Matrix truth = two_shares(35, [](int t) { return 0.04 * (t + 1); });
  const auto [network, shares] = fit_at(even_times(30, 10), 1e4 * truth.topRows(30));
  const Matrix ahead = forecast_ode(network, {310, 320, 330, 340, 350});
  CHECK(largest_difference(ahead, truth.bottomRows(5)) < 0.3 * (truth(34, 0) - truth(29, 0)));
  CHECK(largest_difference(forecast_ode(network, {330}), ahead.row(2)) < 1e-12);
  CHECK(largest_difference(forecast_ode(network, {300}), shares.row(29)) < 1e-12);
  CHECK(forecast_ode(network, {1e9})(0, 0) < 0.95);
}

NEURAL_TEST_CASE("the forecast of a series that jumps about stays within its range") {
  Random random(11);
  const auto [network, shares] =
      fit(draw_counts(two_shares(24, [&](int) { return random.normal(); }), 1e5, random));
  const Matrix ahead = forecast_ode(network, even_times(60)).bottomRows(36);
  CHECK(largest_difference(ahead.col(0), Vector::Constant(36, shares(23, 0))) < 0.1);
}

NEURAL_TEST_CASE("a bad series or a bad layer is an error that names the fault") {
  const auto error_of = [](const std::vector<double>& time, double count, int units) {
    try {
      fit_at(time, Matrix::Constant(3, 2, count), {{units}});
    } catch (const std::invalid_argument& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  CHECK(error_of({1, 1, 2}, 5, 4).find("increasing") != std::string::npos);
  CHECK(error_of({1, 2, 3}, kNan, 4).find("finite") != std::string::npos);
  CHECK(error_of({1, 2, 3}, 5, 0).find("at least one unit") != std::string::npos);
}

NEURAL_TEST_CASE("an ODE with damaged parts is not whole") {
  OdeNetwork network = fit(Matrix::Constant(3, 2, 5), with_steps(0, 0)).network;
  REQUIRE(is_whole(network));
  SUBCASE("a weight too few") { network.field.weights.pop_back(); }
  SUBCASE("a weight that is not a number") { network.field.weights[3] = kNan; }
  SUBCASE("no hidden layer") { network.field = {{3, 2}, std::vector<double>(8)}; }
  SUBCASE("an empty layer") { network.field = {{3, 0, 2}, std::vector<double>(2)}; }
  SUBCASE("no input for the clock") { network.field = {{2, 1, 2}, std::vector<double>(7)}; }
  SUBCASE("a short centre") { network.centre.pop_back(); }
  SUBCASE("a short spread") { network.spread.pop_back(); }
  SUBCASE("a short speed") { network.speed.pop_back(); }
  SUBCASE("a short state") { network.trend.last_state.pop_back(); }
  SUBCASE("a state that is not a number") { network.trend.last_state[0] = kNan; }
  SUBCASE("no spread") { network.spread[0] = 0; }
  SUBCASE("a last time that is not a number") { network.trend.last_time = kNan; }
  SUBCASE("no unit of time") { network.trend.time_unit = 0; }
  SUBCASE("a pace that never dies away") { network.trend.damping = 1; }
  SUBCASE("a damping that is not a number") { network.trend.damping = kNan; }
  CHECK_FALSE(is_whole(network));
}

#ifndef _WIN32
NEURAL_TEST_CASE("a forked child trains after its parent has") {
  Random random(12);
  const Matrix counts = dipping_counts(random);
  // In R, each fit runs on a thread of its own.
  const auto train = [&] {
    return std::async(std::launch::async, [&] { return fit(counts); }).get();
  };
  const OdeFit parent = train();
  std::fflush(stdout);  // Or the child may print it again.
  const pid_t child = fork();
  REQUIRE(child >= 0);
  if (child == 0) {
    alarm(300);  // Ends a child that hangs.
    _exit(identical(train(), parent) ? 0 : 1);
  }
  int status = -1;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(status == 0);
}
#endif

}  // namespace
}  // namespace latentblocks
