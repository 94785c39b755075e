#include "dynamics/spline.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>

namespace latentblocks {
namespace {

using Series = Eigen::ArrayXd;
// Three numbers for each period: a second difference, or a diagonal entry and the two below it.
using Bands = Eigen::Array<double, Eigen::Dynamic, 3, Eigen::RowMajor>;

// Added to both outcomes of a period, so that an empty cluster keeps a finite logit.
constexpr double kPriorCount = 0.02;
// The weight of a period without counts: enough to keep the system definite.
constexpr double kIdleWeight = 1e-6;

Series log_expit(const Series& x) { return x.min(0.0) - (-x.abs()).exp().log1p(); }

// Row t weighs periods t, t + 1 and t + 2. Extreme gaps are tempered to keep the system solvable.
Bands second_differences(const std::vector<double>& gaps) {
  Bands rows(std::max<Index>(static_cast<Index>(gaps.size()) - 1, 0), 3);
  for (Index t = 0; t < rows.rows(); ++t) {
    const double left = std::clamp(gaps[t], 0.1, 10.0);
    const double right = std::clamp(gaps[t + 1], 0.1, 10.0);
    rows.row(t) << 1 / left, -1 / left - 1 / right, 1 / right;
    rows.row(t) /= std::sqrt((left + right) / 2);
  }
  return rows;
}

// Solves a symmetric system of five diagonals in place by LDL', and returns its log determinant.
double solve_banded(Bands bands, Series& x) {
  const Index n = x.size();
  for (Index t = 0; t < n; ++t) {
    for (Index i = 1; i <= 2 && t + i < n; ++i) {
      const double factor = bands(t, i) / bands(t, 0);
      for (Index j = i; j <= 2; ++j) bands(t + i, j - i) -= factor * bands(t, j);
      x(t + i) -= factor * x(t);
    }
  }
  for (Index t = n - 1; t >= 0; --t) {
    for (Index i = 1; i <= 2 && t + i < n; ++i) x(t) -= bands(t, i) * x(t + i);
    x(t) /= bands(t, 0);
  }
  return bands.col(0).log().sum();
}

// The logit of one cluster against the rest.
class LogitSpline {
 public:
  LogitSpline(const Series& inside, const Series& outside, const Bands& differences)
      : inside_((inside + outside > 0).select(inside + kPriorCount, 0.0)),
        outside_((inside + outside > 0).select(outside + kPriorCount, 0.0)),
        differences_(differences),
        penalty_(Bands::Zero(inside.size(), 3)) {
    for (Index t = 0; t < differences.rows(); ++t) {
      for (int i = 0; i < 3; ++i) {
        for (int j = i; j < 3; ++j) penalty_(t + i, j - i) += differences(t, i) * differences(t, j);
      }
    }
  }

  // Stiffens the spline step by step, from interpolation to a straight line, and keeps the best.
  Series fit() const {
    const double pooled = std::log((inside_.sum() + kPriorCount) / (outside_.sum() + kPriorCount));
    Series logit = (inside_ > 0).select((inside_ / outside_).log(), pooled);
    if (differences_.rows() == 0) return logit;
    const double information = curvature(logit).mean();
    const double stiffest = information * std::min(std::pow(logit.size(), 4.0), 1e10);
    Series best = logit;
    double best_evidence = -std::numeric_limits<double>::infinity();
    for (double stiffness = std::min(0.01 * information, 1e-4); stiffness < stiffest;) {
      const double evidence = refine(logit, stiffness);
      if (!std::isfinite(evidence)) break;
      if (evidence > best_evidence) {
        best_evidence = evidence;
        best = logit;
      }
      stiffness *= 2.5;
    }
    return best;
  }

 private:
  Series curvature(const Series& logit) const {
    const Series odds = (-logit.abs()).exp();
    return (inside_ + outside_) * odds / (1 + odds).square() + kIdleWeight;
  }

  // Newton steps on the penalised likelihood; returns Laplace's log marginal likelihood.
  double refine(Series& logit, double stiffness) const {
    double log_determinant = 0;
    for (int iteration = 0; iteration < 20; ++iteration) {
      const Series weight = curvature(logit);
      Bands system = stiffness * penalty_;
      system.col(0) += weight;
      Series next = weight * logit + inside_ - (inside_ + outside_) / (1 + (-logit).exp());
      log_determinant = solve_banded(system, next);
      const Series step = next - logit;
      logit += step / std::max(1.0, step.abs().maxCoeff() / 2);
      if ((weight * step.square()).sum() < 0.01) break;
    }
    const Index rank = differences_.rows();
    const Series bends = differences_.col(0) * logit.head(rank) +
                         differences_.col(1) * logit.segment(1, rank) +
                         differences_.col(2) * logit.tail(rank);
    return (inside_ * log_expit(logit) + outside_ * log_expit(-logit)).sum() +
           (rank * std::log(stiffness) - stiffness * bends.square().sum() - log_determinant) / 2;
  }

  Series inside_, outside_;
  const Bands& differences_;
  Bands penalty_;
};

RowMatrix spline_log_shares(const RowMatrix& counts, const std::vector<double>& gaps) {
  const Bands differences = second_differences(gaps);
  const Series totals = counts.rowwise().sum();
  RowMatrix logits(counts.rows(), counts.cols());
  for (Index k = 0; k < counts.cols(); ++k) {
    const Series inside = counts.col(k);
    const Series logit = LogitSpline(inside, (totals - inside).max(0.0), differences).fit();
    // A straight line across periods without counts must not run off.
    logits.col(k) = log_expit(logit).max(-30.0);
  }
  return log_softmax_rows(logits);
}

}  // namespace

SmoothedSeries smooth_series(const Matrix& counts, const std::vector<double>& time) {
  SmoothedSeries series;
  series.counts = checked_counts(counts);
  if (static_cast<Index>(time.size()) != counts.rows() || !as_row(time).allFinite() ||
      std::adjacent_find(time.begin(), time.end(), std::greater_equal<>()) != time.end()) {
    throw std::invalid_argument("a series needs one increasing time for each period");
  }
  series.time = time;
  for (std::size_t t = 1; t < time.size(); ++t) series.gaps.push_back(time[t] - time[t - 1]);
  if (!series.gaps.empty()) {
    std::vector<double> sorted = series.gaps;
    std::sort(sorted.begin(), sorted.end());
    series.time_unit = sorted[(sorted.size() - 1) / 2];
    for (double& gap : series.gaps) gap /= series.time_unit;
  }
  series.spline = spline_log_shares(series.counts, series.gaps);
  series.spline_counts =
      series.counts.rowwise().sum().asDiagonal() * shares_from_logits(series.spline);
  return series;
}

}  // namespace latentblocks
