// How far the members of each row cluster vote together.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "mnar/binary_matrix.h"

namespace latentblocks::mnar {

struct Dissent {
  ByValue<RowMatrix> votes;  // Columns x row clusters.
  // Each row's votes that the other members of its cluster outvoted by two or more.
  std::vector<int> against;
};

// The data must list their zeros.
Dissent count_dissent(const BinaryMatrix& data, const Labels& labels, int clusters);

}  // namespace latentblocks::mnar
