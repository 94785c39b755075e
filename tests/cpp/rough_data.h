// Counts that give every part of an engine some work, and the models and searches to try on them.
#pragma once

#include <string>

#include "core/partitions.h"
#include "core/search_types.h"
#include "dzipirm/network.h"
#include "support.h"
#include "zipdlbm/gamma_effects.h"
#include "zipdlbm/model.h"

namespace latentblocks {

// 3 x 2 blocks with effects, overdispersion, excess zeros and labels that persist. A few cells are
// unobserved, and the row `empty` has no counts.
inline std::vector<Matrix> rough_counts(BySide<int> shape, int n_periods, int empty = 1) {
  Random random(1);
  const Matrix intensity = matrix_of({{8, 1}, {1, 6}, {3, 3}});
  Labels labels = random_labels(shape[kRows], 3, random);
  std::vector<Matrix> periods;
  for (int t = 0; t < n_periods; ++t) {
    for (int& label : labels) label = random.uniform() < 0.8 ? label : random.index(3);
    periods.push_back(tabulate(shape[kRows], shape[kCols], [&](int i, int j) {
      if (i == empty || random.uniform() < 0.3) return 0.0;
      if (random.uniform() < 0.05) return kNan;
      const double rate = intensity(labels[i], j % 2) * (0.7 + 0.1 * (i % 7)) * random.gamma(5, 5);
      return static_cast<double>(random.binomial(1000, rate / 1000));
    }));
  }
  return periods;
}

// Each law, with and without degree correction and persistence.
inline std::vector<zipdlbm::Model> count_models() {
  std::vector<zipdlbm::Model> models;
  for (const CountLaw& law : CountLaw::all()) {
    for (const bool persistent : {false, true}) {
      models.push_back({true, persistent, law, &zipdlbm::no_effects()});
      models.push_back({true, persistent, law, &zipdlbm::gamma_effects()});
    }
  }
  return models;
}

inline std::string describe(const zipdlbm::Model& model) {
  return std::string(model.law.traits().family) + (model.persistent ? ", persistent" : "") +
         (model.effects->absorbs_volume() ? ", degree corrected" : "");
}

inline SearchOptions short_search(int starts) {
  SearchOptions options;
  options.most = {3, 3};
  options.starts = starts;
  options.sweeps_per_check = 1;
  options.max_sweeps = 4;
  options.breadth = options.swaps = 1;
  return options;
}

inline dzipirm::Network rough_network(dzipirm::NetworkKind kind, int empty = 1) {
  dzipirm::Network network{kind, {}, {}, {}, {}};
  std::vector<Matrix> periods = rough_counts({30, network.one_mode() ? 30 : 20}, 3, empty);
  for (Matrix& counts : periods) {
    for (int i = 0; network.one_mode() && i < counts.rows(); ++i) {
      counts(i, i) = 0;
      for (int j = 0; network.undirected() && j < i; ++j) counts(i, j) = counts(j, i);
    }
  }
  network.periods = CountTable(periods).compress(EmptyNodes::kSeparate, RunContext());
  return network;
}

}  // namespace latentblocks
