#include "drivers/registry.h"

#include "drivers/links/wire_trace.h"

namespace cellbench {

// Each folder lists its own drivers, in its drivers.cpp.
using DriverList = std::vector<Driver>();
DriverList supply_drivers, tester_drivers, chamber_drivers, eis_drivers, described_drivers, can_drivers, sim_drivers;

const std::vector<Driver>& all_drivers() {
  static const std::vector<Driver> drivers = [] {
    std::vector<Driver> all;
    for (DriverList* list :
         {supply_drivers, tester_drivers, chamber_drivers, eis_drivers, described_drivers, can_drivers, sim_drivers}) {
      for (Driver& driver : list()) all.push_back(std::move(driver));
    }
    return all;
  }();
  return drivers;
}

const Driver& driver_of(const Node& settings) {
  std::vector<std::string> names;
  for (const Driver& driver : all_drivers()) names.push_back(driver.name);
  return all_drivers()[Fields(settings).required("driver").as_choice(names)];
}

std::unique_ptr<Device> make_device(const Node& settings, const DeviceContext& context) {
  const Driver& driver = driver_of(settings);
  Fields fields(settings);
  fields.required("driver");
  DeviceContext own = context;
  const Node* trace = driver.emulate != nullptr ? fields.optional("trace") : nullptr;
  if (trace != nullptr && !own.trace) own.trace = std::make_shared<WireTrace>(trace->as_path(), own.name, own.clock);
  std::unique_ptr<Device> device = driver.make(fields, own);
  fields.finish();
  return device;
}

}  // namespace cellbench
