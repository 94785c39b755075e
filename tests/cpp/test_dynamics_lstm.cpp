// The LSTM that forecasts shares.
#include "share_series.h"

#include <new>
#include <stdexcept>
#include <string>

#include "dynamics/lstm.h"

namespace latentblocks {
namespace {

LstmNetwork fresh_lstm(int hidden = LstmOptions().hidden) {
  Random random(1);
  return make_lstm({hidden}, random);
}

// Trains the network as a stream does in each period, and then forecasts.
Matrix step(LstmNetwork& network, const Matrix& counts, int horizon = 1,
            const LstmOptions& options = {}) {
  train_lstm(network, counts, options, RunContext());
  return forecast_lstm(network, counts, horizon);
}

// The squared error of the one-step forecasts in the later half of a series, over that of carrying
// the last value forward.
double forecast_error_ratio(const Matrix& counts, const LstmOptions& options = {}) {
  const Matrix shares = row_shares(counts);
  LstmNetwork network = fresh_lstm();
  double error = 0;
  double naive_error = 0;
  for (Index t = 1; t < counts.rows(); ++t) {
    const Index n = std::min<Index>(t, 12);
    const Matrix forecast = step(network, counts.middleRows(t - n, n), 1, options);
    if (t + 1 < counts.rows() / 2) continue;
    error += (forecast - shares.row(t)).squaredNorm();
    naive_error += (shares.row(t - 1) - shares.row(t)).squaredNorm();
  }
  return error / naive_error;
}

NEURAL_TEST_CASE("forecasts of a noisy level that shifts beat the last value, however sparse") {
  constexpr int kTrials = 12;  // The ratio of a single series has a standard deviation near 0.1.
  Random random(1);
  double even_ratio = 0;
  double sparse_ratio = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Matrix logit = tabulate(100, 1, [&](int t, int) {
      return (t < 30 ? 0 : t < 65 ? 0.7 : -0.2) + 0.2 * random.normal();
    });
    const Matrix even = softmax(tabulate(100, 3, [&](int t, int k) {
      return std::array{logit(t), 0.0, 0.3}[k];
    }));
    const Matrix sparse = two_shares(100, [&](int t) { return logit(t) + 8.5; });
    even_ratio += forecast_error_ratio(draw_counts(even, 350, random)) / kTrials;
    sparse_ratio += forecast_error_ratio(draw_counts(sparse, 1e9, random)) / kTrials;
  }
  CHECK(even_ratio < 0.9);
  CHECK(sparse_ratio < 0.9);
}

NEURAL_TEST_CASE("training teaches the LSTM a trend and an alternation") {
  const Matrix trend = 1e5 * two_shares(80, [](int t) { return -2 + 4 * t / 79.0; });
  const Matrix alternation = 1e3 * two_shares(80, [](int t) { return t % 2 - 0.5; });
  LstmOptions untrained;
  untrained.steps = 0;
  for (const Matrix& counts : {trend, alternation}) {
    CHECK(forecast_error_ratio(counts) < 0.25 * forecast_error_ratio(counts, untrained));
  }
}

// The forecast after each value of one cluster's log share, by a network of two units.
std::vector<double> transcribed_lstm(const Vector& x, const std::vector<double>& weights) {
  std::vector<double> level, surprise;
  for (Index t = 0; t < x.size(); ++t) {
    const double before = t == 0 ? x[0] : level.back();
    surprise.push_back(x[t] - before);
    level.push_back((before + x[t]) / 2);
  }
  const double spread = vector_of(surprise).norm() / std::sqrt(x.size());
  std::array<double, 2> memory{}, cell{};
  for (Index t = 0; t < x.size(); ++t) {
    std::array<double, 8> gates{};
    for (int g = 0; g < 8; ++g) {
      gates[g] = weights[g] * surprise[t] / spread + weights[8 + 2 * g] * memory[0] +
                 weights[9 + 2 * g] * memory[1] + weights[24 + g];
    }
    for (int u = 0; u < 2; ++u) {
      cell[u] = logistic(gates[2 + u]) * cell[u] + logistic(gates[u]) * std::tanh(gates[4 + u]);
      memory[u] = logistic(gates[6 + u]) * std::tanh(cell[u]);
      level[t] += spread * weights[32 + u] * memory[u];
    }
  }
  return level;
}

NEURAL_TEST_CASE("the network's output equals a plain transcription of an LSTM") {
  Random random(2);
  const Matrix logits =
      tabulate(6, 3, [&](int, int k) { return k == 0 ? random.normal() : k - 1; });
  const Matrix counts = draw_counts(softmax(logits), 500, random);
  LstmNetwork network{2, 0, std::vector<double>(8 + 16 + 8 + 2)};
  for (double& weight : network.weights) weight = random.normal();

  const Matrix log_shares = row_shares(counts.array() + 0.1).array().log();
  const Matrix expected = softmax(tabulate(
      6, 3, [&](int t, int k) { return transcribed_lstm(log_shares.col(k), network.weights)[t]; }));
  CHECK(largest_difference(fitted_lstm(network, counts).bottomRows(5), expected.topRows(5)) <
        1e-12);
  CHECK(largest_difference(forecast_lstm(network, counts, 1), expected.bottomRows(1)) < 1e-12);
}

NEURAL_TEST_CASE("an LSTM rebuilt from its weights carries on exactly, and with more clusters") {
  Random random(3);
  const Matrix counts =
      draw_counts(two_shares(8, [&](int) { return random.normal(); }), 300, random);
  LstmNetwork network = fresh_lstm();
  step(network, counts);
  LstmNetwork stored{network.hidden, 0, network.weights};
  const Matrix grown =
      tabulate(8, 3, [&](int t, int k) { return k < 2 ? counts(t, k) : (t == 7 ? 100 : 0); });
  const Matrix forecast = step(network, grown, 200);
  check_shares(forecast, 200, 3);
  CHECK(network.weights != stored.weights);
  CHECK(largest_difference(step(stored, grown, 200), forecast) == 0);
  CHECK(network.weights == stored.weights);
}

NEURAL_TEST_CASE("a period without counts does not move the forecast") {
  const Matrix counts = matrix_of({{0, 0}, {900, 100}, {900, 100}, {900, 100}, {900, 100}, {0, 0}});
  LstmNetwork network = fresh_lstm();
  CHECK(largest_difference(step(network, counts), matrix_of({{0.9, 0.1}})) < 5e-4);
}

NEURAL_TEST_CASE("degenerate series give the LSTM proper shares") {
  Random random(4);
  LstmNetwork network = fresh_lstm();
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const Matrix counts = degenerate_counts(1 + random.index(6), random);
    check_shares(step(network, counts, 3), 3, counts.cols());
    check_shares(fitted_lstm(network, counts), counts.rows(), counts.cols());
  }
  CHECK(is_whole(network));
}

