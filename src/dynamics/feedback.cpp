#include "dynamics/feedback.h"

#include <algorithm>
#include <cmath>

#include "dynamics/perceptron.h"

namespace latentblocks {
namespace {

constexpr Index kHarmonics = 3;
constexpr double kTurn = 6.283185307179586;
constexpr double kFurthestState = 4;

}  // namespace

RowMatrix against_reference(const FeedbackSeries& series, const RowMatrix& logits) {
  return logits.colwise() - logits.col(series.reference);
}

RowMatrix to_states(const FeedbackSeries& series, const RowMatrix& logits,
                    const RowMatrix& centre) {
  return (against_reference(series, logits) - centre) *
         as_row(series.spread).cwiseInverse().asDiagonal();
}

Row season_inputs(double time, double season) {
  Row values(season > 0 ? 2 * kHarmonics : 0);
  for (Index k = 0; 2 * k < values.size(); ++k) {
    const double angle = kTurn * static_cast<double>(k + 1) * std::fmod(time, season) / season;
    values.segment(2 * k, 2) << std::sin(angle), std::cos(angle);
  }
  return values;
}

Index n_inputs(const Feedback& feedback) {
  Index n = season_inputs(0, feedback.season).size();
  for (const FeedbackSeries& series : feedback.series) {
    n += static_cast<Index>(series.centre.size());
  }
  return n;
}

Row drivers(const Feedback& feedback, std::size_t own, const std::vector<Row>& states,
            double time) {
  Row values(n_inputs(feedback) - states[own].size());
  Index next = 0;
  for (std::size_t s = 0; s < states.size(); ++s) {
    if (s == own) continue;
    values.segment(next, states[s].size()) = states[s];
    next += states[s].size();
  }
  values.tail(values.size() - next) = season_inputs(time, feedback.season);
  return values;
}

bool is_whole(const Feedback& feedback) {
  const auto is_whole_series = [&](const FeedbackSeries& series) {
    const std::size_t n = series.end.pace.size();
    return is_whole(series.end) && has_numbers(series.centre, n) && has_numbers(series.spread, n) &&
           has_numbers(series.speed, n) && as_row(series.spread).minCoeff() > 0 &&
           series.reference >= 0 && static_cast<std::size_t>(series.reference) < n &&
           (!series.field || is_whole(*series.field, n_inputs(feedback), n));
  };
  return !feedback.series.empty() && std::isfinite(feedback.season) &&
         std::all_of(feedback.series.begin(), feedback.series.end(), is_whole_series);
}

std::vector<Matrix> forecast_feedback(const Feedback& feedback,
                                      const std::vector<double>& future_time) {
  // The solution takes steps of one time unit, and is read at the nearest.
  constexpr double kMostSteps = 1e5;
  const Trend& origin = feedback.series[0].end.trend;
  const auto step_of = [&](double time) {
    const double ahead = (time - origin.last_time) / origin.time_unit;
    return ahead > 0 ? static_cast<Index>(std::round(std::min(ahead, kMostSteps))) : 0;
  };
  Index n_steps = 0;
  for (const double time : future_time) n_steps = std::max(n_steps, step_of(time));
  std::vector<double> step_time(n_steps + 1);
  for (Index k = 0; k <= n_steps; ++k) step_time[k] = origin.last_time + k * origin.time_unit;

  std::vector<RowMatrix> paths;
  for (const FeedbackSeries& series : feedback.series) {
    paths.push_back(to_states(series, forecast_spline(series.end, step_time).array().log(),
                              as_row(series.centre).replicate(n_steps + 1, 1)));
  }
  std::vector<Row> now(paths.size());
  for (Index k = 0; k < n_steps; ++k) {
    for (std::size_t s = 0; s < paths.size(); ++s) now[s] = paths[s].row(k);
    for (std::size_t s = 0; s < paths.size(); ++s) {
      const FeedbackSeries& series = feedback.series[s];
      if (!series.field) continue;
      Row input(n_inputs(feedback));
      input << now[s], drivers(feedback, s, now, step_time[k]);
      // Far from all that it has seen, a field says nothing.
      const Row limit = paths[s].row(0).cwiseAbs().cwiseMax(kFurthestState);
      const Row next = now[s] + evaluate(*series.field, input).cwiseProduct(as_row(series.speed));
      paths[s].row(k + 1) = next.cwiseMin(limit).cwiseMax(-limit);
    }
  }
  std::vector<Matrix> shares;
  for (std::size_t s = 0; s < paths.size(); ++s) {
    RowMatrix states(future_time.size(), paths[s].cols());
    for (Index k = 0; k < states.rows(); ++k) states.row(k) = paths[s].row(step_of(future_time[k]));
    const FeedbackSeries& series = feedback.series[s];
    shares.emplace_back(shares_from_logits((states * as_row(series.spread).asDiagonal()).rowwise() +
                                           as_row(series.centre)));
  }
  return shares;
}

}  // namespace latentblocks
