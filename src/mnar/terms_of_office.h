// When each member was in office, judged by the runs of absence at the ends of their record.
#pragma once

#include <vector>

#include "mnar/binary_matrix.h"

namespace latentblocks::mnar {

// The columns from `first` up to, but not including, `end`.
struct Term {
  int first;
  int end;
};

// One for each row. A run is left out of the term if it is long, and if a member who votes as
// often as this one would hardly have missed all of it. A row with no vote keeps every column.
std::vector<Term> find_terms(const BinaryMatrix& data);

}  // namespace latentblocks::mnar