NEURAL_TEST_CASE("an LSTM with damaged weights is not whole") {
  for (const int hidden : {1, 2, 16}) CHECK(is_whole(fresh_lstm(hidden)));
  LstmNetwork network = fresh_lstm(3);
  SUBCASE("one too few") { network.weights.pop_back(); }
  SUBCASE("one too many") { network.weights.push_back(0); }
  SUBCASE("not a number") { network.weights[5] = kNan; }
  SUBCASE("infinite") { network.weights.back() = kInfinity; }
  SUBCASE("of another size") { network.hidden = 4; }
  SUBCASE("no units") { network = {0, 0, {}}; }
  SUBCASE("a negative size that has as many weights") { network = {-3, 0, std::vector<double>(9)}; }
  CHECK_FALSE(is_whole(network));
}

NEURAL_TEST_CASE("failures in LibTorch and in allocation are standard exceptions, and do no harm") {
  const Matrix counts = matrix_of({{1, 5}, {2, 6}, {3, 7}, {4, 8}});
  LstmNetwork misshapen{4, 0, std::vector<double>(5)};
  std::string message;
  try {
    step(misshapen, counts);
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  CHECK(message.rfind("LibTorch failed", 0) == 0);

  // These forecasts take 1.7 petabytes, which is more than a process can address.
  LstmNetwork network = fresh_lstm(1);
  CHECK_THROWS_AS(step(network, Matrix::Ones(1, 100000), std::numeric_limits<int>::max()),
                  std::bad_alloc);
  check_shares(step(network, counts), 1, 2);
}

}  // namespace
}  // namespace latentblocks
