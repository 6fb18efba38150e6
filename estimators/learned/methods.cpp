#include "estimators/learned/methods.h"

namespace cellbench {

// A new learned estimator is a folder that defines a Method, named here and in the table below.
MethodFactory charge_curve_method, indicators_method, network_method;

namespace {

constexpr std::pair<const char*, MethodFactory*> kMethods[] = {
    {"charge-curve", charge_curve_method},
    {"cnn-wnn-wlstm", network_method},
    {"indicators-elm", indicators_method},
};

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const auto& entry : kMethods) names.emplace_back(entry.first);
  return names;
}

const Method* find_method(const std::string& name) {
  for (const auto& [known_name, method] : kMethods) {
    if (name == known_name) return &method();
  }
  return nullptr;
}

}  // namespace cellbench
