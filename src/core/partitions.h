// Starting partitions. Labels run from 0.
#pragma once

#include <vector>

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/run_context.h"

namespace latentblocks {

using Labels = std::vector<int>;

// The positions of the `n` largest positive values, largest first.
std::vector<int> largest(const Vector& values, int n);

// Renumbers the labels in use from 0, in their order, and returns how many there are. A negative
// label stays.
int close_gaps(Labels& labels);

// Clusters of equal size, at random.
Labels random_labels(int n, int clusters, Random& random);

// Cuts the nodes, ordered by `value`, into clusters of about equal total `weight`.
Labels quantile_labels(const std::vector<double>& value, const std::vector<double>& weight,
                       int clusters);

// k-means on the rows of `points`, the best of `restarts` runs from k-means++ seeds. A cluster may
// be empty if there are too few distinct points.
Labels kmeans_labels(const RowMatrix& points, int clusters, Random& random,
                     const RunContext& context, int restarts = 3);

// One run of k-means on the points in `sample`. Every point then takes its nearest centre.
Labels sampled_kmeans_labels(const RowMatrix& points, const std::vector<int>& sample, int clusters,
                             Random& random, const RunContext& context);

}  // namespace latentblocks
