// What each engine finds from one seed, which every compiler, library and set of kernels must find
// too. A difference points to two draws in one expression, ties in a sort, or the width of a type.
// These tests say nothing of quality: after a deliberate change to an engine, pin what it now
// finds.
#include "binary_data.h"
#include "rough_data.h"

#include <cstdint>

#include "dzipirm/chain.h"
#include "dzipirm/start.h"
#include "mnar/gibbs.h"
#include "mnar/model.h"
#include "network/path_search.h"
#include "pooled/search.h"
#include "stream/window.h"
#include "zipdlbm/search.h"

namespace latentblocks {
namespace {

const RunContext kContext;

// An empty row is equally far from all the first centres of k-means on directions, so its first
// cluster turns on the last digit, which differs between versions of Eigen.
constexpr int kNoEmptyRow = -1;

struct Outcome {
  void add(int label) { labels = (labels * 31 + label + 2) % 1000000007; }
  void add(const Labels& some) {
    for (const int label : some) add(label);
  }
  void add(const RowMatrix& posterior) {
    for (Index i = 0; i < posterior.rows(); ++i) {
      // A node that no cluster holds firmly could go either way on a rounding error.
      Index best = 0;
      add(posterior.row(i).maxCoeff(&best) > 0.6 ? static_cast<int>(best) : -1);
    }
  }
  void add(const zipdlbm::State& state) {
    for (const zipdlbm::SideState& side : state.side) {
      for (const RowMatrix& posterior : side.posterior) add(posterior);
    }
  }
  void add(const std::vector<Visit>& visits) {
    for (const Visit& visit : visits) score += visit.score.elbo;
  }

  std::int64_t labels = 0;  // A hash of them all.
  double score = 0;
};

// Another seed must give other labels, or the pin would say nothing about the draws.
void check_pinned(const std::function<Outcome(Random)>& run, std::int64_t labels, double score) {
  const auto pinned_seed = [&] { return run(Random(1)); };
  for (const Outcome& outcome : {pinned_seed(), without_avx2(pinned_seed)}) {
    CHECK(outcome.labels == labels);
    CHECK(outcome.score == close_to(score, 1e-5));
  }
  CHECK(run(Random(2)).labels != labels);
}

TEST_CASE("count searches find the pinned clusters") {
  const CountTable table(rough_counts({60, 45}, 3, kNoEmptyRow));
  const auto search = [&](Random random) {
    Outcome outcome;
    SearchOptions options = short_search(8);
    options.fewest = {4, 3};
    options.most = {5, 4};
    for (const zipdlbm::Model& model : count_models()) {
      const std::vector<SparsePeriod> periods = table.compress(model.empty_nodes(), kContext);
      const zipdlbm::Engine engine(periods, model, 1e-4, kContext);
      const auto result = search_clusters(engine, options, -1, random);
      outcome.add(result.visits);
      outcome.add(result.state);
    }
    return outcome;
  };
  check_pinned(search, 341104404, -491948.8051);
}

TEST_CASE("a pooled search finds the pinned clusters") {
  const CountTable table(rough_counts({200, 150}, 2, kNoEmptyRow));
  pooled::PooledMatrix matrix =
      pooled::pool_periods(table.compress(EmptyNodes::kSeparate, kContext), kContext);
  pooled::temper(matrix, kContext);
  const auto search = [&](Random random) {
    const pooled::Partition found =
        pooled::search(matrix, {{9, 7}, {9, 7}, 2, {}}, random, kContext);
    Outcome outcome{0, found.bound()};
    for (const pooled::Memberships& side : found.side) outcome.add(side.posterior);
    return outcome;
  };
  check_pinned(search, 918048692, 5001.7338);
}

TEST_CASE("a stream finds the pinned clusters") {
  const zipdlbm::Model model = count_models().front();
  const std::vector<SparsePeriod> all =
      CountTable(rough_counts({90, 40}, 4, kNoEmptyRow)).compress(model.empty_nodes(), kContext);
  stream::Settings settings{model, short_search(8), 1e-4, {stream::Dynamics::kFree, 1, {}}};
  settings.search.fewest = {4, 3};
  settings.search.most = {6, 4};
  const auto follow = [&](const Random& random) {
    Outcome outcome;
    stream::Window window;
    stream::Step step;
    step.time = {0};
    for (int t = 0; t < static_cast<int>(all.size()); ++t) {
      step.unchanged = t;
      step.time.push_back(t + 1);
      const stream::StepResult result = take_step(window, {all.begin(), all.begin() + t + 1}, step,
                                                  settings, random.child(t), kContext);
      outcome.score += result.trace.back();
      outcome.add(*window.state);
    }
    return outcome;
  };
  check_pinned(follow, 353645451, -67101.5054);
}

TEST_CASE("a network search finds the pinned paths") {
  const dzipirm::Network network = rough_network(dzipirm::NetworkKind::kDirected, kNoEmptyRow);
  const auto search = [&](Random random) {
    const network::Found found =
        network::search_paths(network.periods, false, {6, 8, 2}, random, kContext);
    Outcome outcome{0, found.grouping.merit};
    for (const Labels& labels : found.paths.labels) outcome.add(labels);
    return outcome;
  };
  check_pinned(search, 334100749, 13.0641);
}

TEST_CASE("chains make the pinned draws") {
  using dzipirm::NetworkKind;
  using dzipirm::ZeroRate;
  const auto sample = [&](Random random) {
    Outcome outcome;
    for (const NetworkKind kind :
         {NetworkKind::kDirected, NetworkKind::kUndirected, NetworkKind::kBipartite}) {
      const dzipirm::Network network = rough_network(kind, kNoEmptyRow);
      for (const ZeroRate zero_rate : {ZeroRate::kCell, ZeroRate::kPeriod, ZeroRate::kBlock}) {
        const dzipirm::Priors priors{zero_rate,  1,         0.3,        {true, 5},
                                     {true, 50}, {true, 1}, {true, 20}, {}};
        const std::vector<Labels> first = spectral_labels(network, random, kContext);
        const dzipirm::State start =
            starting_state(network, priors, {1, 10, 1, {2, 2}, {}}, first, random, kContext);
        const dzipirm::Chain chain =
            run_chain(network, priors, {10, 2, 8, 2}, start, random, kContext);
        outcome.score += chain.log_likelihood.back();
        for (const dzipirm::Draw& draw : chain.draws) outcome.add(draw.modes[0].labels);
      }
    }
    return outcome;
  };
  check_pinned(sample, 799800902, -30873.8219);
}

TEST_CASE("a binary search and its Gibbs sampler find the pinned clusters") {
  Random seed(1);
  const mnar::PlantedBinary planted = mnar::plant_binary({60, 40}, 0.3, seed);
  const mnar::BinaryMatrix data = mnar::as_binary(planted.x);
  const Vector shares = Vector::Constant(3, 1.0 / 3);
  const auto search = [&](const Random& random) {
    Outcome outcome;
    const mnar::Task task{mnar::Missingness::kMnar, short_search(4), 1};
    for (const auto& result : run_searches(data, {task}, 1e-4, random, kContext)) {
      outcome.add(result.visits);
      for (const Side side : kSides) outcome.add(result.state.posterior[side]);
    }
    for (const Eigen::MatrixXi& labels : sample_labels(data, planted.truth, {shares, shares},
                                                       planted.labels, 5, random, kContext)) {
      outcome.add(Labels(labels.data(), labels.data() + labels.size()));
    }
    return outcome;
  };
  check_pinned(search, 746595625, -7285.4265);
}

}  // namespace
}  // namespace latentblocks
