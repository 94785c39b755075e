// The search for the clusters, with free shares and sparsity.
#pragma once

#include "core/random.h"
#include "core/search_types.h"
#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// Every cluster of the result is in use, and they are numbered by sort_clusters(). `first_period`
// is where the cascade start begins; see Starts.
SearchResult<State> search_clusters(const Engine& engine, const SearchOptions& options,
                                    int first_period, Random& random);

}  // namespace latentblocks::zipdlbm
