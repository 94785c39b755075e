#include "dynamics/ode.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "dynamics/perceptron.h"
#include "dynamics/spline.h"

namespace latentblocks {
namespace {

// The clock of each step, which runs from -1 in the first period to 1 in the last.
double clock_of(const SmoothedSeries& series, int step) {
  const std::vector<double>& time = series.time;
  return 2 * (time[step] - time[0]) / (time.back() - time[0]) - 1;
}

// Makes the network's inputs and outputs of order one, whatever the series.
void set_scales(OdeNetwork& network, const SmoothedSeries& series) {
  const Row centre = series.spline.colwise().mean();
  const Row spread = (series.spline.rowwise() - centre).colwise().norm();
  const double duration = std::max(as_row(series.gaps).sum(), 1.0);
  network.centre = flatten(centre);
  network.spread = flatten((spread / std::sqrt(series.spline.rows())).cwiseMax(0.1));
  network.speed = flatten(series.increments().cwiseAbs().colwise().sum() / duration);
}

Row standardise(const OdeNetwork& network, const Row& state) {
  return (state - as_row(network.centre)).cwiseQuotient(as_row(network.spread));
}

Row field_input(const OdeNetwork& network, const Row& state, double clock) {
  Row input(state.size() + 1);
  input << standardise(network, state), clock;
  return input;
}

// The change of the state in one time unit.
Row velocity(const OdeNetwork& network, const Row& state, double clock) {
  return evaluate(network.field, field_input(network, state, clock))
      .cwiseProduct(as_row(network.speed));
}

// Cuts the steps into segments of at most `length`, each of which sets out from the spline.
Shooting cut_segments(const OdeNetwork& network, const SmoothedSeries& series,
                      const RowMatrix& counts, int length) {
  Shooting shooting;
  shooting.n_segments = (series.n_steps() + length - 1) / length;
  shooting.n_steps = (series.n_steps() + shooting.n_segments - 1) / shooting.n_segments;
  const Index n_entries = Index{shooting.n_steps} * shooting.n_segments;
  RowMatrix start = RowMatrix::Zero(shooting.n_segments, counts.cols());
  RowMatrix gain = RowMatrix::Zero(n_entries, counts.cols());
  RowMatrix outcome = gain;
  shooting.drivers.assign(n_entries, 0.0);
  for (int t = 0; t < series.n_steps(); ++t) {
    const int segment = t / shooting.n_steps;
    const int step = t % shooting.n_steps;
    const int entry = step * shooting.n_segments + segment;
    if (step == 0) start.row(segment) = standardise(network, series.spline.row(t));
    shooting.drivers[entry] = clock_of(series, t);
    gain.row(entry) = series.gaps[t] * as_row(network.speed).cwiseQuotient(as_row(network.spread));
    outcome.row(entry) = counts.row(t + 1);
  }
  shooting.start = flatten(start);
  shooting.gain = flatten(gain);
  shooting.counts = flatten(outcome);
  shooting.centre = flatten(as_row(network.centre).replicate(shooting.n_segments, 1));
  shooting.spread = network.spread;
  return shooting;
}

// The loss that is zero when `counts` are fitted as well as the spline fits them, give or take
// `slack`. It is of order one for a solution that stands still.
ShootingLoss spline_loss(const SmoothedSeries& series, const RowMatrix& counts, double slack) {
  const int n = series.n_steps();
  return {slack - counts.bottomRows(n).cwiseProduct(series.spline.bottomRows(n)).sum(),
          1 + series.spline_counts.bottomRows(n).cwiseProduct(series.increments()).sum(),
          {}};
}

// Along the spline, a solution is linear in the output layer. Weighted least squares therefore
// does at once what would take gradient steps very long.
void solve_output_layer(OdeNetwork& network, const SmoothedSeries& series, int segment_length) {
  const int n = series.n_steps();
  RowMatrix input(n, series.spline.cols() + 1);
  for (int t = 0; t < n; ++t) {
    input.row(t) = field_input(network, series.spline.row(t), clock_of(series, t));
  }
  RowMatrix travel = as_row(series.gaps).asDiagonal() * hidden_features(network.field, input);
  RowMatrix distance = series.increments();
  for (int t = 1; t < n; ++t) {
    if (t % segment_length == 0) continue;
    travel.row(t) += travel.row(t - 1);
    distance.row(t) += distance.row(t - 1);
  }
  Eigen::Map<RowMatrix> layer = output_layer(network.field);
  for (Index k = 0; k < layer.cols(); ++k) {
    // Even an empty cluster or period counts a little, or its state could go anywhere.
    const Vector weight = series.spline_counts.col(k).tail(n).array() + 1;
    const RowMatrix design = network.speed[k] * travel;
    RowMatrix normal = design.transpose() * weight.asDiagonal() * design;
    // The ridge keeps the weights small where the features are nearly collinear.
    normal.diagonal().array() += 1e-3 + 1e-10 * normal.diagonal().mean();
    const Vector residual = distance.col(k) - design * layer.col(k);
    const Vector change = normal.ldlt().solve(design.transpose() * weight.cwiseProduct(residual));
    if (change.allFinite()) layer.col(k) += change;
  }
}

// What a period may lose against the spline unnoticed: a twentieth of what its own shares, fitted
// to noise, would gain.
double tolerance(const SmoothedSeries& series) { return 0.05 * (series.counts.cols() - 1) / 2; }

void train(OdeNetwork& network, const SmoothedSeries& series, const OdeOptions& options,
           double effort, const RunContext& context) {
  const double slack = tolerance(series) * series.n_steps();
  const int widest = *std::max_element(options.hidden.begin(), options.hidden.end());
  // The spline has no noise to follow, so it is matched much more closely than the counts.
  train_field_adam(network.field, cut_segments(network, series, series.spline_counts, 1),
                   spline_loss(series, series.spline_counts, slack * 0.01),
                   static_cast<int>(effort * options.adam_steps),
                   options.learning_rate * std::min(1.0, 32.0 / widest), context);
  const Shooting segments = cut_segments(network, series, series.counts, options.segment_length);
  solve_output_layer(network, series, segments.n_steps);
  train_field_lbfgs(network.field, segments, spline_loss(series, series.counts, slack),
                    static_cast<int>(effort * options.lbfgs_evaluations), context);
}

// The log shares of every period. A cumulative sum watches the likelihood lost against the spline,
// and the solution restarts from the spline when that passes the BIC penalty of a new state.
RowMatrix solve(OdeNetwork& network, const SmoothedSeries& series) {
  RowMatrix states = series.spline;
  const double freedom = (series.counts.cols() - 1) / 2.0;
  const double penalty = freedom * std::log(series.counts.sum() + 3);
  double lost = 0;
  for (int t = 1; t <= series.n_steps(); ++t) {
    states.row(t) = states.row(t - 1) + series.gaps[t - 1] * velocity(network, states.row(t - 1),
                                                                      clock_of(series, t - 1));
    const Row error = series.spline.row(t) - log_softmax_rows(states.row(t));
    lost = std::max(lost + series.spline_counts.row(t).dot(error) - freedom / 4, 0.0);
    if (!error.allFinite() || lost > penalty) {
      states.row(t) = series.spline.row(t);
      network.restarts.push_back(t);
      lost = 0;
    }
  }
  return states;
}

}  // namespace

bool is_whole(const OdeNetwork& network) {
  const std::size_t n_clusters = network.trend.last_state.size();
  return is_whole(network.trend) && is_whole(network.field, n_clusters + 1, n_clusters) &&
         has_numbers(network.centre, n_clusters) && has_numbers(network.spread, n_clusters) &&
         has_numbers(network.speed, n_clusters) && as_row(network.spread).minCoeff() > 0 &&
         std::isfinite(network.last_clock);
}

OdeFit fit_ode(const Matrix& counts, const std::vector<double>& time, const OdeOptions& options,
               const OdeNetwork* warm, Random& random, const RunContext& context) {
  if (options.hidden.empty() || options.segment_length < 1 ||
      *std::min_element(options.hidden.begin(), options.hidden.end()) < 1) {
    throw std::invalid_argument("the neural ODE needs hidden layers of at least one unit");
  }
  const SmoothedSeries series = smooth_series(counts, time);
  const int n_clusters = static_cast<int>(counts.cols());
  std::vector<int> widths{n_clusters + 1};
  widths.insert(widths.end(), options.hidden.begin(), options.hidden.end());
  widths.push_back(n_clusters);

  OdeNetwork network;
  const bool is_warm = warm != nullptr && warm->field.widths == widths;
  network.field = is_warm ? warm->field : initial_field(widths, series.n_steps(), random);
  set_scales(network, series);
  if (series.n_steps() > 0 && n_clusters > 1) {
    train(network, series, options, is_warm ? options.warm_effort : 1.0, context);
  }
  const RowMatrix states = solve(network, series);
  network.trend = trend_of(series);
  network.last_clock = series.n_steps() == 0 ? 0 : clock_of(series, series.n_steps() - 1);
  network.trend.last_state = flatten(states.bottomRows(1));
  return {network, shares_from_logits(states)};
}

Matrix forecast_ode(const OdeNetwork& network, const std::vector<double>& future_time) {
  const auto field = [&](const Row& state) { return velocity(network, state, network.last_clock); };
  return forecast_trend(network.trend, field, future_time);
}

}  // namespace latentblocks
