#include "mnar/dissent.h"

#include "mnar/blocks.h"

namespace latentblocks::mnar {

Dissent count_dissent(const BinaryMatrix& data, const Labels& labels, int clusters) {
  Dissent dissent{data.sum_over_neighbours(kCols, hard_posterior(labels, clusters)),
                  std::vector<int>(labels.size(), 0)};
  for (int i = 0; i < data.nodes(kRows); ++i) {
    for (const int value : {0, 1}) {
      for (const int j : data.neighbours(kRows, i, value)) {
        const double allies = dissent.votes[value](j, labels[i]) - 1;
        if (dissent.votes[1 - value](j, labels[i]) >= allies + 2) ++dissent.against[i];
      }
    }
  }
  return dissent;
}

}  // namespace latentblocks::mnar
