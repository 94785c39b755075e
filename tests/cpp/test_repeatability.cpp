// A seed fixes each result, on any number of threads and on either set of vector kernels. These
// tests also give the thread sanitizer its work, so their data are just large enough to be shared.
#include "binary_data.h"
#include "rough_data.h"

#include <algorithm>
#include <future>
#include <stdexcept>

#include "core/special_functions.h"
#include "dzipirm/chain.h"
#include "dzipirm/consensus.h"
#include "dzipirm/start.h"
#include "mnar/gibbs.h"
#include "mnar/model.h"
#include "pooled/column_profiles.h"
#include "pooled/search.h"
#include "stream/window.h"
#include "zipdlbm/search.h"
#include "zipdlbm/starts.h"

namespace latentblocks {
namespace {

// The numbers of a result, one after another.
struct Record {
  void add(double value) { values.push_back(value); }
  void add(const Matrix& table) {
    values.insert(values.end(), table.data(), table.data() + table.size());
  }
  template <class T>
  void add(const std::vector<T>& items) {
    for (const T& item : items) add(item);
  }
  void add(const Record& part) { add(part.values); }
  void add(const Visit& visit) { add(std::vector{visit.score.elbo, visit.score.icl}); }

  void add(const zipdlbm::State& state) {
    add(state.trace);
    add(state.parameters.intensity);
    add(state.parameters.sparsity);
    const CountLaw& law = state.parameters.law;
    for (int k = 0; k < law.n_parameters(); ++k) add(law.parameter(k));
    for (const zipdlbm::SideState& side : state.side) {
      add(side.posterior);
      add(side.prior);
      add(side.persistence);
      add(side.effects.effect);
    }
  }

  void add(const mnar::State& state) {
    add(state.trace);
    add(state.parameters.probability);
    for (const Side side : kSides) {
      add(state.posterior[side]);
      add(state.parameters.effects[side].mean);
    }
  }

