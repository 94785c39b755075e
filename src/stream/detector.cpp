#include "stream/detector.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/special_functions.h"

namespace latentblocks::stream {
namespace {

constexpr double kMemory = 0.98;  // The weight that an error keeps from one period to the next.
constexpr double kWarmUp = 2.5;   // No run starts until the noise rests on more errors than this.
constexpr double kMostFreedom = 20;  // The degrees of freedom grow with the errors, up to this.
constexpr int kConfirmation = 3;     // Observations that a run needs before it can be raised.
constexpr int kStale = 24;           // A run that needs more is a slow drift, and no longer news.
// In standard deviations of the noise: a change's typical size, and the least that counts as one.
constexpr double kJump = 3;
constexpr double kSmallestChange = 1.5;
constexpr double kMostCorrelation = 0.9;
constexpr double kCorrelationPrior = 10;  // So many observations' worth of belief that it is 0.

// Student's t with scale matrix D C D, for one covariance C and any diagonal D.
class Predictive {
 public:
  Predictive(const Matrix& covariance, double freedom) : factor_(covariance), freedom_(freedom) {
    const double dimension = static_cast<double>(covariance.rows());
    constant_ = log_gamma((freedom + dimension) / 2) - log_gamma(freedom / 2) -
                dimension / 2 * std::log(freedom * M_PI) -
                factor_.matrixLLT().diagonal().array().log().sum();
  }

  Vector whitened(const Vector& error) const { return factor_.matrixL().solve(error); }
  double squared_distance(const Vector& error) const { return whitened(error).squaredNorm(); }

  double log_density(const Vector& error, const Vector& stretch) const {
    const double distance = squared_distance(error.cwiseQuotient(stretch));
    return constant_ - stretch.array().log().sum() -
           (freedom_ + static_cast<double>(error.size())) / 2 * std::log1p(distance / freedom_);
  }

 private:
  Eigen::LLT<Matrix> factor_;
  double freedom_;
  double constant_;
};

// The part of a deviation from the level that carries over to the next observation.
struct Carry {
  double correlation;

