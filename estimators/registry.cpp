#include <algorithm>

#include "estimators/estimator.h"
#include "estimators/learned/learned_estimator.h"
#include "estimators/learned/methods.h"

namespace cellbench {

// A new estimator is a folder that defines a factory, named here and in the table below. One that is trained is
// named in learned/methods.cpp instead.
EstimatorFactory make_fitted_dwt, make_fixed_dwt;

namespace {

constexpr std::pair<const char*, EstimatorFactory*> kEstimators[] = {
    {"dwt", make_fitted_dwt},
    {"dwt_fixed", make_fixed_dwt},
};

}  // namespace

std::vector<std::string> estimator_names() {
  std::vector<std::string> names = method_names();
  for (const auto& entry : kEstimators) names.emplace_back(entry.first);
  return names;
}

std::string expression_name(std::string estimator) {
  std::ranges::replace(estimator, '-', '_');
  return estimator;
}

std::unique_ptr<Estimator> make_estimator(const std::string& name, const EstimatorSetup& setup) {
  for (const auto& [known_name, make] : kEstimators) {
    if (name == known_name) return make(setup);
  }
  const Method* method = find_method(name);
  return method != nullptr ? make_learned_estimator(*method, setup) : nullptr;
}

}  // namespace cellbench
