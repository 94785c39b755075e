#include "forecast/seasonal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace latentblocks::forecast {
namespace {

using Array = Eigen::ArrayXd;
constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// The smoothers are all combinations of these, with and without a drift, and the last season as it
// was. A pattern is read from so many past seasons.
constexpr std::array kLevelGains{0.05, 0.15, 0.4, 0.8};
constexpr std::array kPatternSeasons{0, 3, 10};

// A smoother's weight falls with this power of its past error.
constexpr double kWeightPower = 12;
// A surprise counts for at most so many of the usual ones, so that a storm or a holiday passes.
// After a long run on one side it counts for ten times as much, since the level has shifted.
constexpr double kClip = 2;
constexpr int kLongRun = 3;
// Likewise, the last season is repeated only so far beyond what the smoothers expect.
constexpr double kStray = 0.3;
constexpr int kLeastPeriods = 3;  // For an interval.

// The mean of the middle half of the values that are known, or of the middle one or two.
double middle(std::vector<double> values, bool is_median) {
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
               values.end());
  if (values.empty()) return kUnknown;
  std::sort(values.begin(), values.end());
  const auto n = static_cast<Index>(values.size());
  const Index cut = is_median ? (n - 1) / 2 : (n + 1) / 4;
  return std::accumulate(values.begin() + cut, values.end() - cut, 0.0) / (n - 2 * cut);
}

// For each period, and for one season more, how far the same period of the `n_seasons` before lay
// from the median of its season. In the first season, that is its own distance.
Vector seasonal_pattern(const Vector& logs, int season, int n_seasons) {
  Vector pattern = Vector::Zero(logs.size() + season);
  if (n_seasons == 0 || season == 1 || logs.size() < season) return pattern;
  Vector distance(logs.size());
  for (Index t = 0; t < logs.size(); ++t) {
    const double* first = logs.data() + std::max<Index>(t - season + 1, 0);
    distance[t] = logs[t] - middle({first, first + season}, true);
  }
  for (Index t = 0; t < pattern.size(); ++t) {
    std::vector<double> earlier;
    for (Index k = 1; k <= n_seasons && k * season <= t; ++k) {
      earlier.push_back(distance[t - k * season]);
    }
    pattern[t] = t < season ? distance[t] : middle(earlier, false);
  }
  return pattern.array().isNaN().select(0.0, pattern);
}

// The horizons at which forecasts are judged: up to 12, spread over a season.
std::vector<int> judged_horizons(int season) {
  const int longest = std::max(season, 4);
  const int n = std::min(longest, 12);
  std::vector<int> horizons(n);
  for (int k = 0; k < n; ++k) horizons[k] = 1 + k * (longest - 1) / (n - 1);
  return horizons;
}

// What every smoother forecasts from every period, having seen none after it.
class Smoothers {
 public:
  static constexpr int kCount = 2 * kLevelGains.size() * kPatternSeasons.size() + 1;

  // The first of `logs` must be known.
  Smoothers(const Vector& logs, int season)
      : logs_(logs), season_(season), level_(kCount - 1, logs.size()), drift_(level_) {
    for (const int n_seasons : kPatternSeasons) {
      patterns_.push_back(seasonal_pattern(logs, season, n_seasons));
    }
    const double drift_gain = std::min(0.05, 0.5 / season);
    for (int k = 0; k < kCount - 1; ++k) {
      const int variant = k / static_cast<int>(patterns_.size());
      smooth(k, kLevelGains[variant / 2], variant % 2 == 1 ? drift_gain : 0);
    }
  }

