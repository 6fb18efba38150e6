// "sim-cycler": any number of channels, each with a simulated cell and imperfect sensors.
#include <list>

#include "core/json.h"
#include "core/random.h"
#include "drivers/registry.h"
#include "drivers/sim/world.h"

namespace cellbench {

CELLBENCH_JSON(Aging, calendar_sum, cycling_sum)
using CellState = CellModel::State;
CELLBENCH_JSON(CellState, soc, temperature_c, current_a, voltage_v, branch_v, surface_shift, aging, pending_s,
               pending_as, pending_a2s)

namespace {

struct Settings {
  uint64_t seed;
  double noise;  ///< 1 gives 0.1 mV a cell, 0.0003C and 0.02 °C.
  CyclerInfo info;
};

/// Dividing by a whole number, rather than multiplying by its inverse, gives the double nearest to the decimal.
double quantise(double value, double steps_per_unit) { return std::nearbyint(value * steps_per_unit) / steps_per_unit; }

class SimChannel final : public Cycler, public CellHolder {
 public:
  SimChannel(const Settings& settings, const Clock& clock, SimSlot& slot, uint64_t seed)
      : settings_(settings), clock_(clock), slot_(slot), seed_(seed), noise_{seed} {
    if (!slot_.cell) insert(built_in_cell("ncr18650b").value(), {}, seed_);
    set_ranges();
  }

  CyclerInfo info() const override {
    CyclerInfo info = settings_.info;
    info.voltage_resolution_v = 1 / voltage_steps_;
    info.current_resolution_a = 1 / current_steps_;
    return info;
  }

  void connect() override {}

  CyclerReading read() override {
    contact();
    const CellModel& cell = *slot_.cell;
    const CellState& truth = cell.state();
    const bool on = slot_.set_point.on();
    const auto noise = [&](double size) { return settings_.noise * size * noise_.normal(); };
    CyclerReading reading{.output_on = on, .alarm = slot_.alarm};
    reading.voltage_v = quantise(truth.voltage_v + noise(1e-4 * cell.series_count()), voltage_steps_);
    reading.current_a = on ? quantise(truth.current_a + noise(3e-4 * cell.type().rated_ah), current_steps_) : 0;
    if (settings_.info.has_temperature) reading.temperature_c = quantise(truth.temperature_c + noise(0.02), 100);
    return reading;
  }

  void arm(const Limits& limits, double watchdog_s) override {
    contact();
    slot_.protections = limits;
    if (settings_.info.watchdog == Watchdog::armed) slot_.watchdog_s = watchdog_s;
    slot_.alarm.clear();
  }

  void apply(const SetPoint& set_point) override {
    contact();
    if (slot_.alarm.empty()) slot_.set_point = set_point;
  }

  void switch_off() override {
    contact();
    slot_.set_point = {};
  }

  CellHolder* simulated_cell() override { return this; }

  void load(const CellType& type, const std::string& identity) override {
    contact();
    if (!identity.empty() && identity == slot_.identity && type.definition == slot_.cell->type().definition) return;
    insert(type, identity, seed_ ^ hash_text(identity));
  }

  Json save() override {
    return {{"type", slot_.cell->type().definition},
            {"identity", slot_.identity},
            {"seed", slot_.seed},
            {"state", slot_.cell->state()},
            {"air_c", slot_.ambient_c()}};
  }

  void restore(const Json& saved) override {
    insert(read_cell(parse_document(saved.at("type").get<std::string>(), "the saved cell")), saved.at("identity"),
           saved.at("seed"));
    slot_.cell->restore(saved.at("state"));
    if (slot_.air != nullptr) slot_.air->temperature_c = saved.at("air_c");
  }

 private:
  void contact() {
    const double now_s = clock_.monotonic_s();
    slot_.advance_to(now_s);
    slot_.last_contact_s = now_s;
  }

  void insert(const CellType& type, const std::string& identity, uint64_t seed) {
    slot_.cell.emplace(type, seed, slot_.ambient_c());
    slot_.identity = identity;
    slot_.seed = seed;
    set_ranges();
  }

  /// The sensors' ranges suit the cell, as a lab would choose them.
  void set_ranges() {
    voltage_steps_ = slot_.cell->series_count() < 10 ? 1e4 : 1e3;
    current_steps_ = std::pow(10.0, 4 - std::floor(std::log10(slot_.cell->type().rated_ah)));
  }

  const Settings& settings_;
  const Clock& clock_;
  SimSlot& slot_;
  uint64_t seed_;
  Random noise_;
  double voltage_steps_ = 1;
  double current_steps_ = 1;
};

class SimCycler final : public Device {
 public:
  SimCycler(Fields& fields, const DeviceContext& context) : clock_(context.clock), world_(context.world) {
    settings_.seed = static_cast<uint64_t>(fields.integer("seed", 1, 0, 1L << 50));
    settings_.noise = fields.number("noise", 1, 0, 100);
    CyclerInfo& info = settings_.info;
    info.model = "Simulated cycler";
    info.serial = context.name;
    info.min_sample_period_s = fields.number("min_sample_period_s", 0.001, 1e-4, 10);
    info.max_charge_a = info.max_discharge_a = fields.number("max_current_a", kUnlimited, 1e-9);
    info.has_power_mode = info.has_resistance_mode = fields.flag("power_mode", true);
    info.has_temperature = fields.flag("temperature_sensor", true);
    info.watchdog = fields.flag("watchdog", true) ? Watchdog::armed : Watchdog::none;
  }

  std::string bus() const override { return kSimBus; }
  bool simulated() const override { return true; }

  Cycler* cycler(const Binding& binding) override {
    SimSlot& slot = world_.slots[binding.channel];
    if (!binding.chamber.empty()) slot.air = &world_.chambers[binding.chamber];
    return &channels_.emplace_back(settings_, clock_, slot, Random{settings_.seed}.next() ^ hash_text(binding.channel));
  }

 private:
  const Clock& clock_;
  SimWorld& world_;
  Settings settings_{};
  std::list<SimChannel> channels_;
};

}  // namespace

std::unique_ptr<Device> make_sim_cycler(Fields& settings, const DeviceContext& context) {
  return std::make_unique<SimCycler>(settings, context);
}

}  // namespace cellbench
