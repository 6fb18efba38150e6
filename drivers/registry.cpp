#include "drivers/registry.h"

namespace cellbench {

// A new driver is a file in instruments/ that defines a factory, named here and in the table below.
DeviceFactory make_ea_psb_modbus, make_watlow_f4t, make_sim_cycler, make_sim_chamber, make_sim_eis_meter,
    make_sim_multiplexer;

std::unique_ptr<Device> make_device(const Node& settings, const DeviceContext& context) {
  static constexpr std::pair<const char*, DeviceFactory*> kDrivers[] = {
      {"ea-psb-modbus", make_ea_psb_modbus}, {"watlow-f4t", make_watlow_f4t}, {"sim-cycler", make_sim_cycler},
      {"sim-chamber", make_sim_chamber},     {"sim-eis", make_sim_eis_meter}, {"sim-multiplexer", make_sim_multiplexer},
  };
  std::vector<std::string> names;
  for (const auto& driver : kDrivers) names.emplace_back(driver.first);
  Fields fields(settings);
  std::unique_ptr<Device> device = kDrivers[fields.required("driver").as_choice(names)].second(fields, context);
  fields.finish();
  return device;
}

}  // namespace cellbench
