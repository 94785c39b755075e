// The law of a cell given its mean: any one of the laws, with its parameters. See law.h.
#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "core/linear_algebra.h"
#include "core/scalar_step.h"
#include "core/sparse_period.h"
#include "laws/negative_binomial.h"
#include "laws/poisson.h"

namespace latentblocks {

// How often each positive value occurs.
using Histogram = std::map<double, double>;

// Adds a period's positive counts to a histogram.
void add_counts(const SparsePeriod& period, Histogram& histogram);

class CountLaw {
 public:
  // Every law. The first is the default.
  using Any = std::variant<Poisson, NegativeBinomial>;

  CountLaw() = default;
  explicit CountLaw(Any law) : law_(law) {}

  // Each law, at the starting values of its parameters.
  static std::vector<CountLaw> all();
  // One of those. Throws std::invalid_argument if no law has that name.
  static CountLaw of_family(const std::string& family);

  // Calls `use` with the law itself. A hot loop goes inside, so that it is built for each law.
  template <class Use>
  decltype(auto) visit(const Use& use) const {
    return std::visit(use, law_);
  }

  LawTraits traits() const;
  bool same_family(const CountLaw& other) const { return law_.index() == other.law_.index(); }

  int n_parameters() const;
  LawParameter about_parameter(int k) const;
  double parameter(int k) const;
  void set_parameter(int k, double value);

  // `objective`, a function of a law, as a function of the log of this law's k-th parameter.
  template <class Objective>
  auto along_parameter(int k, const Objective& objective) const {
    return [trial = *this, k, &objective](double log_value) {
      CountLaw moved = trial;
      moved.set_parameter(k, std::exp(log_value));
      return objective(moved);
    };
  }

  // Takes one step uphill in each parameter, within its limits.
  template <class Objective>
  void step_parameters(const Objective& objective) {
    for (int k = 0; k < n_parameters(); ++k) {
      const LawParameter about = about_parameter(k);
      set_parameter(k, std::exp(step_uphill(along_parameter(k, objective), std::log(parameter(k)),
                                            std::log(about.least), std::log(about.most))));
    }
  }

  // The sum of constant(x) over the counts.
  double constant(const Histogram& counts) const;
  double log_density(double x, double mean) const;
  double nonzero_chance(double mean) const { return -std::expm1(log_density(0, mean)); }
  // The log probability of x or more.
  double log_tail(double x, double mean) const;
  // A count given that it is not zero. `uniform` sets the time of its first event.
  double draw_positive(double mean, double uniform, Variates& variates) const;

 private:
  Any law_;
};

}  // namespace latentblocks
