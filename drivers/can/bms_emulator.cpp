// A BMS on the simulated pack, which speaks through the same DBC and mapping that the driver listens through.
#include "drivers/can/bms_layers.h"
#include "drivers/can/bms_mapping.h"
#include "drivers/can/can_emulator.h"

namespace cellbench {
namespace {

constexpr double kPeriodS = 0.1;
/// How far the first and the last cell lie from the mean.
constexpr double kImbalanceV = 0.003;
constexpr double kSpreadC = 0.5;

/// Evenly from -1 to 1.
double position_of(size_t index, size_t count) {
  return count < 2 ? 0 : 2 * static_cast<double>(index) / static_cast<double>(count - 1) - 1;
}

BmsReading truth_of(const CellModel& pack) {
  const CellModel::State& state = pack.state();
  const CellType& type = pack.type();
  const double cell_v = state.voltage_v / pack.series_count();
  const double several = pack.series_count() > 1 ? 1 : 0;
  return {.pack_voltage_v = state.voltage_v,
          .current_a = state.current_a,
          .min_cell_v = cell_v - several * kImbalanceV,
          .max_cell_v = cell_v + several * kImbalanceV,
          .min_temperature_c = state.temperature_c - several * kSpreadC,
          .max_temperature_c = state.temperature_c + several * kSpreadC,
          .soc_pct = 100 * std::clamp(state.soc, 0.0, 1.0),
          .soh_pct = 100 * pack.capacity_ah() / type.rated_ah,
          .charge_limit_a = std::max(type.max_charge_a, type.pulse_charge_a),
          .discharge_limit_a = std::max(type.max_discharge_a, type.pulse_discharge_a),
          .charge_limit_v = type.max_voltage_v,
          .discharge_limit_v = type.min_voltage_v};
}

void put_spread(const std::vector<Source>& sources, double low, double high, Broadcast& broadcast) {
  for (size_t i = 0; i < sources.size(); ++i) {
    broadcast.put(sources[i], (low + high + (high - low) * position_of(i, sources.size())) / 2);
  }
}

bool is_frame_for(const PeriodicFrame& periodic, BmsDemand demand, const CanFrame& frame) {
  const std::optional<std::vector<SignalBits>>& signals = periodic.under(demand);
  return signals && std::ranges::all_of(*signals, [&](const SignalBits& wanted) {
           return read_bits(*periodic.message, *wanted.signal, frame) == wanted.bits;
         });
}

bool is_contactor_request(const PeriodicFrame& periodic) {
  return periodic.under(BmsDemand::idle) != periodic.under(BmsDemand::charge) ||
         periodic.under(BmsDemand::idle) != periodic.under(BmsDemand::discharge);
}

class BmsEmulator final : public CanEmulator {
 public:
  BmsEmulator(Fields& settings, const EmulatorContext& context, const Node& merged, BmsMapping mapping)
      : CanEmulator(settings, context, mapping.bit_rate, kPeriodS), mapping_(std::move(mapping)) {
    if (const Node& dbc = Fields(merged).required("dbc"); !is_built_in(dbc)) pin_file("dbc", dbc);
    if (const Node* file = settings.optional("mapping"); file != nullptr && file->is_text()) pin_file("mapping", *file);
  }

  void reboot() override {
    CanEmulator::reboot();
    asked_to_close_ = false;
    alarm_ = false;
  }

  bool set_alarm(bool active) override {
    alarm_ = active;
    return !mapping_.alarms.empty();
  }

 private:
  void speak(const CellModel& pack, Broadcast& broadcast) override {
    const BmsReading truth = truth_of(pack);
    for (const auto& value : mapping_.values) broadcast.put(value.source, truth.*value.member);
    put_spread(mapping_.cell_voltages, truth.min_cell_v, truth.max_cell_v, broadcast);
    put_spread(mapping_.cell_temperatures, truth.min_temperature_c, truth.max_temperature_c, broadcast);
    for (const auto& entry : mapping_.extra) broadcast.put(entry.second, 0);
    for (const auto& alarm : mapping_.alarms)
      broadcast.put(alarm.condition, alarm_ && &alarm == mapping_.alarms.data());
    for (const auto& warning : mapping_.warnings) broadcast.put(warning.condition, false);
    if (mapping_.charge_allowed) broadcast.put(*mapping_.charge_allowed, true);
    if (mapping_.discharge_allowed) broadcast.put(*mapping_.discharge_allowed, true);
    if (mapping_.contactors_closed) {
      broadcast.put(*mapping_.contactors_closed,
                    asked_to_close_ || std::ranges::none_of(mapping_.periodic_frames, is_contactor_request));
    }
  }

  void hear(const CanFrame& frame) override {
    for (const PeriodicFrame& periodic : mapping_.periodic_frames) {
      if (frame.id != periodic.message->id || !is_contactor_request(periodic)) continue;
      asked_to_close_ =
          !is_frame_for(periodic, BmsDemand::idle, frame) &&
          (is_frame_for(periodic, BmsDemand::charge, frame) || is_frame_for(periodic, BmsDemand::discharge, frame));
    }
  }

  const BmsMapping mapping_;
  bool asked_to_close_ = false;
  bool alarm_ = false;
};

}  // namespace

std::unique_ptr<Emulator> emulate_can_bms(Fields& settings, const EmulatorContext& context) {
  const Node merged = merge_bms_layers(settings);
  return std::make_unique<BmsEmulator>(settings, context, merged, read_bms_mapping(merged));
}

}  // namespace cellbench
