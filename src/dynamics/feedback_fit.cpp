#include "dynamics/feedback_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "dynamics/perceptron.h"

namespace latentblocks {
namespace {

constexpr Index kLeastPeriods = 20;
constexpr Index kMostPeriods = 400;  // Earlier ones are not read.
constexpr int kSegmentLength = 6;
constexpr int kMostSegments = 64;
constexpr double kLongestGap = 2.5;  // In time units. An Euler step cannot cross a longer one.
// The weight decay, over the number of steps. The other series need more evidence, since by chance
// one of them may serve as a clock.
constexpr double kDecay = 0.2;
constexpr double kDecayOfOthers = 2;
constexpr Index kOrigins = 4;
constexpr double kLeastGain = 0.8;  // The most of a plain forecast's error that a field may have.

using AllSmoothed = std::vector<SmoothedSeries>;

// The splines of `n` periods from the `first`.
AllSmoothed smooth_all(const std::vector<Matrix>& counts, const std::vector<double>& time,
                       Index first, Index n) {
  AllSmoothed all;
  all.reserve(counts.size());
  for (const Matrix& own : counts) {
    all.push_back(
        smooth_series(own.middleRows(first, n), {time.begin() + first, time.begin() + first + n}));
  }
  return all;
}

// The centre in each period.
RowMatrix centres(const FeedbackSeries& series, const SmoothedSeries& smoothed) {
  RowMatrix centre = as_row(series.centre).replicate(smoothed.spline.rows(), 1);
  const RowMatrix logits = against_reference(series, smoothed.spline);
  const Index n = series.centre_periods;
  for (Index t = 0; n > 0 && t < centre.rows(); ++t) {
    centre.row(t) = logits.middleRows(std::max<Index>(t + 1 - n, 0), n).colwise().mean();
  }
  return centre;
}

// Whether the season explains three times as much of the steps as it would by chance.
bool has_season(const SmoothedSeries& smoothed, double season) {
  if (season <= 0) return false;
  Matrix design(smoothed.n_steps(), season_inputs(0, season).size());
  for (Index t = 0; t < design.rows(); ++t) design.row(t) = season_inputs(smoothed.time[t], season);
  const RowMatrix roots = shares_from_logits(smoothed.spline).cwiseSqrt();
  const Matrix steps = roots.bottomRows(design.rows()) - roots.topRows(design.rows());
  Matrix normal = design.transpose() * design;
  normal.diagonal().array() += 1e-6;
  const double explained = (design * normal.ldlt().solve(design.transpose() * steps)).squaredNorm();
  return explained * (design.rows() - design.cols()) >
         3 * (steps.squaredNorm() - explained) * design.cols();
}

// Makes the states and their paces of order one.
FeedbackSeries scaled_series(const SmoothedSeries& smoothed, double season) {
  FeedbackSeries series;
  smoothed.counts.colwise().sum().maxCoeff(&series.reference);
  if (has_season(smoothed, season)) {
    series.centre_periods = static_cast<int>(
        std::min<double>(std::round(season / smoothed.time_unit), smoothed.n_steps()));
  }
  const RowMatrix logits = against_reference(series, smoothed.spline);
  const double root_n = std::sqrt(logits.rows());
  series.centre = flatten(logits.colwise().mean());
  const Row spread = (logits - centres(series, smoothed)).colwise().norm() / root_n;
  series.spread = flatten(spread.cwiseMax(0.1));
  const Row pace = against_reference(series, smoothed.increments()).colwise().norm() / root_n;
  series.speed = flatten(pace.cwiseQuotient(as_row(series.spread)));
  return series;
}

// Twice the log likelihood that `shares` give up against each period's own.
double deviance(const RowMatrix& counts, const RowMatrix& shares) {
  const RowMatrix expected = counts.rowwise().sum().asDiagonal() * shares;
  return 2 * (counts.array() > 0)
                 .select(counts.array() * (counts.array() / expected.array()).log(), 0.0)
                 .sum();
}

// The training of one series' field.
class Trainer {
 public:
  Trainer(const Feedback& feedback, const AllSmoothed& all, std::size_t own)
      : series_(feedback.series[own]), smoothed_(all[own]), centres_(centres(series_, smoothed_)) {
    std::vector<RowMatrix> states;
    states.reserve(all.size());
    for (std::size_t s = 0; s < all.size(); ++s) {
      states.push_back(
          to_states(feedback.series[s], all[s].spline, centres(feedback.series[s], all[s])));
    }
    states_ = states[own];
    drivers_.resize(smoothed_.n_steps(), n_inputs(feedback) - states_.cols());
    n_others_ = drivers_.cols() - season_inputs(0, feedback.season).size();
    std::vector<Row> now(all.size());
    for (int t = 0; t < smoothed_.n_steps(); ++t) {
      for (std::size_t s = 0; s < all.size(); ++s) now[s] = states[s].row(t);
      drivers_.row(t) = drivers(feedback, own, now, smoothed_.time[t]);
    }
  }

