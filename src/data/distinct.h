// Numbers the distinct values of a long column, in order of appearance.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace latentblocks {

// A hash table that grows with the distinct keys rather than with the column, so that it stays in
// the cache when a log of millions of lines has thousands of labels.
class KeyNumbers {
 public:
  // From 1. A key that is new gets the next number.
  int number_of(std::uint64_t key) {
    Bucket& bucket = find(key);
    if (bucket.number != 0) return bucket.number;
    bucket = {key, ++size_};
    if (2 * static_cast<std::size_t>(size_) > buckets_.size()) grow();
    return size_;
  }

 private:
  struct Bucket {
    std::uint64_t key = 0;
    int number = 0;
  };

  Bucket& find(std::uint64_t key) {
    // Whole doubles differ only in their high bits, so those are folded down first.
    std::size_t at = ((key ^ (key >> 32U)) * 0x9e3779b97f4a7c15ULL) >> (64U - bits_);
    while (buckets_[at].number != 0 && buckets_[at].key != key)
      at = (at + 1) & (buckets_.size() - 1);
    return buckets_[at];
  }

  void grow() {
    std::vector<Bucket> old(2 * buckets_.size());
    old.swap(buckets_);
    ++bits_;
    for (const Bucket& bucket : old) {
      if (bucket.number != 0) find(bucket.key) = bucket;
    }
  }

  unsigned bits_ = 6;
  int size_ = 0;
  std::vector<Bucket> buckets_ = std::vector<Bucket>(std::size_t{1} << bits_);
};

// Writes the number of each value to `numbers`, and returns the position (from 1) at which each
// number first stands. Values are the same if their bits are.
template <typename Value>
std::vector<int> number_distinct(const Value* values, int size, int* numbers) {
  constexpr std::size_t kBytes = sizeof(Value);  // NOLINT(bugprone-sizeof-expression)
  static_assert(kBytes <= sizeof(std::uint64_t));
  KeyNumbers keys;
  std::vector<int> first;
  for (int i = 0; i < size; ++i) {
    std::uint64_t key = 0;
    std::memcpy(&key, values + i, kBytes);
    numbers[i] = keys.number_of(key);
    if (static_cast<std::size_t>(numbers[i]) > first.size()) first.push_back(i + 1);
  }
  return first;
}

}  // namespace latentblocks
