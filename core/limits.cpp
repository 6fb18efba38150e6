#include "core/limits.h"

#include <algorithm>

#include "core/document.h"

namespace cellbench {
namespace {

struct LimitField {
  const char* name;
  double Limits::*member;
  double least;
};

constexpr double kTiny = 1e-12;
constexpr LimitField kFields[] = {
    {"min_voltage_v", &Limits::min_voltage_v, 0},
    {"max_voltage_v", &Limits::max_voltage_v, kTiny},
    {"max_charge_a", &Limits::max_charge_a, kTiny},
    {"max_discharge_a", &Limits::max_discharge_a, kTiny},
    {"max_power_w", &Limits::max_power_w, kTiny},
    {"min_temperature_c", &Limits::min_temperature_c, -273},
    {"max_temperature_c", &Limits::max_temperature_c, -273},
    {"max_temperature_rise_c_per_min", &Limits::max_temperature_rise_c_per_min, kTiny},
    {"max_one_way_ah", &Limits::max_one_way_ah, kTiny},
    {"max_step_s", &Limits::max_step_s, kTiny},
};

}  // namespace

Limits Limits::tightened(const Limits& other) const {
  Limits result;
  for (const LimitField& field : kFields) {
    const auto [low, high] = std::minmax(this->*field.member, other.*field.member);
    result.*field.member = std::string_view(field.name).starts_with("min_") ? high : low;
  }
  return result;
}

Limits read_limits(const Node& node, const Limits& defaults) {
  Fields fields(node);
  Limits limits;
  for (const LimitField& field : kFields) {
    limits.*field.member = fields.number(field.name, defaults.*field.member, field.least);
  }
  fields.finish();
  if (limits.min_voltage_v >= limits.max_voltage_v) node.fail("min_voltage_v is not below max_voltage_v");
  if (limits.min_temperature_c >= limits.max_temperature_c) {
    node.fail("min_temperature_c is not below max_temperature_c");
  }
  return limits;
}

}  // namespace cellbench
