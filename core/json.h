// JSON for state that the program itself saves and for replies. Heavy: include it in source files only.
#pragma once

#include <nlohmann/json.hpp>

#include "core/sample.h"
#include "core/set_point.h"

namespace cellbench {

using Json = nlohmann::json;

/// Compact text. Bytes that are not UTF-8 are replaced rather than refused.
inline std::string to_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

/// JSON has no NaN: an unknown number is written as null and read back as kUnknown.
inline double number_or_unknown(const Json& value) { return value.is_number() ? value.get<double>() : kUnknown; }

/// Leaves `target` at its default when the key is absent, so state saved by an earlier release still loads.
template <class T>
void read_field(const Json& object, const char* key, T& target) {
  const auto found = object.find(key);
  if (found == object.end()) return;
  if constexpr (std::is_same_v<T, double>) {
    target = number_or_unknown(*found);
  } else {
    found->get_to(target);
  }
}

#define CELLBENCH_READ_FIELD(field) read_field(nlohmann_json_j, #field, nlohmann_json_t.field);

#define CELLBENCH_VISIT_FIELD(field) visit(#field, object.field);

/// Defines to_json, from_json and for_each_field for the listed fields of a struct. The names become part of a stored
/// format.
#define CELLBENCH_JSON(Type, ...)                                                                        \
  template <class Visit>                                                                                 \
  void for_each_field(std::add_const_t<Type>& object, Visit visit) {                                     \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(CELLBENCH_VISIT_FIELD, __VA_ARGS__))                        \
  }                                                                                                      \
  [[maybe_unused]] inline void to_json(Json& nlohmann_json_j, std::add_const_t<Type>& nlohmann_json_t) { \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_TO, __VA_ARGS__))                             \
  }                                                                                                      \
  [[maybe_unused]] inline void from_json(const Json& nlohmann_json_j,                                    \
                                         std::add_lvalue_reference_t<Type> nlohmann_json_t) {            \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(CELLBENCH_READ_FIELD, __VA_ARGS__))                         \
  }

NLOHMANN_JSON_SERIALIZE_ENUM(Mode, {{Mode::off, "off"},
                                    {Mode::current, "current"},
                                    {Mode::voltage, "voltage"},
                                    {Mode::power, "power"},
                                    {Mode::resistance, "resistance"}})
CELLBENCH_JSON(Sample, time_s, voltage_v, current_a, temperature_c, ambient_c)
CELLBENCH_JSON(Throughput, charge_ah, discharge_ah, charge_wh, discharge_wh)
CELLBENCH_JSON(SetPoint, mode, value, min_voltage_v, max_voltage_v, max_charge_a, max_discharge_a)

}  // namespace cellbench
