// The values that an effect may take.
//
// Under degree correction a cell's intensity is that of its block times the effects of its two
// nodes in that period. An effect is one of a few levels, evenly spaced in its log. A cell's law
// then depends only on its block and on the sum of the two levels, so the zeros can still be
// counted in groups, and exactly. Without degree correction there is one level, whose effect is 1.
#pragma once

namespace latentblocks::dzipirm {

struct EffectLevels {
  static constexpr int kMost = 24;

  int n = 1;
  double lowest = 0;  // These two are in logs.
  double step = 0;

  int n_sums() const { return 2 * n - 1; }
  // The log of the product of two effects whose levels have this sum.
  double log_scale(int sum) const { return 2 * lowest + sum * step; }
};

// An effect's prior is a gamma law, kept to the levels. Its mean is the effect that the totals lead
// one to expect, raised to a `power` between 0 and 1. At a power of 0 and a large `shape`, all
// nodes are alike.
struct EffectPrior {
  double shape = 1;
  double power = 0.9;
};

}  // namespace latentblocks::dzipirm
