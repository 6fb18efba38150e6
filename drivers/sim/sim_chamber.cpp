// "sim-chamber"
#include "drivers/registry.h"
#include "drivers/sim/world.h"

namespace cellbench {
namespace {

class SimChamber final : public Device, public Chamber {
 public:
  SimChamber(Fields& fields, const DeviceContext& context)
      : clock_(context.clock), air_(context.world.chambers[context.name]) {
    air_.lag_s = fields.number("lag_s", air_.lag_s, 0.1, 1e5);
    air_.ramp_c_per_s = fields.number("ramp_c_per_min", 3, 0.01, 1000) / 60;
  }

  std::string bus() const override { return kSimBus; }
  bool simulated() const override { return true; }
  Chamber* chamber() override { return this; }

  ChamberInfo info() const override { return {"Simulated chamber", -40, 100}; }
  void connect() override {}

  ChamberReading read() override {
    air_.advance_to(clock_.monotonic_s());
    return {.air_c = std::nearbyint(air_.temperature_c * 100) / 100, .set_point_c = air_.set_point_c};
  }

  void set_temperature(double target_c) override {
    air_.advance_to(clock_.monotonic_s());
    air_.set_point_c = target_c;
  }

  void switch_off() override { set_temperature(kUnknown); }

 private:
  const Clock& clock_;
  SimAir& air_;
};

}  // namespace

std::unique_ptr<Device> make_sim_chamber(Fields& settings, const DeviceContext& context) {
  return std::make_unique<SimChamber>(settings, context);
}

}  // namespace cellbench
