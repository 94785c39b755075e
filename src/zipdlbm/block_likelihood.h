// The part of the bound that holds the data, as a function of intensity, sparsity and law.
// It needs only the block sums, so its cost does not depend on the number of cells.
#pragma once

#include <vector>

#include "core/run_context.h"
#include "zipdlbm/model.h"
#include "zipdlbm/past.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// Near the present estimates, the evidence on each intensity is count log(Lambda) - exposure
// Lambda.
struct BlockEvidence {
  Matrix count;
  Matrix exposure;
  Matrix information;  // Minus the second derivative in log(Lambda), with the zeros' doubt in it.
};

class BlockLikelihood {
 public:
  BlockLikelihood(const std::vector<BlockSums>& sums, const Histogram& counts, const Past& past,
                  const RunContext& context)
      : sums_(sums), counts_(counts), past_(past), context_(context) {}

  double value(const BlockParameters& parameters) const;
  // The same with another law.
  double value(BlockParameters parameters, const CountLaw& law) const;

  // The M-step, which never lowers the value. Returns the value that it reaches.
  double improve(BlockParameters& parameters, bool fit_sparsity, int cycles) const;
  // The same with one plain step, at a third of the cost of a cycle.
  double improve_roughly(BlockParameters& parameters, bool fit_sparsity) const;

  // From the sums alone, without the past.
  BlockEvidence evidence(const BlockParameters& parameters) const;

  // Periods x 2: the expected numbers of excess zeros and of other observed cells.
  Matrix zero_counts(const BlockParameters& parameters) const;

 private:
  double past_value(const BlockParameters& parameters) const;
  BlockParameters step(BlockParameters parameters, bool fit_sparsity, Matrix& weight) const;

  const std::vector<BlockSums>& sums_;
  const Histogram& counts_;
  const Past& past_;
  const RunContext& context_;
};

}  // namespace latentblocks::zipdlbm
