#include "daemon/bench/protocol_copy.h"

#include "core/json.h"

namespace cellbench {

CELLBENCH_JSON(Limits, min_voltage_v, max_voltage_v, max_charge_a, max_discharge_a, max_power_w, min_temperature_c,
               max_temperature_c, max_temperature_rise_c_per_min, max_one_way_ah, max_step_s)
CELLBENCH_JSON(ChannelAbilities, limits, max_voltage_v, max_charge_a, max_discharge_a, max_power_w, min_sample_period_s,
               min_record_period_s, has_temperature, has_bms, has_cell_voltages, has_chamber, min_chamber_c,
               max_chamber_c, has_eis_meter, min_eis_hz, max_eis_hz, max_eis_amplitude_a, max_eis_voltage_v, response_s,
               outside_signals)

namespace {

/// JSON has no infinity. What is left out reads back as its default, which is the same infinity.
void drop_unlimited(Json& object) {
  for (auto member = object.begin(); member != object.end();) {
    if (member->is_object()) drop_unlimited(*member);
    member = member->is_number_float() && std::isinf(member->get<double>()) ? object.erase(member) : std::next(member);
  }
}

}  // namespace

ProtocolVersion copy_protocol(const Node& protocol, const Environment& environment, const Program& program,
                              double utc_s) {
  Json abilities = environment.channel;
  drop_unlimited(abilities);
  return {utc_s, protocol.dump(), environment.parameters.is_object() ? environment.parameters.dump() : "{}",
          to_text(program.files), to_text(abilities)};
}

Environment environment_of(const ProtocolVersion& version, const std::string& cell_definition) {
  return {.cell = read_cell(parse_document(cell_definition, "the run's cell")),
          .channel = Json::parse(version.abilities).get<ChannelAbilities>(),
          .parameters = parse_document(version.parameters, "the run's parameters"),
          .kept_files = Json::parse(version.files).get<std::map<std::string, std::string>>()};
}

}  // namespace cellbench
