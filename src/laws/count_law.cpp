#include "laws/count_law.h"

#include <array>
#include <stdexcept>
#include <utility>

namespace latentblocks {
namespace {

template <std::size_t... kIndex>
std::vector<CountLaw> each_law(std::index_sequence<kIndex...>) {
  return {CountLaw(CountLaw::Any(std::in_place_index<kIndex>))...};
}

}  // namespace

void add_counts(const SparsePeriod& period, Histogram& histogram) {
  std::array<double, 256> small{};
  for (const double x : period.side[kRows].positive.count) {
    (x < small.size() && x == std::floor(x) ? small[static_cast<int>(x)] : histogram[x]) += 1;
  }
  for (std::size_t x = 1; x < small.size(); ++x) {
    if (small[x] > 0) histogram[static_cast<double>(x)] += small[x];
  }
}

std::vector<CountLaw> CountLaw::all() {
  std::vector<CountLaw> laws = each_law(std::make_index_sequence<std::variant_size_v<Any>>());
  for (CountLaw& law : laws) {
    for (int k = 0; k < law.n_parameters(); ++k) law.set_parameter(k, law.about_parameter(k).start);
  }
  return laws;
}

CountLaw CountLaw::of_family(const std::string& family) {
  for (const CountLaw& law : all()) {
    if (family == law.traits().family) return law;
  }
  throw std::invalid_argument("there is no count law of that name");
}

LawTraits CountLaw::traits() const {
  return visit([](const auto& law) { return law.kTraits; });
}

int CountLaw::n_parameters() const {
  return visit([](const auto& law) { return static_cast<int>(law.parameters.size()); });
}

LawParameter CountLaw::about_parameter(int k) const {
  return visit([k](const auto& law) { return law.kParameters.at(k); });
}

double CountLaw::parameter(int k) const {
  return visit([k](const auto& law) { return law.parameters.at(k); });
}

void CountLaw::set_parameter(int k, double value) {
  std::visit([k, value](auto& law) { law.parameters.at(k) = value; }, law_);
}

double CountLaw::constant(const Histogram& counts) const {
  return visit([&](const auto& law) {
    double sum = 0;
    for (const auto& [x, cells] : counts) sum += cells * law.constant(x);
    return sum;
  });
}

double CountLaw::log_density(double x, double mean) const {
  return visit([&](const auto& law) { return latentblocks::log_density(law, x, mean); });
}

double CountLaw::log_tail(double x, double mean) const {
  return x <= 0 ? 0 : visit([&](const auto& law) { return law.log_tail(x, mean); });
}

double CountLaw::draw_positive(double mean, double uniform, Variates& variates) const {
  const double hazard = -std::log1p(-uniform * nonzero_chance(mean));
  return visit([&](const auto& law) { return law.draw_positive(mean, hazard, variates); });
}

}  // namespace latentblocks
