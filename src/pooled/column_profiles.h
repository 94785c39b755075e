// In real data the columns of one cluster are alike but not the same: a word can mark one topic
// more sharply than its cluster does. So the rows' last labels rest on each column's own counts in
// each row cluster, shrunk toward those of its column cluster.
#pragma once

#include "pooled/partition.h"

namespace latentblocks::pooled {

// Whether the columns differ from their clusters by more than Poisson noise. False if any cell is
// unobserved, since a column's own counts then mislead.
bool columns_differ(const PooledMatrix& matrix, const Partition& partition,
                    const RunContext& context);

// Relabels the rows by the columns' own counts. A row's own cells are left out of its cluster's, or
// its rare columns would hold it wherever it began. The columns follow, unless they are `held`.
// Returns the rows' left-out log likelihood, up to a constant.
double refine_rows(const PooledMatrix& matrix, Partition& partition, bool held,
                   const RunContext& context);

// Rows x clusters: the posteriors of the rows of `fresh`, which has the same columns as `matrix`.
RowMatrix classify_rows(const PooledMatrix& matrix, const Partition& partition,
                        const PooledMatrix& fresh, const RunContext& context);

}  // namespace latentblocks::pooled
