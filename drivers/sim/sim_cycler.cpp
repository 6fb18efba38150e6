// "sim-cycler": any number of channels, each with a simulated cell and imperfect sensors.
#include <algorithm>
#include <list>

#include "core/json_text.h"
#include "core/random.h"
#include "drivers/registry.h"
#include "drivers/sim/world.h"

namespace cellbench {

CELLBENCH_JSON(Aging, calendar_sum, cycling_sum)
using CellState = CellModel::State;
CELLBENCH_JSON(CellState, soc, temperature_c, current_a, voltage_v, branch_v, surface_shift, aging, pending_s,
               pending_as, pending_a2s)

namespace {

constexpr size_t kMostLogged = 50000;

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
    suit_cell();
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
    const MeterValue value = measure();
    CyclerReading reading{.voltage_v = value.voltage_v,
                          .current_a = value.current_a,
                          .output_on = slot_.set_point.on(),
                          .alarm = slot_.alarm};
    if (settings_.info.has_temperature)
      reading.temperature_c = quantise(slot_.cell->state().temperature_c + noise(0.02), 100);
    return reading;
  }

  void start_log(double first_s, double period_s) override {
    log_.clear();
    log_first_s_ = first_s;
    log_period_s_ = period_s;
    logged_count_ = 0;
  }

  std::vector<MeterValue> take_log(double until_s) override {
    log_until(until_s);
    const auto end = std::ranges::lower_bound(log_, until_s, {}, &MeterValue::time_s);
    std::vector<MeterValue> taken(log_.begin(), end);
    log_.erase(log_.begin(), end);
    return taken;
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

  std::string save() override {
    return JsonText()
        .add("type", JsonText::Verbatim{quoted_type_})
        .add("identity", slot_.identity)
        .add("seed", slot_.seed)
        .add("state", slot_.cell->state())
        .add("air_c", slot_.ambient_c())
        .finish();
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
    log_until(now_s);
    slot_.advance_to(now_s);
    slot_.last_contact_s = now_s;
  }

  void log_until(double end_s) {
    if (std::isinf(log_period_s_)) return;
    for (; log_.size() < kMostLogged; ++logged_count_) {
      const double time_s = log_first_s_ + static_cast<double>(logged_count_) * log_period_s_;
      if (time_s >= end_s) return;
      // A moment that has passed cannot be measured afterwards.
      if (time_s < slot_.time_s) continue;
      slot_.advance_to(time_s);
      log_.push_back(measure());
    }
  }

  double noise(double size) { return settings_.noise * size * noise_.normal(); }

  MeterValue measure() {
    const CellModel& cell = *slot_.cell;
    MeterValue value{slot_.time_s, quantise(cell.state().voltage_v + noise(1e-4 * cell.series_count()), voltage_steps_),
                     0};
    if (slot_.set_point.on())
      value.current_a = quantise(cell.state().current_a + noise(3e-4 * cell.type().rated_ah), current_steps_);
    return value;
  }

  void insert(const CellType& type, const std::string& identity, uint64_t seed) {
    slot_.cell.emplace(type, seed, slot_.ambient_c());
    slot_.identity = identity;
    slot_.seed = seed;
    suit_cell();
  }

  /// The sensors' ranges suit the cell, as a lab would choose them.
  void suit_cell() {
    quoted_type_ = to_text(slot_.cell->type().definition);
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
  std::string quoted_type_;

  std::vector<MeterValue> log_;
  double log_first_s_ = 0;
  double log_period_s_ = kUnlimited;
  int64_t logged_count_ = 0;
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
    info.has_log = fields.flag("log", true);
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
