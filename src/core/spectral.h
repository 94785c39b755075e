// Spectral embeddings, for starting partitions.
#pragma once

#include <functional>
#include <vector>

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/run_context.h"
#include "core/side.h"

namespace latentblocks {

// An entry of a sparse matrix, indexed from 0. Entries for the same cell add up.
struct MatrixEntry {
  BySide<int> node;
  float value;
};

// The leading singular vectors, strongest first: one point for each row and each column.
struct Embedding {
  BySide<RowMatrix> points;  // Nodes x rank, scaled by the singular values.
  Vector singular_values;
};

// Divides each entry by the square roots of its row's and its column's absolute sums, each raised
// by the mean of such sums, so that neither busy nor nearly empty nodes dominate.
void normalise_degrees(std::vector<MatrixEntry>& entries, BySide<int> shape);

// A truncated SVD. The rank is lowered to what the shape allows, and directions that the matrix
// lacks are zero.
Embedding spectral_embedding(const std::vector<MatrixEntry>& entries, BySide<int> shape, int rank,
                             Random& random, const RunContext& context);

// The `rank` leading directions of n points, as in Embedding, by a few steps of subspace iteration.
// `gram_product` multiplies a block of vectors, n x a padded width, by X X' in place. Where many
// rough directions are wanted, this makes far fewer passes over the matrix than Lanczos does.
RowMatrix iterate_subspace(const std::function<void(RowMatrix&)>& gram_product, int n, int rank,
                           Random& random);

// The first `rank` coordinates of each point, scaled to unit length. Zero points stay zero.
RowMatrix unit_directions(const RowMatrix& points, int rank);

}  // namespace latentblocks
