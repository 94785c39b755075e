#include "dzipirm/block_proposal.h"

#include <algorithm>
#include <cmath>

namespace latentblocks::dzipirm {

BlockProposal::BlockProposal(const Priors& priors, const State& state, const Totals& totals,
                             int block)
    : state_(state),
      totals_(totals),
      block_(block),
      own_activity_(priors.zero_rate == ZeroRate::kBlock),
      prior_{priors.intensity_shape, priors.intensity_rate} {
  const Blocks& blocks = state.blocks;
  zeros_ = scale_ = BySum::Zero(blocks.levels().n_sums());
  double active = 0;
  totals.for_tallies(block, [&](int layer, int sum, const Tally& tally) {
    tally_ = {tally_.count + tally.count, tally_.positives + tally.positives,
              tally_.zeros + tally.zeros};
    zeros_[sum] += tally.zeros;
    positive_exposure_ += tally.positives * blocks.scale(sum);
    if (!own_activity_) active += tally.cells() * blocks.shared_activity()[layer].value();
  });
  int kept = 0;
  for (int sum = 0; sum < zeros_.size(); ++sum) {
    zeros_[kept] = zeros_[sum];
    scale_[kept] = blocks.scale(sum);
    if (zeros_[kept] > 0) ++kept;
  }
  zeros_.conservativeResize(kept);
  scale_.conservativeResize(kept);
  intensity_ = {prior_.shape + tally_.count,
                prior_.rate + positive_exposure_ + (zeros_ * scale_).sum()};
  if (priors.zero_rate == ZeroRate::kNone || tally_.zeros == 0) return;
  if (!own_activity_) shared_activity_ = std::min(active / tally_.cells(), 1 - 1e-12);
  match_intensity();
}

BlockProposal::BySum BlockProposal::seen_at(double intensity) const {
  return scale_.unaryExpr([&](double scale) { return -std::expm1(-intensity * scale); });
}

// The density of logit w is w^yes (1 - w)^no times (1 - seen w) for each zero. If all zeros have
// one `seen`, its mode solves a quadratic. Otherwise they are given the one that has the same slope
// at the last mode.
BetaLaw BlockProposal::activity_given(const BySum& seen) const {
  const BetaLaw& prior = state_.activity_prior;
  const double yes = prior.yes + tally_.positives;
  if (tally_.zeros == 0) return {yes, prior.no};
  const double total = yes + prior.no + tally_.zeros;
  double mode = 0;
  for (int round = 0; round < (seen.size() > 1 ? 4 : 1); ++round) {
    const double slope = (zeros_ * seen / (1 - seen * mode)).sum();
    const double one = slope / (tally_.zeros + slope * mode);
    const double linear = yes + prior.no + one * (yes + tally_.zeros);
    const double root = std::sqrt(std::max(0.0, linear * linear - 4 * one * total * yes));
    mode = std::min(2 * yes / (linear + root), 1 - 1e-12);
  }
  const double size = std::max(total - (zeros_ * (1 - seen) / (1 - seen * mode).square()).sum(),
                               (prior.yes + prior.no) / 2);
  return {size * mode, size * (1 - mode)};
}

BlockProposal::Profile BlockProposal::profile(double intensity) const {
  const BySum seen = seen_at(intensity);
  const BetaLaw law = own_activity_ ? activity_given(seen) : BetaLaw{};
  const double activity = own_activity_ ? law.yes / (law.yes + law.no) : shared_activity_;
  const BySum mean = intensity * scale_;
  const BySum active_share = activity * (1 - seen) / (1 - activity * seen);  // Of the zeros.
  const double expected =
      intensity * (prior_.rate + positive_exposure_) + (mean * zeros_ * active_share).sum();
  const BySum coupling = mean * zeros_ * active_share * (1 - active_share);
  double curvature = expected - (mean * coupling).sum();
  if (own_activity_) curvature -= coupling.sum() * coupling.sum() / (law.no * activity);
  return {prior_.shape + tally_.count - expected, curvature};
}

// Newton's method, kept between the modes for all zeros Poisson and for none.
void BlockProposal::match_intensity() {
  constexpr int kSteps = 20;
  const double shape = prior_.shape + tally_.count;
  const double flattest = std::min(prior_.shape, 0.5);
  double low = std::log(shape / intensity_.rate);
  double high = std::log(shape / (prior_.rate + positive_exposure_));
  double x = high;
  double curvature = shape;
  for (int step = 0; step < kSteps; ++step) {
    const Profile at = profile(std::exp(x));
    curvature = at.curvature > flattest ? at.curvature : flattest;
    (at.slope > 0 ? low : high) = x;
    x += at.slope / curvature;
    if (!(x >= low && x <= high)) x = (low + high) / 2;
    if (at.slope * at.slope < 0.01 * curvature) break;
  }
  intensity_ = {curvature, curvature / std::exp(x)};
}

Block BlockProposal::mode() const {
  const double intensity = intensity_.shape / intensity_.rate;
  Block block{std::log(intensity), {}};
  if (own_activity_) {
    const BetaLaw law = activity_given(intensity);
    block.activity = {-std::log1p(law.no / law.yes), -std::log1p(law.yes / law.no)};
  }
  return block;
}

Block BlockProposal::draw(Random& random) const {
  Block block{intensity_.draw(random), {}};
  if (own_activity_) block.activity = activity_given(std::exp(block.log_intensity)).draw(random);
  return block;
}

double BlockProposal::log_weight(const Block& parameters) const {
  if (tally_.cells() == 0) return 0;  // The proposal is the prior.
  double sum = totals_.log_likelihood(block_, parameters, state_.blocks) +
               prior_.log_density(parameters.log_intensity) -
               intensity_.log_density(parameters.log_intensity);
  if (own_activity_) {
    sum += state_.activity_prior.log_density(parameters.activity) -
           activity_given(std::exp(parameters.log_intensity)).log_density(parameters.activity);
  }
  return sum;
}

}  // namespace latentblocks::dzipirm
