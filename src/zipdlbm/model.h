// What is fitted: the model's switches and the data.
#pragma once

#include <map>
#include <vector>

#include "core/sparse_period.h"

namespace latentblocks::zipdlbm {

struct Model {
  bool zero_inflated = true;
  bool degree_corrected = false;
  bool persistent = false;
  bool negative_binomial = false;

  // Empty nodes are alike only if they have no effect and no history of their own. Periods
  // compressed with kSeparate suit every model.
  EmptyNodes empty_nodes() const {
    return degree_corrected || persistent ? EmptyNodes::kSeparate : EmptyNodes::kPooled;
  }
};

// A view of consecutive periods. Nodes may join but not leave: node i is the same in every period
// that has more than i nodes.
class Periods {
 public:
  Periods(const std::vector<SparsePeriod>& all)  // NOLINT(google-explicit-constructor)
      : Periods(all.data(), static_cast<int>(all.size())) {}
  Periods(const SparsePeriod* first, int size) : first_(first), size_(size) {}

  int size() const { return size_; }
  const SparsePeriod& operator[](int t) const { return first_[t]; }
  Periods only(int t) const { return {first_ + t, 1}; }
  int n_nodes(Side side) const { return first_[size_ - 1].side[side].n_nodes; }

 private:
  const SparsePeriod* first_;
  int size_;
};

// How often each positive value occurs.
using Histogram = std::map<double, double>;

}  // namespace latentblocks::zipdlbm
