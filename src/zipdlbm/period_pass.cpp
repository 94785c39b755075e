#include "zipdlbm/period_pass.h"

#include <optional>

#include "zipdlbm/cell_table.h"

namespace latentblocks::zipdlbm {
namespace {

struct RunTotals {
  Vector sizes;
  double entropy = 0;
  std::optional<BlockCounter> blocks;
};

}  // namespace

double pass_period(const SideView& view, const PassPlan& plan, State& state,
                   const RunContext& context) {
  SideState& own = state.side[view.side];
  const Offset width = view.width;
  std::optional<CellTable> density;
  std::optional<CellTable> slope;
  if (plan.score) density.emplace(view, state, CellTable::kLogDensity);
  if (plan.normalise) density->add_offset(own.prior.row(view.t).array().log());
  if (plan.gradient != nullptr) {
    slope.emplace(view, state, CellTable::kGradient);
    plan.gradient->resize(view.nodes.n_profiles(), width);
  }

  const std::vector<int> cuts = cut_profiles(view.nodes);
  std::vector<RunTotals> runs(cuts.size() - 1);
  context.parallel_for(static_cast<int>(runs.size()), [&](int r) {
    RunTotals& run = runs[r];
    run.sizes = Vector::Zero(width);
    if (plan.count) run.blocks.emplace(view);
    NodeSums sums(view);
    double* posteriors = own.posterior[view.t].data();
    double entropy = 0;
    vectorised([&] {
      for (int profile = cuts[r]; profile < cuts[r + 1]; ++profile) {
        double* posterior = posteriors + profile * width;
        sums.gather(profile);
        if (density && plan.ignore_absence && view.nodes.is_absent(profile)) {
          density->evaluate_without_cells(posterior);
        } else if (density) {
          density->evaluate(sums, profile, posterior);
        }
        if (slope) slope->evaluate(sums, profile, plan.gradient->data() + profile * width);
        if (plan.normalise) {
          const double weight = view.nodes.weight(profile);
          entropy += weight * softmax(posterior, width);
          add_scaled(weight, posterior, width, run.sizes.data());
        }
        if (run.blocks) run.blocks->add(sums, posterior);
      }
    });
    run.entropy = entropy;
  });

  RunTotals& all = runs[0];
  for (std::size_t r = 1; r < runs.size(); ++r) {
    all.sizes += runs[r].sizes;
    all.entropy += runs[r].entropy;
    if (plan.count) all.blocks->add(*runs[r].blocks);
  }
  if (plan.normalise) own.totals.sizes.row(view.t) = all.sizes.head(view.clusters);
  if (plan.count) state.sums[view.t] = all.blocks->finish(state);
  return all.entropy;
}

}  // namespace latentblocks::zipdlbm