  void train(Perceptron& field, int adam_steps, int lbfgs_evaluations,
             const RunContext& context) const {
    const int widest = *std::max_element(field.widths.begin() + 1, field.widths.end() - 1);
    const auto [steps, steps_loss] = problem(field, 1, smoothed_.n_steps());
    train_field_adam(field, steps, steps_loss, adam_steps, 0.02 * std::min(1.0, 32.0 / widest),
                     context);
    const auto [segments, loss] = problem(field, kSegmentLength, kMostSegments);
    train_field_lbfgs(field, segments, loss, lbfgs_evaluations, context);
  }

 private:
  // Segments of `length` steps that begin evenly over the series, and a loss that is about 1 for a
  // field at rest.
  std::pair<Shooting, ShootingLoss> problem(const Perceptron& field, int length, int most) const {
    const int n = smoothed_.n_steps();
    const int n_segments = std::min(n, std::max(most, (n + length - 1) / length));
    RowMatrix start(n_segments, states_.cols()), centre(n_segments, states_.cols());
    RowMatrix driven = RowMatrix::Zero(Index{length} * n_segments, drivers_.cols());
    RowMatrix gain = RowMatrix::Zero(driven.rows(), states_.cols());
    RowMatrix counts = gain, at_rest = gain;
    for (int segment = 0; segment < n_segments; ++segment) {
      const int first = segment * n / n_segments;
      start.row(segment) = states_.row(first);
      centre.row(segment) = centres_.row(first);
      for (int t = first; t < std::min(n, first + length) && smoothed_.gaps[t] <= kLongestGap;
           ++t) {
        const Index entry = Index{t - first} * n_segments + segment;
        driven.row(entry) = drivers_.row(t);
        gain.row(entry) = smoothed_.gaps[t] * as_row(series_.speed);
        counts.row(entry) = smoothed_.counts.row(t + 1);
        at_rest.row(entry) = smoothed_.spline.row(first);
      }
    }
    const double scale = deviance(counts, shares_from_logits(at_rest)) / 2 + 1;
    const double goal = -counts.cwiseProduct(at_rest).sum() - scale;
    return {{length, n_segments, flatten(start), flatten(driven), flatten(gain), flatten(counts),
             flatten(centre), series_.spread},
            {goal, scale, decay(field)}};
  }

  std::vector<double> decay(const Perceptron& field) const {
    std::vector<double> decay(field.weights.size(), kDecay / smoothed_.n_steps());
    std::fill_n(decay.begin() + states_.cols() * field.widths[1], n_others_ * field.widths[1],
                kDecayOfOthers / smoothed_.n_steps());
    return decay;
  }

