// Binary matrices with missing cells, held densely with NaN for those.
#pragma once

#include "core/partitions.h"
#include "mnar/state.h"
#include "support.h"

namespace latentblocks::mnar {

inline BinaryMatrix as_binary(const Matrix& x) {
  std::vector<int> row, col, value;
  for (int j = 0; j < x.cols(); ++j) {
    for (int i = 0; i < x.rows(); ++i) {
      if (std::isnan(x(i, j))) continue;
      row.push_back(i + 1);
      col.push_back(j + 1);
      value.push_back(static_cast<int>(x(i, j)));
    }
  }
  return {{{row.data(), col.data()}, value.data(), value.size()},
          {static_cast<int>(x.rows()), static_cast<int>(x.cols())}};
}

struct PlantedBinary {
  Matrix x;
  Parameters truth;
  BySide<Labels> labels;
};

// Three clusters on each side, in blocks whose probabilities are `noise` away from 0 or from 1.
inline PlantedBinary plant_binary(BySide<int> shape, double noise, Random& random) {
  PlantedBinary planted;
  Parameters& truth = planted.truth;
  truth.probability =
      tabulate(3, 3, [&](int k, int l) { return k + l == 2 || k + l == 3 ? 1 - noise : noise; });
  truth.intercept = 1;
  for (const Side side : kSides) {
    for (int i = 0; i < shape[side]; ++i) planted.labels[side].push_back(random.index(3));
    truth.effects[side].mean = tabulate(shape[side], 2, [&](int, int) { return random.normal(); });
  }
  planted.x = tabulate(shape[kRows], shape[kCols], [&](int i, int j) {
    const auto effect = [&](Effect kind) {
      return truth.effects[kRows].mean(i, kind) + truth.effects[kCols].mean(j, kind);
    };
    const bool one =
        random.uniform() < truth.probability(planted.labels[kRows][i], planted.labels[kCols][j]);
    const double seen =
        logistic(truth.intercept + effect(kPresence) + (one ? 1 : -1) * effect(kLeaning));
    return random.uniform() < seen ? (one ? 1.0 : 0.0) : kNan;
  });
  return planted;
}

}  // namespace latentblocks::mnar
