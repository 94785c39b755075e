// How partitions of one graph are compared.
#pragma once

#include "network/partition.h"

namespace latentblocks::network {

// The score, less BIC's charge for the rates.
double net_score(const Partition& partition);

// Plain counts are taken at their word, and judged by the net score. Most real networks instead
// hold ever finer structure. So on tempered counts a further division has to be nearly as sharp as
// those before it, and roles have to explain a third more than communities.
struct Merit {
  Counts counts = Counts::kTempered;
  bool is_open = true;  // Whether the number of clusters is to be chosen.

  double operator()(double net, const Vector& sizes) const;
  double operator()(const Partition& partition) const;
  // Of two that are as good, `best` stays.
  void keep_better(Partition& best, const Partition& rival) const;
};

}  // namespace latentblocks::network