  const FeedbackSeries& series_;
  const SmoothedSeries& smoothed_;
  RowMatrix centres_, states_, drivers_;
  Index n_others_;
};

void train_fields(Feedback& feedback, const AllSmoothed& all, int adam_steps, int lbfgs_evaluations,
                  const RunContext& context) {
  context.parallel_for(static_cast<int>(all.size()), [&](int s) {
    std::optional<Perceptron>& field = feedback.series[s].field;
    if (field) Trainer(feedback, all, s).train(*field, adam_steps, lbfgs_evaluations, context);
  });
}

void set_out_from(Feedback& feedback, const AllSmoothed& all) {
  for (std::size_t s = 0; s < all.size(); ++s) {
    FeedbackSeries& series = feedback.series[s];
    series.end = end_of(all[s]);
    series.centre = flatten(centres(series, all[s]).bottomRows(1));
  }
}

// Takes the field from each series that it forecasts no better than the spline's trend or its last
// value does, from a few origins after the periods that it was trained on. That changes the
// forecasts of the other series, so they are then judged again.
void keep_useful_fields(Feedback& feedback, const std::vector<Matrix>& counts,
                        const std::vector<double>& time, Index first, Index n_trained) {
  const auto n_periods = static_cast<Index>(time.size());
  const Index n_held = n_periods - first - n_trained;
  std::vector<AllSmoothed> pasts;
  pasts.reserve(kOrigins);
  for (Index k = 0; k < kOrigins; ++k) {
    pasts.push_back(smooth_all(counts, time, first, n_trained + k * n_held / (kOrigins + 1)));
  }
  for (bool changed = true; changed;) {
    Vector field_error = Vector::Zero(static_cast<Index>(counts.size()));
    Vector spline_error = field_error, resting_error = field_error;
    for (const AllSmoothed& past : pasts) {
      set_out_from(feedback, past);
      const std::vector<double> future(time.begin() + first + past[0].n_steps() + 1, time.end());
      const std::vector<Matrix> shares = forecast_feedback(feedback, future);
      for (Index s = 0; s < field_error.size(); ++s) {
        const RowMatrix outcome = checked_counts(counts[s].bottomRows(shares[s].rows()));
        field_error[s] += deviance(outcome, shares[s]);
        spline_error[s] += deviance(outcome, forecast_spline(feedback.series[s].end, future));
        const RowMatrix latest = shares_from_logits(past[s].spline.bottomRows(1));
        resting_error[s] += deviance(outcome, latest.replicate(outcome.rows(), 1));
      }
    }
    changed = false;
    for (Index s = 0; s < field_error.size(); ++s) {
      std::optional<Perceptron>& field = feedback.series[s].field;
      if (field && !(field_error[s] < kLeastGain * std::min(spline_error[s], resting_error[s]))) {
        field.reset();
        changed = true;
      }
    }
  }
}

}  // namespace

std::optional<Feedback> fit_feedback(const std::vector<Matrix>& counts,
                                     const std::vector<double>& time,
                                     const FeedbackOptions& options, const Random& random,
                                     const RunContext& context) {
  const Index n = std::min(static_cast<Index>(time.size()), kMostPeriods);
  if (counts.empty() || n < kLeastPeriods) return {};
  const Index first = static_cast<Index>(time.size()) - n;
  const Index n_trained = n - n / 5;
  const AllSmoothed early = smooth_all(counts, time, first, n_trained);

  Feedback feedback;
  // Until it has come round again, the season is only another clock.
  if (early[0].time.back() - early[0].time.front() >= 1.5 * options.season) {
    feedback.season = options.season;
  }
  for (const SmoothedSeries& smoothed : early) {
    feedback.series.push_back(scaled_series(smoothed, feedback.season));
  }
  for (std::size_t s = 0; s < counts.size(); ++s) {
    std::vector<int> widths{static_cast<int>(n_inputs(feedback))};
    widths.insert(widths.end(), options.hidden.begin(), options.hidden.end());
    widths.push_back(static_cast<int>(counts[s].cols()));
    Random own = random.child(s);
    feedback.series[s].field = random_perceptron(widths, 0.5, own);
  }
  train_fields(feedback, early, options.adam_steps, options.lbfgs_evaluations, context);
  keep_useful_fields(feedback, counts, time, first, n_trained);
  const auto has_field = [](const FeedbackSeries& series) { return series.field.has_value(); };
  if (std::none_of(feedback.series.begin(), feedback.series.end(), has_field)) return {};

  const AllSmoothed all = smooth_all(counts, time, first, n);
  set_out_from(feedback, all);
  train_fields(feedback, all, 0, options.lbfgs_evaluations / 2, context);
  return feedback;
}

}  // namespace latentblocks
