#include "dzipirm/block_proposal.h"

#include <algorithm>
#include <cmath>

namespace latentblocks::dzipirm {

BlockProposal::BlockProposal(const Priors& priors, const State& state, const Totals& totals,
                             int block)
    : state_(state),
      totals_(totals),
      block_(block),
      tally_(totals.pooled(block)),
      own_activity_(priors.zero_rate == ZeroRate::kBlock),
      prior_{priors.intensity_shape, priors.intensity_rate},
      intensity_{prior_.shape + tally_.count, prior_.rate + tally_.cells()} {
  if (priors.zero_rate == ZeroRate::kNone || tally_.zeros == 0) return;
  if (!own_activity_) {
    double active = 0;
    for (int layer = 0; layer < state.blocks.n_layers(); ++layer) {
      active +=
          totals.in_layer(block, layer).cells() * state.blocks.shared_activity()[layer].value();
    }
    shared_activity_ = std::min(active / tally_.cells(), 1 - 1e-12);
  }
  match_intensity();
}

// The density of logit w is w^yes (1 - w)^no (1 - seen w)^zeros, whose mode solves a quadratic.
BetaLaw BlockProposal::activity_given(double intensity) const {
  const BetaLaw& prior = state_.activity_prior;
  const double yes = prior.yes + tally_.positives;
  if (tally_.zeros == 0) return {yes, prior.no};
  const double seen = -std::expm1(-intensity);
  const double total = yes + prior.no + tally_.zeros;
  const double linear = yes + prior.no + seen * (yes + tally_.zeros);
  const double root = std::sqrt(std::max(0.0, linear * linear - 4 * seen * total * yes));
  const double mode = std::min(2 * yes / (linear + root), 1 - 1e-12);
  const double zero = 1 - seen * mode;
  const double size =
      std::max(total - tally_.zeros * (1 - seen) / (zero * zero), (prior.yes + prior.no) / 2);
  return {size * mode, size * (1 - mode)};
}

BlockProposal::Profile BlockProposal::profile(double intensity) const {
  const BetaLaw law = own_activity_ ? activity_given(intensity) : BetaLaw{};
  const double activity = own_activity_ ? law.yes / (law.yes + law.no) : shared_activity_;
  const double silent = activity * std::exp(-intensity);
  const double active_share = silent / (1 - activity + silent);  // Of the zeros.
  const double expected =
      intensity * (prior_.rate + tally_.positives + tally_.zeros * active_share);
  const double coupling = intensity * tally_.zeros * active_share * (1 - active_share);
  double curvature = expected - intensity * coupling;
  if (own_activity_) curvature -= coupling * coupling / (law.no * activity);
  return {prior_.shape + tally_.count - expected, curvature};
}

// Newton's method, kept between the modes for all zeros Poisson and for none.
void BlockProposal::match_intensity() {
  constexpr int kSteps = 20;
  const double shape = prior_.shape + tally_.count;
  const double flattest = std::min(prior_.shape, 0.5);
  double low = std::log(shape / (prior_.rate + tally_.cells()));
  double high = std::log(shape / (prior_.rate + tally_.positives));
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
