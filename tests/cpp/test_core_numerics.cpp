// Vector functions, special functions, the logarithmic grid and spectral starts.
#include "support.h"

#include <Eigen/SVD>

#include "core/log_grid.h"
#include "core/partitions.h"
#include "core/special_functions.h"
#include "core/spectral.h"

namespace latentblocks {
namespace {

struct PackResults {
  std::vector<double> exp;
  std::vector<double> log;
};

PackResults pack_functions(std::vector<double> x) {
  x.resize(padded(static_cast<int>(x.size())), 1);
  PackResults results{x, x};
  vectorised([&] {
    for (std::size_t i = 0; i < x.size(); i += Pack::kSize) {
      exp(Pack::load(&x[i])).store(&results.exp[i]);
      log(Pack::load(&x[i])).store(&results.log[i]);
    }
  });
  return results;
}

TEST_CASE("the vector exp and log agree with the standard ones, on both instruction sets") {
  std::vector<double> x;
  for (int k = 0; k <= 4000; ++k) x.push_back(-700 + 0.35 * k);
  for (int power = -15; power < 0; ++power) {
    x.insert(x.end(), {1 + std::pow(10, power), 1 - std::pow(10, power)});
  }
  for (int power = -300; power <= 300; power += 7) x.push_back(std::pow(10, power));
  const auto compute = [&] { return pack_functions(x); };
  for (const PackResults& results : {compute(), without_avx2(compute)}) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      CAPTURE(x[i]);
      if (x[i] <= 700) CHECK(std::abs(results.exp[i] / std::exp(x[i]) - 1) < 2e-14);
      if (x[i] > 0) CHECK(std::abs(results.log[i] / std::log(x[i]) - 1) < 2e-14);
    }
  }
}

TEST_CASE("the vector exp is never zero or infinite") {
  const PackResults results = pack_functions({-kInfinity, kInfinity});
  CHECK(results.exp[0] / std::exp(-700) == close_to(1));
  CHECK(results.exp[1] / std::exp(700) == close_to(1));
}

TEST_CASE("log_gamma() gives the factorials, the half-integers and the pole at zero") {
  double whole = 0;
  double half = std::log(M_PI) / 2;
  for (int n = 1; n <= 300; ++n) {
    CHECK(log_gamma(n) == close_to(whole, 1e-13));
    CHECK(log_gamma(n - 0.5) == close_to(half, 1e-13));
    whole += std::log(n);
    half += std::log(n - 0.5);
  }
  CHECK(log_gamma(1e-200) == close_to(200 * std::log(10)));
}

TEST_CASE("log_add() neither overflows nor loses a small term") {
  CHECK(log_add(std::log(2), std::log(5)) == close_to(std::log(7)));
  CHECK(log_add(1e4, 1e4) == close_to(1e4 + std::log(2), 1e-14));
  CHECK(log_add(-1e4, -1e4) == close_to(-1e4 + std::log(2), 1e-14));
  CHECK(log_add(-50, 0) / std::exp(-50) == close_to(1));
  CHECK(log_add(3, -kInfinity) == 3);
  CHECK(log_add(-kInfinity, 3) == 3);
}

// I_x(a, b) is the chance of a or more successes in a + b - 1 trials. The fraction is that chance
// over (1 - x) times the chance of exactly a.
TEST_CASE("beta_fraction() gives the tails of the binomial law") {
  for (const int a : {1, 2, 7, 300}) {
    for (const int b : {1, 3, 40, 500}) {
      for (const double part : {1e-6, 0.3, 0.99}) {
        const double x = part * (a + 1) / (a + b + 2);
        double sum = 0;
        double term = 1;
        for (int k = a; k < a + b; ++k) {
          sum += term;
          term *= (a + b - 1.0 - k) / (k + 1) * x / (1 - x);
        }
        CHECK(beta_fraction(a, b, x) == close_to(sum / (1 - x)));
      }
    }
  }
}

TEST_CASE("a logarithmic grid brackets each value between neighbouring knots") {
  const LogGrid decades{std::log(10)};
  CHECK(decades.value(-2) == close_to(0.01));
  CHECK(decades.log_value(1.5) == close_to(std::log(1000) / 2));
  const auto knots = [&](double x) {
    return std::array{decades.below(x), decades.nearest(x), decades.above(x)};
  };
  CHECK(knots(1) == std::array{0, 0, 0});
  CHECK(knots(310) == std::array{2, 2, 3});
  CHECK(knots(320) == std::array{2, 3, 3});
  CHECK(knots(0.031) == std::array{-2, -2, -1});
  CHECK(knots(0.032) == std::array{-2, -1, -1});
  CHECK(knots(2e-300) == std::array{-300, -300, -299});
}

Embedding embed(const Matrix& x, int rank, Random& random) {
  std::vector<MatrixEntry> entries;
  for (int j = 0; j < x.cols(); ++j) {
    for (int i = 0; i < x.rows(); ++i) entries.push_back({{i, j}, static_cast<float>(x(i, j))});
  }
  return spectral_embedding(entries, {static_cast<int>(x.rows()), static_cast<int>(x.cols())}, rank,
                            random, RunContext());
}

TEST_CASE("the truncated SVD agrees with a full one, and k-means recovers planted clusters") {
  Random random(1);
  for (const int n : {12, 120}) {
    CAPTURE(n);
    const Matrix x = tabulate(n, n + 30, [&](int i, int j) {
      return (i % 3 == j % 3 ? 9 - 2 * (i % 3) : 0) + random.normal();
    });
    const Embedding embedding = embed(x, 3, random);
    Matrix square = Matrix::Zero(n + 30, n + 30);
    square.topRows(n) = x;
    const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> full(square);
    for (int k = 0; k < 3; ++k) {
      CHECK(embedding.singular_values[k] == close_to(full.singularValues()[k], 1e-4));
    }
    const Labels labels = kmeans_labels(embedding.points[kRows], 3, random, RunContext());
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < 3; ++k) CHECK((labels[i] == labels[k]) == (i % 3 == k));
    }
  }
}

TEST_CASE("a matrix of low rank gives a finite embedding") {
  Random random(1);
  const auto check = [&](int n, double entry, const std::vector<double>& singular_values) {
    const Embedding embedding = embed(Matrix::Constant(n, n, entry), 4, random);
    CHECK(largest_difference(embedding.singular_values, vector_of(singular_values)) < 1e-5);
    for (const RowMatrix& points : embedding.points) CHECK(points.allFinite());
    CHECK(kmeans_labels(embedding.points[kRows], 4, random, RunContext()).size() == n);
  };
  check(80, 0, {0, 0, 0, 0});
  check(80, 1, {80, 0, 0, 0});
  check(1, 2, {2});
}

}  // namespace
}  // namespace latentblocks
