// Ways into the core for its tests.
#include "bindings_common.h"

#include "core/partitions.h"
#include "core/simd.h"
#include "core/spectral.h"

namespace lb = latentblocks;

// The vector exp and log of `x`, as two columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pack_functions(std::vector<double> x) {
  const int n = static_cast<int>(x.size());
  x.resize(lb::padded(n), 1);
  lb::Matrix result(x.size(), 2);
  lb::vectorised([&] {
    for (int i = 0; i < n; i += lb::Pack::kSize) {
      exp(lb::Pack::load(&x[i])).store(&result(i, 0));
      log(lb::Pack::load(&x[i])).store(&result(i, 1));
    }
  });
  return lb::matrix_to_r(result.topRows(n));
}

// The embedding of a dense matrix, and k-means labels of its rows.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_spectral_start(const Rcpp::NumericMatrix& x, int rank, int seed) {
  std::vector<lb::MatrixEntry> entries;
  for (int j = 0; j < x.ncol(); ++j) {
    for (int i = 0; i < x.nrow(); ++i) entries.push_back({{i, j}, static_cast<float>(x(i, j))});
  }
  const lb::RunContext context;
  lb::Random random(seed);
  const lb::Embedding embedding =
      lb::spectral_embedding(entries, {x.nrow(), x.ncol()}, rank, random, context);
  return Rcpp::List::create(
      Rcpp::Named("singular_values") = lb::vector_to_r(embedding.singular_values),
      Rcpp::Named("labels") =
          lb::kmeans_labels(embedding.points[lb::kRows], rank, random, context));
}
