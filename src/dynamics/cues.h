// What an LSTM is told beside a series' own latest surprises: the season, and the other series.
//
// Each part's log share is followed by a moving average, its level. A surprise is a log share less
// the level before it. A cue is a guess at a part's next surprise, made from earlier periods alone,
// and the network learns how far to trust each.
#pragma once

#include <vector>

#include "dynamics/shares.h"

namespace latentblocks {

// The part of a surprise that enters the level.
inline constexpr double kLevelGain = 0.5;

enum Cue {
  kSlowCue,      // The way from the level to a slow mean of the shares, with the season taken out.
  kFastCue,      // The same for a fast mean.
  kSeasonCue,    // How far the share has lain from its slow mean at that point of earlier seasons.
  kCouplingCue,  // A ridge regression on the latest states of all parts of all series.
  kCueCount
};

// The latest periods of a stream, oldest first. Counts are periods x parts, and a period without
// data has zeros.
struct RecentSeries {
  Matrix counts;
  std::vector<Matrix> others;  // The other series, in the same periods.
  int season = 1;              // In periods. 1 is no season.
};

// How many periods the cues read.
Index periods_for_cues(int season);

// The log shares of counts, which are finite even for an empty part.
RowMatrix observed_log_shares(const RowMatrix& counts);

class Cues {
 public:
  explicit Cues(const RecentSeries& recent);

  // Whether enough periods have been seen. Until then, all cues are 0.
  bool are_known() const { return slow_.size() > 0; }

  // Parts x cues, for period `t`, given the `level` before it. `t` may lie in the future.
  RowMatrix at(Index t, const Row& level) const;

 private:
  int season_;
  Index first_known_ = 0;            // The first period with cues.
  RowMatrix slow_, fast_, coupled_;  // A row for each period, and for the next.
  RowMatrix seasonal_;               // A row for each period, and for one season more.
};

}  // namespace latentblocks