  std::vector<double> values;
};

// The largest difference, relative to the size of any value above 1.
double discrepancy(const Record& a, const Record& b) {
  REQUIRE_FALSE(a.values.empty());
  REQUIRE(a.values.size() == b.values.size());
  const Vector scale = vector_of(a.values).cwiseAbs().cwiseMax(1);
  return largest_difference(vector_of(a.values).cwiseQuotient(scale),
                            vector_of(b.values).cwiseQuotient(scale));
}

using Job = std::function<Record(const RunContext&)>;

void check_threads(const Job& job) {
  const bool identical = job(RunContext(1)).values == job(RunContext(4)).values;
  CHECK(identical);
}

void check_kernels(const Job& job, double tolerance) {
  const auto compute = [&] { return job(RunContext()); };
  CHECK(discrepancy(compute(), without_avx2(compute)) < tolerance);
}

// Runs tasks side by side, each with its own random stream and its share of the threads.
Record run_tasks(int n, const RunContext& context,
                 const std::function<void(Record&, Random&, const RunContext&)>& task) {
  const Random root(1);
  std::vector<Record> parts(n);
  context.run_tasks(n, [&](int k, const RunContext& share) {
    Random random = root.child(k);
    task(parts[k], random, share);
  });
  Record whole;
  whole.add(parts);
  return whole;
}

// The engine keeps small data to one thread, which would leave these tests nothing to compare.
void require_sharing(const std::vector<SparsePeriod>& periods, const zipdlbm::Model& model) {
  REQUIRE(zipdlbm::Engine(periods, model, 1e-4, RunContext(4)).context().threads() == 4);
}

void check_searches(const CountTable& table, const zipdlbm::Model& model, int n_searches) {
  INFO(describe(model));
  check_threads([&](const RunContext& context) {
    const std::vector<SparsePeriod> periods = table.compress(model.empty_nodes(), context);
    if (n_searches == 1) require_sharing(periods, model);
    return run_tasks(n_searches, context, [&](Record& record, Random& random, const auto& share) {
      const zipdlbm::Engine engine(periods, model, 1e-4, share);
      const auto result = search_clusters(engine, short_search(4), -1, random);
      record.add(result.visits);
      record.add(result.state);
    });
  });
}

TEST_CASE("a parallel loop runs each task once, and passes on an exception") {
  const RunContext context(4);
  std::vector<int> runs(1000);
  context.parallel_for(1000, [&](int k) {
    ++runs[k];
    context.tick();
  });
  CHECK(runs == std::vector<int>(1000, 1));
  CHECK(context.steps() == 1000);
  const auto fail_once = [](int k) {
    if (k == 500) throw std::domain_error("one task fails");
  };
  CHECK_THROWS_AS(context.parallel_for(1000, fail_once), std::domain_error);
  CHECK_THROWS_AS(context.check(), Cancelled);
}

// Nothing orders these threads, so the sanitizer sees a shared write however they are scheduled.
TEST_CASE("threads may take log gamma functions and binomial draws at once") {
  const auto on_two_threads = [](const std::function<double()>& compute) {
    std::future<double> first = std::async(std::launch::async, compute);
    std::future<double> second = std::async(std::launch::async, compute);
    CHECK(first.get() == second.get());
  };
  on_two_threads([] { return log_gamma(2.5); });
  for (const double chance : {0.001, 0.0069, 0.008, 0.5, 0.9931}) {
    on_two_threads([&] { return static_cast<double>(Random(1).binomial(1000, chance)); });
  }
}

TEST_CASE("a count search gives one result when threads share its periods and nodes") {
  const CountTable table(rough_counts({900, 24}, 4));
  for (const zipdlbm::Model& model : count_models()) check_searches(table, model, 1);
}

TEST_CASE("a count search gives one result when threads share a single period") {
  const CountTable table(rough_counts({3000, 75}, 1));
  check_searches(table, count_models().front(), 1);
  check_searches(table, count_models().back(), 1);
}

TEST_CASE("count searches give the same results side by side as in turn") {
  const CountTable table(rough_counts({40, 20}, 3));
  for (const zipdlbm::Model& model : count_models()) check_searches(table, model, 4);
}

TEST_CASE("sweeps of a count model are the same on the baseline and the AVX2 kernels") {
  const CountTable table(rough_counts({24, 18}, 4));
  for (const zipdlbm::Model& model : count_models()) {
    INFO(describe(model));
    const auto sweep = [&](const RunContext& context) {
      const std::vector<SparsePeriod> periods = table.compress(model.empty_nodes(), context);
      const zipdlbm::Engine engine(periods, model, 1e-9, context);
      Random random(8);
      zipdlbm::State state = zipdlbm::Starts(engine, {5, 2}, 0).make(0, {5, 2}, random);
      engine.improve(state, 4);
      Record record;
      record.add(state);
      return record;
    };
    check_kernels(sweep, 1e-6);
  }
}

TEST_CASE("a pooled search is the same on any threads, and on either kernels") {
  const CountTable table(rough_counts({600, 500}, 2));
  const auto search = [&](const RunContext& context) {
    pooled::PooledMatrix matrix =
        pooled::pool_periods(table.compress(EmptyNodes::kSeparate, context), context);
    REQUIRE(cut_profiles(matrix.cells.side[kRows]).size() > 2);
    pooled::temper(matrix, context);
    Random random(9);
    pooled::Partition found = pooled::search(matrix, {{3, 2}, {3, 2}, 2, {}}, random, context);
    Record record;
    record.add(pooled::refine_rows(matrix, found, false, context));
    record.add(found.bound());
    return record;
  };
  check_threads(search);
  check_kernels(search, 1e-6);
}

// Takes every period through a window of two.
Record run_stream(const CountTable& table, const zipdlbm::Model& model, const RunContext& context) {
  const std::vector<SparsePeriod> all = table.compress(model.empty_nodes(), context);
  require_sharing({all[0], all[1]}, model);
  stream::Settings settings{model, short_search(2), 1e-4, {}};
  if (!has_backend()) settings.dynamics.kind = stream::Dynamics::kSpline;
  Record record;
  stream::Window window;
  stream::Step step;
  for (int t = 0; t < static_cast<int>(all.size()); ++t) {
    const int first = std::max(0, t - 2);
    step.unchanged = t - first;
    step.freeze = t >= 2;
    if (step.freeze) step.settled = window.state->clusters();
    step.time = {t - 1.0, t + 0.0, t + 1.0};
    if (t == 0) step.time.erase(step.time.begin());
    const stream::StepResult result = take_step(window, {all.begin() + first, all.begin() + t + 1},
                                                step, settings, Random(t), context);
    record.add(result.frozen_elbo);
    record.add(*window.state);
    for (const Matrix& shares : result.forecast) record.add(shares);
  }
  return record;
}

TEST_CASE("a stream gives the same steps on any number of threads") {
  const CountTable table(rough_counts({1800, 24}, 4));
  for (const zipdlbm::Model& model : {count_models().front(), count_models().back()}) {
    INFO(describe(model));
    check_threads([&](const RunContext& context) { return run_stream(table, model, context); });
  }
}

// The traces and the kept labels of several chains, and the consensus of each.
Job chains(dzipirm::NetworkKind kind, dzipirm::ZeroRate zero_rate, int n_chains) {
  return [=, network = rough_network(kind)](const RunContext& context) {
    const dzipirm::Priors priors{zero_rate,  1,         0.3,        {true, 5},
                                 {true, 50}, {true, 1}, {true, 20}, {}};
    return run_tasks(n_chains, context, [&](Record& record, Random& random, const auto& share) {
      const std::vector<Labels> first = spectral_labels(network, random, share);
      const dzipirm::State start =
          starting_state(network, priors, {1, 10, 1, {2, 2}, {}}, first, random, share);
      const dzipirm::Chain chain = run_chain(network, priors, {10, 2, 8, 2}, start, random, share);
      record.add(chain.log_likelihood);
      record.add(chain.activity_yes);
      for (const dzipirm::ModeTrace& mode : chain.modes) record.add(mode.stickiness);
      std::vector<Labels> labels;
      for (const dzipirm::Draw& draw : chain.draws) labels.push_back(draw.modes[0].labels);
      record.add(labels);
      record.add(dzipirm::consensus_partition(labels, {}, share));
    });
  };
}

TEST_CASE("chains give the same draws on any number of threads, and on both vector kernels") {
  using dzipirm::NetworkKind;
  using dzipirm::ZeroRate;
  for (const NetworkKind kind :
       {NetworkKind::kDirected, NetworkKind::kUndirected, NetworkKind::kBipartite}) {
    for (const ZeroRate zero_rate :
         {ZeroRate::kNone, ZeroRate::kCell, ZeroRate::kPeriod, ZeroRate::kBlock}) {
      CAPTURE(kind);
      CAPTURE(zero_rate);
      check_threads(chains(kind, zero_rate, 2));
      check_kernels(chains(kind, zero_rate, 1), 1e-8);
    }
  }
}

void check_binary_searches(BySide<int> shape, const std::vector<mnar::Missingness>& kinds) {
  Random random(1);
  const mnar::BinaryMatrix data = mnar::as_binary(mnar::plant_binary(shape, 0.2, random).x);
  std::vector<mnar::Task> tasks;
  for (const mnar::Missingness kind : kinds) {
    tasks.push_back({kind, short_search(2), static_cast<int>(tasks.size()) + 1});
  }
  check_threads([&](const RunContext& context) {
    Record record;
    for (const auto& result : run_searches(data, tasks, 1e-4, random, context)) {
      record.add(result.visits);
      record.add(result.state);
    }
    return record;
  });
}

TEST_CASE("binary searches give the same results side by side as in turn") {
  using mnar::Missingness;
  check_binary_searches({60, 40}, {Missingness::kMnar, Missingness::kMnar, Missingness::kMar,
                                   Missingness::kIgnored, Missingness::kCategorical});
}

TEST_CASE("a binary search gives one result when threads share its nodes") {
  // A pass is shared from 100,000 cells on.
  check_binary_searches({401, 250}, {mnar::Missingness::kMnar});
}

TEST_CASE("Gibbs samplers of one matrix give the same labels side by side as in turn") {
  Random seed(1);
  const mnar::PlantedBinary planted = mnar::plant_binary({40, 30}, 0.35, seed);
  const mnar::BinaryMatrix data = mnar::as_binary(planted.x);
  const Vector shares = Vector::Constant(3, 1.0 / 3);
  check_threads([&](const RunContext& context) {
    return run_tasks(4, context, [&](Record& record, Random& random, const auto& share) {
      for (const Eigen::MatrixXi& labels : sample_labels(data, planted.truth, {shares, shares},
                                                         planted.labels, 20, random, share)) {
        record.add(labels.cast<double>());
      }
    });
  });
}

}  // namespace
}  // namespace latentblocks
