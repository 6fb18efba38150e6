#include "estimators/registry.h"

#include <algorithm>

#include "estimators/estimator.h"
#include "estimators/learned/learned_estimator.h"
#include "estimators/learned/methods.h"

namespace cellbench {

// A new estimator is a folder that defines a factory, named here and in the table below. One that is trained is
// named in learned/methods.cpp instead.
EstimatorFactory make_fitted_dwt, make_fixed_dwt;

namespace {

struct Registration {
  const char* name;
  EstimatorFactory* make;
  const char* input;
  const char* explanation;
};

constexpr const char* kDynamicLoad = "a dynamic load recorded at 1 Hz";

constexpr Registration kEstimators[] = {
    {"dwt", make_fitted_dwt, kDynamicLoad,
     "Compares the wavelet energies of the voltage under load with the fresh cell's, at a rate of fade that is fitted "
     "to this run's checkpoints."},
    {"dwt_fixed", make_fixed_dwt, kDynamicLoad,
     "Compares the same wavelet energies, at the published rate of fade, which belongs to another cell."},
};

}  // namespace

std::vector<EstimatorCard> estimator_cards() {
  std::vector<EstimatorCard> cards = method_cards();
  for (const Registration& entry : kEstimators) cards.push_back({entry.name, entry.input, entry.explanation});
  return cards;
}

std::vector<std::string> estimator_names() {
  std::vector<std::string> names = method_names();
  for (const Registration& entry : kEstimators) names.emplace_back(entry.name);
  return names;
}

std::string expression_name(std::string estimator) {
  std::ranges::replace(estimator, '-', '_');
  return estimator;
}

std::unique_ptr<Estimator> make_estimator(const std::string& name, const EstimatorSetup& setup) {
  for (const Registration& entry : kEstimators) {
    if (name == entry.name) return entry.make(setup);
  }
  const Method* method = find_method(name);
  return method != nullptr ? make_learned_estimator(*method, setup) : nullptr;
}

}  // namespace cellbench