  Vector forecast(const Run& run, const Vector& previous) const {
    return run.level + correlation * (previous - run.level);
  }
  // What the first observation of a run adds to the precision of its level, and each later one.
  double first_weight() const { return 1 - correlation * correlation; }
  double later_weight() const { return (1 - correlation) * (1 - correlation); }
  // How much wider than the noise a run's predictive is, because its level is estimated.
  Vector stretch(const Run& run, Index size) const {
    return (1 + later_weight() / run.seen.head(size).array()).sqrt();
  }
};

const Run& likeliest(const std::vector<Run>& runs) {
  return *std::max_element(runs.begin(), runs.end(), [](const Run& a, const Run& b) {
    return a.log_probability < b.log_probability;
  });
}

void normalise(std::vector<Run>& runs) {
  const double top = likeliest(runs).log_probability;
  double sum = 0;
  for (const Run& run : runs) sum += std::exp(run.log_probability - top);
  for (Run& run : runs) run.log_probability -= top + std::log(sum);
}

// Cuts `vector` to the length of `filler`, or completes it from there.
void match_length(Vector& vector, const Vector& filler) {
  const Index kept = std::min(vector.size(), filler.size());
  Vector matched = filler;
  matched.head(kept) = vector.head(kept);
  vector = std::move(matched);
}

// A new coordinate starts at `value`. Until it has errors of its own, it is as noisy as the others.
void match_dimension(Detector& detector, const Vector& value) {
  const Index old_size = detector.errors.size();
  const Index size = value.size();
  const Vector zeros = Vector::Zero(size);
  const bool borrow = size > old_size && old_size > 0 && detector.errors[0] > 0;
  const double variance = borrow ? detector.scatter.trace() / detector.errors.sum() : 0;
  detector.scatter.conservativeResizeLike(Matrix::Zero(size, size));
  match_length(detector.errors, Vector::Constant(size, borrow ? 1 : 0));
  for (Index k = old_size; k < size; ++k) detector.scatter(k, k) = variance;
  match_length(detector.previous, value);
  match_length(detector.settled, value);
  for (Run& run : detector.runs) {
    match_length(run.level, value);
    match_length(run.before, value);
    match_length(run.seen, zeros);
  }
}

Matrix noise_covariance(const Detector& detector, const Vector& least_variance) {
  const Index size = least_variance.size();
  const Matrix scatter = detector.scatter.topLeftCorner(size, size);
  const Eigen::ArrayXd errors = detector.errors.head(size);
  const Eigen::ArrayXd sums = scatter.diagonal().array().max(std::numeric_limits<double>::min());
  const Vector variance = (sums / errors.max(1.0)).max(least_variance.array());
  // Correlations are shrunk while the errors are few, and where the variance is at its floor.
  const Vector scale = (errors + 2 * static_cast<double>(size)).rsqrt();
  Matrix covariance = scale.asDiagonal() * scatter * scale.asDiagonal();
  covariance.diagonal() = variance;
  return covariance;
}

// A large error is cut down first, so that a change does not pass for noise.
void learn_noise(Detector& detector, const Vector& error, const Predictive& predictive) {
  const Index size = error.size();
  const double dimension = static_cast<double>(size);
  const double largest = (dimension + 4 * std::sqrt(2 * dimension)) * (1 + 5 / detector.errors[0]);
  const double distance = predictive.squared_distance(error);
  const double weight = detector.errors[0] > kWarmUp && distance > largest ? largest / distance : 1;
  auto scatter = detector.scatter.topLeftCorner(size, size);
  scatter = kMemory * scatter + weight * error * error.transpose();
  detector.errors.head(size) = kMemory * detector.errors.head(size).array() + 1;
}

// Large deviations count for less, for the same reason.
void learn_correlation(Detector& detector, const Vector& earlier, const Vector& later) {
  const double dimension = static_cast<double>(earlier.size());
  const double weight = 2 / std::max({2 * dimension, earlier.squaredNorm(), later.squaredNorm()});
  detector.lag_product = kMemory * detector.lag_product + weight * earlier.dot(later);
  detector.lag_square = kMemory * detector.lag_square + weight * earlier.squaredNorm();
}

void prune(std::vector<Run>& runs, int max_runs) {
  while (static_cast<int>(runs.size()) > max_runs) {
    // The newest is spared: it has had no time to gather evidence.
    runs.erase(std::min_element(runs.begin(), runs.end() - 1, [](const Run& a, const Run& b) {
      return a.log_probability < b.log_probability;
    }));
  }
  normalise(runs);
}

// Weighs every run by the observation, and gives the log weight of a new one if any may start. Only
// the coordinates in `least_variance` have a past to be judged by.
std::optional<double> weigh_runs(Detector& detector, const Vector& value,
                                 const Vector& least_variance, Carry carry, double hazard) {
  const Index known = least_variance.size();
  const Predictive predictive(noise_covariance(detector, least_variance),
                              std::min(detector.errors[0] + 1, kMostFreedom));
  const auto error_of = [&](const Run& run) -> Vector {
    return (value - carry.forecast(run, detector.previous)).head(known);
  };
  const Run& leader = likeliest(detector.runs);
  std::optional<double> opening;
  if (detector.errors[0] > kWarmUp) {
    for (Run& run : detector.runs) {
      run.log_probability +=
          std::log1p(-hazard) + predictive.log_density(error_of(run), carry.stretch(run, known));
    }
    const Vector wide = Vector::Constant(known, std::hypot(std::sqrt(2.0), kJump));
    opening =
        std::log(hazard) + predictive.log_density((value - detector.previous).head(known), wide);
    learn_correlation(detector, predictive.whitened((detector.previous - leader.level).head(known)),
                      predictive.whitened((value - leader.level).head(known)));
  }
  learn_noise(detector, error_of(leader).cwiseQuotient(carry.stretch(leader, known)), predictive);
  return opening;
}

void extend_runs(Detector& detector, const Vector& value, Carry carry) {
  for (Run& run : detector.runs) {
    const Vector error = value - carry.forecast(run, detector.previous);
    ++run.length;
    run.seen = (run.seen.array() > 0)
                   .select(run.seen.array() + carry.later_weight(), carry.first_weight());
    run.level += (1 - carry.correlation) * error.cwiseQuotient(run.seen);
  }
}

// The likeliest run is a change once it is confirmed, recent, later than the last one raised,
// probable together with its neighbours, and at another level than the series had before.
std::optional<Change> raise_change(Detector& detector, const Vector& least_variance, Carry carry,
                                   const DetectorOptions& options) {
  const Run& leader = likeliest(detector.runs);
  if (leader.length < kConfirmation) return std::nullopt;
  detector.settled = carry.forecast(leader, detector.previous);
  if (leader.length > kStale || detector.since_change - leader.length < kConfirmation) {
    return std::nullopt;
  }
  double probability = 0;
  for (const Run& run : detector.runs) {
    if (std::abs(run.length - leader.length) <= 1) probability += std::exp(run.log_probability);
  }
  const Predictive noise(noise_covariance(detector, least_variance), kMostFreedom);
  const double size = std::sqrt(noise.squared_distance(leader.level - leader.before));
  if (probability < options.threshold || size < kSmallestChange) return std::nullopt;
  detector.since_change = leader.length;
  return Change{leader.start, std::min(probability, 1.0)};
}

}  // namespace

std::optional<Change> observe(Detector& detector, const Observation& observation,
                              const DetectorOptions& options) {
  const Vector& value = observation.value;
  if (value.size() == 0) {
    detector = Detector();
    return std::nullopt;
  }
  const double learnt = detector.lag_product / (detector.lag_square + kCorrelationPrior);
  const Carry carry{
      std::clamp(std::max(learnt, observation.least_correlation), 0.0, kMostCorrelation)};
  const Vector least_variance = observation.least_variance * carry.first_weight();
  const Index known = std::min(detector.errors.size(), value.size());
  match_dimension(detector, value);
  std::optional<double> opening = 0;
  if (!detector.runs.empty()) {
    opening = weigh_runs(detector, value, least_variance.head(known), carry, options.hazard);
  }
  extend_runs(detector, value, carry);
  if (opening) {
    const Vector seen = Vector::Constant(value.size(), carry.first_weight());
    detector.runs.push_back({observation.period, 1, *opening, value, seen, detector.settled});
  }
  prune(detector.runs, options.max_runs);
  detector.previous = value;
  ++detector.since_change;
  return raise_change(detector, least_variance, carry, options);
}

}  // namespace latentblocks::stream
