#include "estimators/learned/methods.h"

namespace cellbench {

// A new learned estimator is a folder that defines a Method, named here and in the table below.
MethodFactory charge_curve_method, indicators_method, network_method;

namespace {

struct MethodRegistration {
  const char* name;
  MethodFactory* method;
  const char* explanation;
};

constexpr MethodRegistration kMethods[] = {
    {"charge-curve", charge_curve_method,
     "Learns the capacity from physical features of a charge, such as how much goes in between two voltages."},
    {"cnn-wnn-wlstm", network_method, "A neural network that learns the capacity from the shape of a charge."},
    {"indicators-elm", indicators_method,
     "Learns the capacity from statistics of the voltage under a changing load, with small random networks."},
};

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const MethodRegistration& entry : kMethods) names.emplace_back(entry.name);
  return names;
}

std::vector<EstimatorCard> method_cards() {
  std::vector<EstimatorCard> cards;
  for (const MethodRegistration& entry : kMethods)
    cards.push_back({entry.name, entry.method().input(), entry.explanation});
  return cards;
}

const Method* find_method(const std::string& name) {
  for (const MethodRegistration& entry : kMethods) {
    if (name == entry.name) return &entry.method();
  }
  return nullptr;
}

}  // namespace cellbench
