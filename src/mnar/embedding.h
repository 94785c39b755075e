// Spectral coordinates of the rows and columns of a binary matrix, for starting partitions.
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "mnar/binary_matrix.h"

namespace latentblocks::mnar {

enum class Centring {
  kOverall,  // Observed cells less their mean.
  kByNode,   // Less their row's and their column's mean too, which leanings can distort.
};

// The leading singular vectors of the centred matrix, with missing cells at zero and nodes scaled
// so that the well observed do not dominate. Each is multiplied by its singular value.
BySide<RowMatrix> embed(const BinaryMatrix& data, Centring centring, int rank, Random random,
                        const RunContext& context);

}  // namespace latentblocks::mnar
