// Walks the block sums of a period four blocks at a time, with the law's terms at each.
#pragma once

#include "laws/zero_inflation.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

struct BlockPack {
  Index block;   // The first of the four.
  double scale;  // The product of the row and column effects.
  Pack mean;
  LawTerms<Pack> law;
  Pack total;
  Pack positive;
  Pack zero;
};

class BlockTerms {
 public:
  explicit BlockTerms(const BlockParameters& parameters)
      : law_(parameters.law),
        intensity_(Vector::Ones(padded(static_cast<int>(parameters.intensity.size())))) {
    std::copy_n(parameters.intensity.data(), parameters.intensity.size(), intensity_.data());
    log_intensity_ = intensity_.array().log();
  }

  Index width() const { return intensity_.size(); }

  template <class Visit>
  void for_each(const BlockSums& sums, const Visit& visit) const {
    law_.visit([&](const auto& law) { for_each_under(law, sums, visit); });
  }

 private:
  template <class Law, class Visit>
  void for_each_under(const Law& law, const BlockSums& sums, const Visit& visit) const {
    vectorised([&] {
      for (Index knot = 0; knot < sums.total.rows(); ++knot) {
        const double log_scale = kKnots.log_value(static_cast<double>(sums.first_knot + knot));
        const double scale = std::exp(log_scale);
        for (Index b = 0; b < width(); b += Pack::kSize) {
          const Pack mean = Pack::load(&intensity_[b]) * scale;
          visit(BlockPack{b, scale, mean,
                          law.terms(mean, Pack::load(&log_intensity_[b]) + log_scale),
                          Pack::load(&sums.total(knot, b)), Pack::load(&sums.positive(knot, b)),
                          Pack::load(&sums.zero(knot, b))});
        }
      }
    });
  }

  CountLaw law_;
  Vector intensity_;
  Vector log_intensity_;
};

}  // namespace latentblocks::zipdlbm