  Array forecasts(Index origin, int ahead) const {
    const bool knows_season = origin + 1 >= season_;
    const Index alike = knows_season ? origin + (ahead - 1) % season_ + 1 : origin;
    // A drift is not trusted for ever.
    const int drifting = std::min(ahead, 2 * std::max(season_, 4));
    Array values(kCount);
    for (int k = 0; k < kCount - 1; ++k) {
      values[k] = level_(k, origin) + drifting * drift_(k, origin);
      if (knows_season) values[k] += pattern(k)[alike];
    }
    // Before the first season is over, the levels of those with a pattern rest on later periods.
    for (int k = 0; !knows_season && k < kCount - 1; ++k) {
      values[k] = values[k - k % static_cast<int>(patterns_.size())];
    }
    const double repeated = logs_[knows_season ? alike - season_ : origin];
    const auto others = values.head(kCount - 1);
    values[kCount - 1] = std::isnan(repeated) ? others.mean()
                                              : std::clamp(repeated, others.minCoeff() - kStray,
                                                           others.maxCoeff() + kStray);
    return values;
  }

 private:
  const Vector& pattern(int k) const { return patterns_[k % patterns_.size()]; }

  void smooth(int k, double level_gain, double drift_gain) {
    double level = logs_[0] - pattern(k)[0];
    double drift = 0;
    double usual = 0.3;
    double n_seen = 0;
    int run = 0;  // The latest surprises that were clipped on one side, with that side's sign.
    for (Index t = 0; t < logs_.size(); ++t) {
      if (!std::isnan(logs_[t])) {
        ++n_seen;
        const double expected = level + drift + pattern(k)[t];
        double surprise = logs_[t] - expected;
        if (run * surprise < 0) run = 0;
        const double poisson = 0.8 * std::exp(-std::max(expected, 0.0) / 2);
        const double limit = kClip * std::max(usual, poisson) * (std::abs(run) < kLongRun ? 1 : 10);
        run = std::abs(surprise) > kClip * usual ? run + (surprise > 0 ? 1 : -1) : 0;
        surprise = std::clamp(surprise, -limit, limit);
        if (t > 0) usual += std::max(0.1, 1 / n_seen) * (std::abs(surprise) - usual);
        const double step = std::max(level_gain, 1 / n_seen) * surprise;
        level += drift + step;
        drift += drift_gain * step;
      }
      level_(k, t) = level;
      drift_(k, t) = drift;
    }
  }

  const Vector& logs_;
  int season_;
  std::vector<Vector> patterns_;
  Matrix level_, drift_;  // smoothers x periods
};

struct PastError {
  int ahead;
  double size;
  double weight;
};

// The weighted average of the smoothers, and the errors that it made on the way.
class Average {
 public:
  Average(const Vector& logs, int season)
      : smoothers_(logs, season), weights_(Smoothers::kCount, logs.size()) {
    const std::vector<int> horizons = judged_horizons(season);
    const double longest = horizons.back();
    Array loss = Array::Constant(Smoothers::kCount, 1e-6);
    for (Index t = 0; t < logs.size(); ++t) {
      loss *= 1 - 1 / (8 * longest);
      for (const int ahead : horizons) {
        const Index origin = t - ahead;
        if (origin < 0 || std::isnan(logs[t])) break;
        const Array guesses = smoothers_.forecasts(origin, ahead);
        const Array errors = (guesses - logs[t]).abs();
        // A period that nothing foresaw must not swamp the others.
        const double least = errors.minCoeff();
        loss += errors.min(least + 1) - std::max(least - 1, 0.0);
        // Recent errors say most, and those of forecasts from a short past least.
        const double age = static_cast<double>(logs.size() - 1 - t);
        const double weight = std::exp(-age / std::max(1.5 * season, 12.0)) *
                              std::pow(std::min(1.0, (origin + 1) / (3 * longest)), 2);
        errors_.push_back({ahead, std::abs(mix(guesses, origin) - logs[t]), weight});
      }
      weights_.col(t) = (loss.minCoeff() / loss).pow(kWeightPower);
    }
  }

  double forecast(int ahead) const {
    const Index origin = weights_.cols() - 1;
    return mix(smoothers_.forecasts(origin, ahead), origin);
  }

