// The bound of the binary model and its derivatives, against a dense transcription.
#include "binary_data.h"

#include "mnar/blocks.h"
#include "mnar/model.h"
#include "mnar/side_pass.h"

namespace latentblocks::mnar {
namespace {

struct Case {
  Matrix x;
  State state;
};

// A small matrix that is half missing, and an arbitrary state with 2 x 3 clusters.
Case tiny_case(int seed, BySide<int> shape = {7, 9}, double spread = 0.3) {
  Random random(seed);
  const auto uniform = [&](Index rows, Index cols, double low, double high) {
    return tabulate(rows, cols, [&](int, int) { return low + (high - low) * random.uniform(); });
  };
  Case made;
  made.x = tabulate(shape[kRows], shape[kCols], [&](int, int) {
    return std::array{0.0, 1.0, kNan, kNan}[random.index(4)];
  });
  made.state.parameters.probability = uniform(2, 3, 0.05, 0.95);
  made.state.parameters.intercept = 0.4;
  for (const Side side : kSides) {
    const int n = shape[side];
    made.state.posterior[side] = row_shares(uniform(n, 2 + side, 0.05, 1));
    made.state.parameters.effects[side] = {
        tabulate(n, 2, [&](int, int) { return random.normal(); }),
        uniform(n, 2, spread / 2, spread), uniform(2, 1, 0.5, 2)};
  }
  return made;
}

SidePass pass(Case data, Side side = kRows, Relabel relabel = Relabel::kNo) {
  const BinaryMatrix binary = as_binary(data.x);
  data.state.tallies = {};
  refresh_tallies(binary, side, data.state);
  return pass_over_side(binary, data.state, data.state.parameters, side, relabel, RunContext());
}

// In the log-odds of the blocks, with the clusters of the pass's side as rows.
Matrix block_gradient(const SidePass& pass) {
  Matrix gradient = Matrix::Zero(pass.posterior.cols(), pass.memberships[0][0].blocks.size());
  for (const std::vector<Membership>& memberships : pass.memberships) {
    for (const Membership& member : memberships) {
      for (Index l = 0; l < gradient.cols(); ++l) {
        gradient(member.cluster, l) += member.probability * member.blocks[l].gradient;
      }
    }
  }
  return gradient;
}

// A point of a rule for an expectation over two independent standard normal variables.
struct Point {
  double presence;
  double leaning;
  double weight;
};
using Rule = std::vector<Point>;

// The second-order expansion, with the second derivatives as central differences.
Rule taylor_rule() {
  constexpr double kStep = 0.002;
  constexpr double kWeight = 0.5 / (kStep * kStep);
  return {{0, 0, 1 - 4 * kWeight},
          {kStep, 0, kWeight},
          {-kStep, 0, kWeight},
          {0, kStep, kWeight},
          {0, -kStep, kWeight}};
}

// The trapezoid rule, which is exact to rounding for a smooth function under a normal density.
Rule quadrature_rule() {
  Rule rule;
  for (double a = -8; a <= 8; a += 0.5) {
    for (double b = -8; b <= 8; b += 0.5) {
      rule.push_back({a, b, 0.25 * std::exp(-(a * a + b * b) / 2) / (2 * M_PI)});
    }
  }
  return rule;
}

// The expected log probability of what is seen in cell (i, j), if it lies in block (k, l).
double expected_cell(const Case& data, int i, int j, int k, int l, const Rule& rule) {
  const Parameters& parameters = data.state.parameters;
  const Effects& rows = parameters.effects[kRows];
  const Effects& cols = parameters.effects[kCols];
  const auto effect = [&](Effect kind, double deviations) {
    return rows.mean(i, kind) + cols.mean(j, kind) +
           deviations * std::sqrt(rows.variance(i, kind) + cols.variance(j, kind));
  };
  double sum = 0;
  for (const Point& point : rule) {
    const double presence = parameters.intercept + effect(kPresence, point.presence);
    const double leaning = effect(kLeaning, point.leaning);
    const double one = parameters.probability(k, l) * logistic(presence + leaning);
    const double zero = (1 - parameters.probability(k, l)) * logistic(presence - leaning);
    const double x = data.x(i, j);
    sum += point.weight * std::log(std::isnan(x) ? 1 - one - zero : x == 1 ? one : zero);
  }
  return sum;
}

// Rows x clusters: the expected log probability of a row's cells, were it in that cluster.
Matrix row_scores(const Case& data, const Rule& rule) {
  const RowMatrix& cols = data.state.posterior[kCols];
  return tabulate(data.x.rows(), data.state.posterior[kRows].cols(), [&](int i, int k) {
    double sum = 0;
    for (int j = 0; j < cols.rows(); ++j) {
      for (int l = 0; l < cols.cols(); ++l)
        sum += cols(j, l) * expected_cell(data, i, j, k, l, rule);
    }
    return sum;
  });
}

double dense_bound(const Case& data, const Rule& rule = taylor_rule()) {
  double bound = row_scores(data, rule).cwiseProduct(data.state.posterior[kRows]).sum();
  for (const Side side : kSides) {
    const RowMatrix& posterior = data.state.posterior[side];
    const Effects& effects = data.state.parameters.effects[side];
    for (int i = 0; i < posterior.rows(); ++i) {
      for (int k = 0; k < posterior.cols(); ++k) {
        const double chance = posterior(i, k);
        if (chance > 0) bound += chance * std::log(posterior.col(k).mean() / chance);
      }
      for (const Effect kind : {kPresence, kLeaning}) {
        const double prior = effects.prior_variance[kind];
        const double variance = effects.variance(i, kind);
        bound -= std::log(2 * M_PI * prior) / 2 +
                 (std::pow(effects.mean(i, kind), 2) + variance) / (2 * prior);
        bound += std::log(2 * M_PI * M_E * variance) / 2;
      }
    }
  }
  return bound;
}

// The derivative of the bound in one parameter, by central differences.
double slope(const Case& data, const std::function<double&(Parameters&)>& parameter) {
  const auto at = [&](double step) {
    Case moved = data;
    parameter(moved.state.parameters) += step;
    return pass(moved).bound;
  };
  return (at(1e-5) - at(-1e-5)) / 2e-5;
}

// Fits 3 x 3 clusters to planted data.
Case fitted_case(int seed, BySide<int> shape, double noise, double tolerance) {
  Random random(seed);
  const Matrix x = plant_binary(shape, noise, random).x;
  Task task{Missingness::kMnar, {}, 1};
  task.options.fewest = task.options.most = {3, 3};
  const SearchResult<State> result =
      run_searches(as_binary(x), {task}, tolerance, random, RunContext()).at(0);
  REQUIRE(result.converged);
  return {x, result.state};
}

TEST_CASE("both passes give the second-order bound of a dense transcription") {
  for (const BySide<int> shape : {BySide<int>{7, 9}, {1, 6}, {12, 4}}) {
    const Case data = tiny_case(1, shape);
    for (const Side side : kSides)
      CHECK(pass(data, side).bound == close_to(dense_bound(data), 1e-7));
  }
}

TEST_CASE("the bound differs from quadrature by the square of the variances") {
  const auto error = [](double spread) {
    const Case data = tiny_case(2, {7, 9}, spread);
    return pass(data).bound - dense_bound(data, quadrature_rule());
  };
  CHECK(std::abs(error(0.04)) < 0.02);
  CHECK(error(0.04) / error(0.01) == close_to(16, 0.13));
}

TEST_CASE("the derivatives in the blocks match finite differences") {
  const Case data = tiny_case(3);
  const Matrix expected = tabulate(2, 3, [&](int k, int l) {
    const double p = data.state.parameters.probability(k, l);
    return p * (1 - p) *
           slope(data, [&](Parameters& at) -> double& { return at.probability(k, l); });
  });
  CHECK(largest_difference(block_gradient(pass(data, kRows)), expected) < 1e-6);
  CHECK(largest_difference(block_gradient(pass(data, kCols)), expected.transpose()) < 1e-6);
}

TEST_CASE("the derivatives in the effects match finite differences") {
  const Case data = tiny_case(3);
  for (const Side side : kSides) {
    const Effects& own = data.state.parameters.effects[side];
    const std::vector<NodeTerms> nodes = pass(data, side).nodes;
    for (int i = 0; i < own.mean.rows(); ++i) {
      for (const Effect kind : {kPresence, kLeaning}) {
        const auto slope_in = [&](Eigen::MatrixX2d Effects::*field) {
          return slope(
              data, [&](Parameters& at) -> double& { return (at.effects[side].*field)(i, kind); });
        };
        const double prior = own.prior_variance[kind];
        CHECK(nodes[i].gradient[kind] - own.mean(i, kind) / prior ==
              close_to(slope_in(&Effects::mean), 1e-6));
        CHECK((1 / own.variance(i, kind) - 1 / prior - nodes[i].curvature(kind, kind)) / 2 ==
              close_to(slope_in(&Effects::variance), 1e-6));
      }
    }
  }
}

TEST_CASE("skipping unlikely clusters costs next to nothing against the full update") {
  // From wrong, hard labels, so that the right cluster must get past the tangent test.
  Case start = fitted_case(4, {60, 40}, 0.3, 1e-6);
  start.state.posterior[kRows] = tabulate(60, 3, [](int i, int k) { return i % 3 == k; });
  Case full = start;
  full.state.posterior[kRows] = softmax(row_scores(start, taylor_rule()));
  const SidePass skipped = pass(start, kRows, Relabel::kFreely);
  CHECK((skipped.posterior.array() == 0).count() > 0.2 * 60 * 3);
  CHECK(largest_difference(skipped.posterior, full.state.posterior[kRows]) < 0.01);
  CHECK(std::abs(skipped.bound - dense_bound(full)) < 0.1);
}

TEST_CASE("a converged fit is a stationary point") {
  const Case fit = fitted_case(6, {60, 50}, 0.15, 1e-11);
  for (const Side side : kSides) {
    const Effects& own = fit.state.parameters.effects[side];
    const SidePass terms = pass(fit, side);
    CHECK(largest_difference(block_gradient(terms), Matrix::Zero(3, 3)) < 0.02);
    for (const Effect kind : {kPresence, kLeaning}) {
      const double prior = own.prior_variance[kind];
      const Matrix gradient =
          tabulate(own.mean.rows(), 1, [&](int i, int) { return terms.nodes[i].gradient[kind]; });
      CHECK(largest_difference(gradient, own.mean.col(kind) / prior) < 0.02);
      // The intercept moves every presence at once.
      if (kind == kPresence) CHECK(std::abs(gradient.sum()) < 0.02);
      const double second_moment =
          own.mean.col(kind).cwiseAbs2().mean() + own.variance.col(kind).mean();
      CHECK(second_moment / prior == close_to(1, 5e-4));
    }
  }
}

TEST_CASE("a pass is the same on the baseline and the AVX2 kernels") {
  const Case data = tiny_case(7, {13, 31});
  const auto compute = [&] { return pass(data, kRows, Relabel::kFreely); };
  const SidePass usual = compute();
  const SidePass baseline = without_avx2(compute);
  CHECK(baseline.bound == close_to(usual.bound));
  CHECK(largest_difference(baseline.posterior, usual.posterior) < 1e-10);
  CHECK(largest_difference(block_gradient(baseline), block_gradient(usual)) < 1e-10);
  for (int i = 0; i < 13; ++i) {
    CHECK(largest_difference(baseline.nodes[i].gradient, usual.nodes[i].gradient) < 1e-10);
    CHECK(largest_difference(baseline.nodes[i].curvature, usual.nodes[i].curvature) < 1e-10);
  }
}

}  // namespace
}  // namespace latentblocks::mnar
