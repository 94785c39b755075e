// A count fit of one period, made by hand.
#pragma once

#include "support.h"
#include "zipdlbm/estimates.h"

namespace latentblocks::zipdlbm {

// Owns the arrays that a SideEstimates views.
class StoredSide {
 public:
  // `memberships` is nodes x clusters.
  StoredSide(const Matrix& memberships, const Vector& effects)
      : posterior_(memberships.transpose()), profile_(memberships.rows(), 1), effects_(effects) {
    for (int i = 0; i < profile_.rows(); ++i) profile_(i, 0) = i + 1;
  }

  SideEstimates view() const {
    return {{posterior_.data(), posterior_.rows(), posterior_.cols()},
            {profile_.data(), profile_.rows(), 1},
            {effects_.data(), effects_.rows(), 1}};
  }

 private:
  Matrix posterior_;
  Eigen::MatrixXi profile_;
  Vector effects_;
};

// The sides must outlive the result.
inline Estimates fit_of(const StoredSide& rows, const StoredSide& cols, const Matrix& intensity,
                        double sparsity, const CountLaw& law) {
  return {{rows.view(), cols.view()}, intensity, vector_of({sparsity}), law, {}, vector_of({0})};
}

}  // namespace latentblocks::zipdlbm