  const std::vector<PastError>& errors() const { return errors_; }

 private:
  double mix(const Array& guesses, Index origin) const {
    return std::max(0.0, guesses.matrix().dot(weights_.col(origin)) / weights_.col(origin).sum());
  }

  Smoothers smoothers_;
  Matrix weights_;  // smoothers x periods
  std::vector<PastError> errors_;
};

double error_quantile(std::vector<PastError> errors, double probability) {
  std::stable_sort(errors.begin(), errors.end(),
                   [](const PastError& a, const PastError& b) { return a.size < b.size; });
  double left = 0;
  for (const PastError& error : errors) left += probability * error.weight;
  for (const PastError& error : errors) {
    left -= error.weight;
    if (left <= 0) return error.size;
  }
  return errors.back().size;
}

// The squared error at a horizon is taken as that of one period ahead, times 1 + growth * (horizon
// - 1). That is 0 for noise around a level, and 1 for a random walk. Least squares gives it.
double error_growth(const std::vector<PastError>& errors) {
  const double cap = error_quantile(errors, 0.9);
  double sum = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (const PastError& error : errors) {
    const double further = error.ahead - 1;
    const double square = std::pow(std::min(error.size, cap), 2);
    sum += error.weight;
    x += error.weight * further;
    y += error.weight * square;
    xx += error.weight * further * further;
    xy += error.weight * further * square;
  }
  const double slope = (sum * xy - x * y) / (sum * xx - x * x);
  if (!(slope > 0)) return 0;
  return slope / std::max((y - slope * x) / sum, slope);
}

// The half width of a central interval of Student's law with 4 degrees of freedom.
double student_limit(double level) {
  const double root = std::sqrt(1 - level * level);
  return 2 * std::sqrt(std::max(0.0, std::cos(std::acos(root) / 3) / root - 1));
}

}  // namespace

int periods_read(int season) { return std::max(12 * season, 120); }

Forecast forecast_series(const Vector& counts, const Request& request) {
  Index first = std::max<Index>(counts.size() - periods_read(request.season), 0);
  while (first < counts.size() && std::isnan(counts[first])) ++first;
  const Matrix unknown = Matrix::Constant(request.horizon, 1, kUnknown);
  Forecast result{unknown, unknown, unknown};
  if (first == counts.size()) return result;

  const Vector logs =
      counts.tail(counts.size() - first).unaryExpr([](double count) { return std::log1p(count); });
  const Average average(logs, request.season);
  for (int h = 0; h < request.horizon; ++h) result.value(h) = std::expm1(average.forecast(h + 1));
  std::vector<PastError> errors = average.errors();
  const auto n_known = static_cast<double>((!logs.array().isNaN()).count());
  if (n_known < kLeastPeriods || errors.empty()) return result;

  const double growth = error_growth(errors);
  const auto widening = [growth](int ahead) { return std::sqrt(1 + growth * (ahead - 1)); };
  for (PastError& error : errors) error.size /= widening(error.ahead);
  // Few errors are large enough to place a far limit, so other levels are scaled from this one.
  const double usual = error_quantile(errors, 0.8);
  const double scale = student_limit(request.level) / student_limit(0.8);
  for (int h = 0; h < request.horizon; ++h) {
    const double centre = std::log1p(result.value(h));
    const double poisson = 1.28 / std::sqrt(1 + result.value(h));
    const double reach = scale * std::max(usual * widening(h + 1), poisson);
    result.lower(h) = std::expm1(std::max(centre - reach, 0.0));
    result.upper(h) = std::expm1(std::min(centre + reach, 700.0));
  }
  return result;
}

Vector log_errors(const Forecast& forecast, double level) {
  const Array reach = ((1 + forecast.upper.array()) / (1 + forecast.value.array())).log();
  return reach / student_limit(level) * student_limit(0.6827);
}

}  // namespace latentblocks::forecast
