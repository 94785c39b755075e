#include "zipdlbm/search.h"

#include "core/search.h"
#include "zipdlbm/searchable.h"

namespace latentblocks::zipdlbm {

SearchResult<State> search_clusters(const Engine& engine, const SearchOptions& options,
                                    int first_period, Random& random) {
  Searchable model(engine, options, first_period);
  SearchResult<State> result = Search<Searchable>(model, options, random).run();
  result.state = sort_clusters(engine, result.state);
  return result;
}

}  // namespace latentblocks::zipdlbm
