// The hot loops of a sweep. Call them inside vectorised(). Every `width` is padded.
#pragma once

#include <type_traits>
#include <utility>

#include "core/simd.h"
#include "core/sparse_period.h"

namespace latentblocks {

using Offset = std::ptrdiff_t;

// Covers a width with tiles of up to three packs, so that a tile's sums stay in registers.
template <class Tile>
LATENTBLOCKS_INLINE void for_tiles(Offset width, const Tile& tile) {
  constexpr Offset kPack = Pack::kSize;
  Offset at = 0;
  for (; width - at >= 3 * kPack; at += 3 * kPack) tile(std::integral_constant<int, 3>(), at);
  if (width - at == 2 * kPack) tile(std::integral_constant<int, 2>(), at);
  if (width - at == kPack) tile(std::integral_constant<int, 1>(), at);
}

// Calls step(k, offset of pack k) for each pack of a tile, unrolled.
template <class Packs, class Step>
LATENTBLOCKS_INLINE void for_packs(Packs, const Step& step) {
  step(0, Offset{0});
  if constexpr (Packs::value > 1) step(1, Offset{Pack::kSize});
  if constexpr (Packs::value > 2) step(2, Offset{2} * Pack::kSize);
}

// to += scale * from
LATENTBLOCKS_INLINE void add_scaled(double scale, const double* from, Offset width, double* to) {
  for (Offset k = 0; k < width; k += Pack::kSize) (Pack::load(from + k) * scale).add_to(to + k);
}

// Sums the posteriors of a profile's neighbours into `cells`, and weighted by the counts into
// `total`.
template <bool kCounted>
LATENTBLOCKS_INLINE void sum_neighbours(const CompressedCells& list, int profile,
                                        const double* posterior, Offset width, double* cells,
                                        double* total) {
  const int* neighbour = list.neighbour.data();
  const double* count = list.count.data();
  const int begin = list.start[profile];
  const int end = list.start[profile + 1];
  for_tiles(width, [&](auto packs, Offset at) {
    Pack ones[3] = {};
    Pack counts[3] = {};
    for (int c = begin; c < end; ++c) {
      const double* row = posterior + neighbour[c] * width + at;
      for_packs(packs, [&](int k, Offset in) {
        const Pack probability = Pack::load(row + in);
        ones[k] += probability;
        if constexpr (kCounted) counts[k] += probability * count[c];
      });
    }
    for_packs(packs, [&](int k, Offset in) {
      ones[k].store(cells + at + in);
      if constexpr (kCounted) counts[k].store(total + at + in);
    });
  });
}

// So many packs of a line of the sparse product, over the cells from `begin` to `end`.
template <std::size_t... k>
LATENTBLOCKS_INLINE void multiply_packs(std::index_sequence<k...>, const CompressedCells& list,
                                        int begin, int end, const double* dense, Offset width,
                                        double* product) {
  const int* neighbour = list.neighbour.data();
  const double* count = list.count.data();
  Pack sums[sizeof...(k)] = {};
  for (int c = begin; c < end; ++c) {
    const double* row = dense + neighbour[c] * width;
    ((sums[k] += Pack::load(row + k * Pack::kSize) * count[c]), ...);
  }
  (sums[k].store(product + k * Pack::kSize), ...);
}

// The profile's line of the sparse product: its neighbours' rows of `dense`, weighted by the
// counts. Its tiles are wide, since fetching those rows is most of the work.
template <int kPacks = 8>
LATENTBLOCKS_INLINE void multiply_profile(const CompressedCells& list, int profile,
                                          const double* dense, Offset width, double* product,
                                          Offset at = 0) {
  for (; width - at >= Offset{kPacks} * Pack::kSize; at += Offset{kPacks} * Pack::kSize) {
    multiply_packs(std::make_index_sequence<kPacks>(), list, list.start[profile],
                   list.start[profile + 1], dense + at, width, product + at);
  }
  if constexpr (kPacks > 1) multiply_profile<kPacks - 1>(list, profile, dense, width, product, at);
}

// `n` runs of sums by cluster of the other side, each of `clusters` values padded to `width`. A
// table that goes with them has one row for each value.
struct Strips {
  const double* values;
  Offset n;
  Offset clusters;
  Offset width;
};

// result += strips' table
LATENTBLOCKS_INLINE void add_product(const Strips& strips, const double* table, Offset width,
                                     double* result) {
  for_tiles(width, [&](auto packs, Offset at) {
    Pack even[3] = {};
    Pack odd[3] = {};
    const double* row = table + at;
    for (Offset s = 0; s < strips.n; ++s) {
      const double* value = strips.values + s * strips.width;
      Offset l = 0;
      for (; l + 1 < strips.clusters; l += 2, row += 2 * width) {
        for_packs(packs, [&](int k, Offset in) {
          even[k] += Pack::load(row + in) * value[l];
          odd[k] += Pack::load(row + width + in) * value[l + 1];
        });
      }
      if (l < strips.clusters) {
        for_packs(packs, [&](int k, Offset in) { even[k] += Pack::load(row + in) * value[l]; });
        row += width;
      }
    }
    for_packs(packs, [&](int k, Offset in) { (even[k] + odd[k]).add_to(result + at + in); });
  });
}

// table += strips own'
LATENTBLOCKS_INLINE void add_outer(const Strips& strips, const double* own, Offset width,
                                   double* table) {
  for_tiles(width, [&](auto packs, Offset at) {
    Pack factor[3] = {};
    for_packs(packs, [&](int k, Offset in) { factor[k] = Pack::load(own + at + in); });
    double* row = table + at;
    for (Offset s = 0; s < strips.n; ++s) {
      for (Offset l = 0; l < strips.clusters; ++l, row += width) {
        const double value = strips.values[s * strips.width + l];
        for_packs(packs, [&](int k, Offset in) { (factor[k] * value).add_to(row + in); });
      }
    }
  });
}

// The score of a padding column.
inline constexpr double kImpossible = -1e300;

// Subtracts the largest score from each. The floor keeps products of posteriors from becoming
// subnormal, which is slow.
LATENTBLOCKS_INLINE void centre_scores(double* score, Offset width) {
  constexpr double kFloor = -80;
  Pack top = Pack::load(score);
  for (Offset k = Pack::kSize; k < width; k += Pack::kSize) top = max(top, Pack::load(score + k));
  const double largest = top.largest();
  for (Offset k = 0; k < width; k += Pack::kSize) {
    max(Pack::load(score + k) - largest, Pack::all(kFloor)).store(score + k);
  }
}

// Turns scores into probabilities in place, and returns their entropy.
LATENTBLOCKS_INLINE double softmax(double* score, Offset width) {
  centre_scores(score, width);
  Pack sums = {};
  Pack weighted = {};
  for (Offset k = 0; k < width; k += Pack::kSize) {
    const Pack centred = Pack::load(score + k);
    const Pack odds = exp(centred);
    sums += odds;
    weighted += odds * centred;
    odds.store(score + k);
  }
  const double sum = sums.sum();
  for (Offset k = 0; k < width; k += Pack::kSize) {
    (Pack::load(score + k) * (1 / sum)).store(score + k);
  }
  return log(Pack::all(sum)).v[0] - weighted.sum() / sum;
}

}  // namespace latentblocks
