#include "mnar/model.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/search.h"
#include "core/simd.h"
#include "core/spectral.h"
#include "mnar/blocks.h"
#include "mnar/embedding.h"

namespace latentblocks::mnar {
namespace {

template <class Table>
void remove_column(Table& table, Index column) {
  const Index after = table.cols() - column - 1;
  table.middleCols(column, after) = table.rightCols(after).eval();
  table.conservativeResize(Eigen::NoChange, table.cols() - 1);
}

Embeddings make_embeddings(const BinaryMatrix& data, Clusters most, const Random& random,
                           const RunContext& context) {
  constexpr int kLargestRank = 12;
  const int rank = std::min(padded(std::min(most[kRows], most[kCols])), kLargestRank);
  Embeddings embeddings(data.complete() ? 1 : 2);
  context.parallel_for(static_cast<int>(embeddings.size()), [&](int k) {
    const Centring centring = k == 0 ? Centring::kOverall : Centring::kByNode;
    embeddings[k] = embed(data, centring, rank, random.child(k), context);
  });
  return embeddings;
}

// Goes on from `result` with more row clusters, under the penalty by block.
void split_factions(const BinaryMatrix& data, const Embeddings& embeddings, Task task,
                    double tolerance, Random& random, const RunContext& context,
                    SearchResult<State>& result) {
  const Clusters found = clusters_of(result.state);
  if (found[kRows] >= task.options.most[kRows] || task.options.shortfall(found) > 0) return;
  task.options.fewest = found;
  task.options.most[kCols] = found[kCols];
  task.options.swaps = 0;
  Model model(data, embeddings, task, tolerance, context, Penalty::kByBlock);
  std::vector<Visit> visits = std::move(result.visits);
  result = Search<Model>(model, task.options, random).run_from(std::move(result.state));
  visits.insert(visits.end(), result.visits.begin() + 1, result.visits.end());
  result.visits = std::move(visits);
}

}  // namespace

std::vector<SearchResult<State>> run_searches(const BinaryMatrix& data,
                                              const std::vector<Task>& tasks, double tolerance,
                                              const Random& random, const RunContext& context) {
  std::vector<SearchResult<State>> results(tasks.size());
  if (tasks.empty()) return results;
  for (const Task& task : tasks) {
    if (has_effects(task.missingness) && data.unlisted() == kZero) {
      throw std::invalid_argument("a model with effects needs every zero listed");
    }
  }
  const bool settled = tasks[0].held[kRows] && tasks[0].held[kCols];
  const Embeddings embeddings =
      settled ? Embeddings()
              : make_embeddings(data, tasks[0].options.most, random.child(0), context);
  context.run_tasks(static_cast<int>(tasks.size()), [&](int k, const RunContext& share) {
    Task task = tasks[k];
    if (task.missingness == Missingness::kMar) {
      task.options.fewest = task.options.most = {1, 1};
      task.options.starts = 1;
      for (const Side side : kSides) task.given[side].setOnes(data.nodes(side), 1);
    }
    Model model(data, embeddings, task, tolerance, share);
    Random stream = random.child(task.number);
    results[k] = Search<Model>(model, task.options, stream).run();
    if (task.factions) split_factions(data, embeddings, task, tolerance, stream, share, results[k]);
  });
  return results;
}

Model::Model(const BinaryMatrix& data, const Embeddings& embeddings, const Task& task,
             double tolerance, const RunContext& context, Penalty penalty)
    : data_(data),
      embeddings_(embeddings),
      missingness_(task.missingness),
      options_(task.options),
      given_(task.given),
      penalty_(penalty),
      priced_(task.priced),
      context_(context),
      em_(data, task.missingness, tolerance, context, task.held) {}

double Model::penalty(Clusters clusters) const {
  constexpr double kLeastCells = 20;
  if (penalty_ == Penalty::kPublished) return em_.penalty(clusters);
  const double blocks = n_block_parameters(missingness_, clusters);
  const double cells = std::min(std::max(data_.observed() / blocks, kLeastCells), data_.cells());
  return em_.penalty(clusters) - blocks * std::log(data_.cells() / cells) / 2;
}

// Large data hold ever finer structure, which ICL alone would follow for minutes. The allowance
// leaves smaller data to ICL.
double Model::cluster_price(const State& state) const {
  constexpr double kLeastWorth = 0.001;
  constexpr double kAllowance = 100;
  if (!priced_) return 0;
  const double one_block =
      x_log_x(data_.count(kZero)) + x_log_x(data_.count(kOne)) - x_log_x(data_.observed());
  return std::max(0.0, kLeastWorth * (state.bound - one_block) - kAllowance);
}

Score Model::score(const State& state) const {
  Score score = em_.score(state);
  const Clusters size = clusters(state);
  score.price =
      penalty(size) - em_.penalty(size) + cluster_price(state) * (size[kRows] + size[kCols]);
  return score;
}

State Model::start(int index, Clusters clusters, Random& random) const {
  if (given_[kRows].size() > 0 && given_[kCols].size() > 0) return em_.start_from(given_);
  const BySide<RowMatrix>& points = embeddings_[index % embeddings_.size()];
  const int rank = std::min({clusters[kRows], clusters[kCols], static_cast<int>(points[0].cols())});
  // A point's length grows with the cells observed, so some starts look at its direction alone.
  const bool by_direction = !data_.complete() && index / 2 % 2 == 0;
  BySide<RowMatrix> posterior = given_;
  for (const Side side : kSides) {
    if (posterior[side].size() > 0) continue;
    const RowMatrix features =
        by_direction ? unit_directions(points[side], rank) : points[side].leftCols(rank);
    const Labels labels = kmeans_labels(features, clusters[side], random, context_, 1);
    posterior[side] = hard_posterior(labels, clusters[side]);
  }
  return em_.start_from(std::move(posterior));
}

void Model::remove_cluster(State& state, Side side, int cluster) const {
  remove_column(state.posterior[side], cluster);
  if (!has_effects(missingness_)) return;
  Matrix probability = oriented(state.parameters.probability, other(side));
  remove_column(probability, cluster);
  state.parameters.probability = oriented(probability, other(side));
}

bool Model::drop_unused(State& state) const {
  const Clusters before = clusters(state);
  for (const Side side : kSides) {
    RowMatrix& posterior = state.posterior[side];
    std::vector<bool> used(before[side], false);
    for (const int label : likeliest_labels(posterior)) used[label] = true;
    for (int k = before[side] - 1; k >= 0; --k) {
      if (!used[k]) remove_cluster(state, side, k);
    }
    if (posterior.cols() == before[side]) continue;
    for (Index i = 0; i < posterior.rows(); ++i) posterior.row(i) /= posterior.row(i).sum();
  }
  if (clusters(state) == before) return false;
  em_.restart(state, kRows);
  return true;
}

State Model::with_fresh_tallies(State state, Side side) const {
  refresh_tallies(data_, side, state);
  return state;
}

// With effects, the ones are those that would give a plain block model the same gradient, so that
// what a node's leaning explains does not look like a cluster.
OutcomeCounts Model::node_outcomes(const State& state, Side side) const {
  const ByValue<RowMatrix>& count = state.tallies[side].count;
  const RowMatrix observed = (count[0] + count[1]).cwiseMax(0);
  if (missingness_ == Missingness::kCategorical) {
    return {count[0], count[1], missing_tallies(data_, state, side)};
  }
  if (!has_effects(missingness_)) return {count[0], count[1]};

  const SidePass pass =
      pass_over_side(data_, state, state.parameters, side, Relabel::kNo, context_);
  const Matrix probability = oriented(state.parameters.probability, side);
  RowMatrix ones = RowMatrix::Zero(observed.rows(), observed.cols());
  for (Index i = 0; i < ones.rows(); ++i) {
    for (const Membership& member : pass.memberships[i]) {
      for (Index l = 0; l < ones.cols(); ++l) {
        ones(i, l) += member.probability *
                      (observed(i, l) * probability(member.cluster, l) + member.blocks[l].gradient);
      }
    }
  }
  ones = ones.cwiseMax(0).cwiseMin(observed);
  return {observed - ones, ones};
}

// A split has to pay its penalty or, on a full side, for the cheapest merge. It may gain several
// times its estimate once the other side adapts, so only the hopeless are left untried.
double Model::least_useful_gain(const State& state, Side side) const {
  constexpr double kOptimism = 5;
  Clusters grown = clusters(state);
  if (++grown[side] <= options_.fewest[side]) return -std::numeric_limits<double>::infinity();
  if (grown[side] <= options_.most[side]) {
    return (penalty(grown) - penalty(clusters(state)) + cluster_price(state)) / kOptimism;
  }
  double cheapest = std::numeric_limits<double>::infinity();
  for (const MergeProposal& merge : propose_merges(state, side)) {
    cheapest = std::min(cheapest, -merge.gain);
  }
  return cheapest / kOptimism - 1;
}

std::vector<Split> Model::propose_splits(const State& state, Side side, Random& random) const {
  if (embeddings_.empty()) return {};
  const State fresh = with_fresh_tallies(state, side);
  const RowMatrix& points = embeddings_[random.index(static_cast<int>(embeddings_.size()))][side];
  std::vector<Split> splits =
      rank_splits(node_outcomes(fresh, side), fresh.posterior[side], points, random, context_);
  const double least = least_useful_gain(fresh, side);
  while (!splits.empty() && splits.back().gain < least) splits.pop_back();
  return splits;
}

State Model::split(const State& state, Side side, const Split& split, Random& /*random*/) const {
  State result = state;
  RowMatrix& posterior = result.posterior[side];
  const Index child = posterior.cols();
  posterior.conservativeResizeLike(RowMatrix::Zero(posterior.rows(), child + 1));
  for (const int node : split.leaving) {
    std::swap(posterior(node, split.cluster), posterior(node, child));
  }
  Matrix probability = oriented(state.parameters.probability, side);
  probability.conservativeResize(child + 1, Eigen::NoChange);
  probability.row(split.cluster) = split.probability.row(0);
  probability.row(child) = split.probability.row(1);
  result.parameters.probability = oriented(probability.cwiseMax(1e-7).cwiseMin(1 - 1e-7), side);
  em_.restart(result, other(side));
  return result;
}

std::vector<MergeProposal> Model::propose_merges(const State& state, Side side) const {
  const State fresh = with_fresh_tallies(state, side);
  const ByValue<Matrix> counts = block_counts(fresh, side);
  const Matrix observed = counts[0] + counts[1];
  OutcomeCounts blocks{counts[0], counts[1]};
  if (has_effects(missingness_)) {
    // Two clusters must be alike both in their probabilities and in what is seen of them, which
    // their leanings can set far apart. Each view counts for half.
    const Matrix ones = observed.cwiseProduct(oriented(state.parameters.probability, side));
    const ByValue<Matrix> implied{observed - ones, ones};
    for (const int value : {0, 1}) {
      blocks[value].resize(ones.rows(), 2 * ones.cols());
      blocks[value] << counts[value] / 2, implied[value] / 2;
    }
  } else if (missingness_ == Missingness::kCategorical) {
    blocks.emplace_back(state.posterior[side].transpose() * missing_tallies(data_, fresh, side));
  }
  std::vector<MergeProposal> merges =
      score_merges(blocks, state.posterior[side], options_.fewest == options_.most);
  if (missingness_ == Missingness::kMnar) {
    // Neither view gives weight to a block that is never seen, though MNAR gains much from it. So
    // where the observed cells lie is a third view, of the same weight.
    for (MergeProposal& merge : merges) {
      merge.gain += profile_pooling_gain(observed, merge.kept, merge.removed) / 2;
    }
  }
  return merges;
}

State Model::merge(const State& state, Side side, const MergeProposal& merge) const {
  State result = with_fresh_tallies(state, side);
  const ByValue<Matrix> counts = block_counts(result, side);
  const Eigen::ArrayXXd weight = (counts[0] + counts[1]).array() + 1e-6;
  Eigen::ArrayXXd probability = oriented(state.parameters.probability, side);
  probability.row(merge.kept) = (probability.row(merge.kept) * weight.row(merge.kept) +
                                 probability.row(merge.removed) * weight.row(merge.removed)) /
                                (weight.row(merge.kept) + weight.row(merge.removed));
  result.parameters.probability = oriented(probability, side);
  result.posterior[side].col(merge.kept) += result.posterior[side].col(merge.removed);
  remove_cluster(result, side, merge.removed);
  em_.restart(result, side);
  return result;
}

}  // namespace latentblocks::mnar
