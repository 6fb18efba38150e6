// EA Elektro-Automatik PSB 9000 and 10000 bidirectional supplies, over Modbus TCP.
//
// There is no charge or discharge command: the supply sources when its voltage set value is above the cell's and sinks
// when it is below. So the voltage set value is always the bound in the direction of the current, and a supply left
// alone by a dead host ends up holding that bound.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/text.h"
#include "drivers/links/modbus_link.h"
#include "drivers/registry.h"

namespace cellbench {
namespace {

constexpr int kModel = 1;
constexpr int kSerial = 151;
constexpr int kNominalVoltage = 121;
constexpr int kNominalCurrent = 123;
constexpr int kNominalPower = 125;
constexpr int kRemoteCoil = 402;
constexpr int kOutputCoil = 405;
constexpr int kOnAfterPowerFailCoil = 407;
constexpr int kAfterPowerUp = 408;
constexpr int kAcknowledgeCoil = 411;
constexpr int kUnchangedAfterRemoteCoil = 425;
constexpr int kSetValues = 498;
constexpr int kStatus = 505;
constexpr int kActualValues = 507;
constexpr int kOvervoltage = 550;
constexpr int kSourceOvercurrent = 553;
constexpr int kSourceOverpower = 556;
constexpr int kSinkOvercurrent = 569;
constexpr int kSinkOverpower = 570;
constexpr int kAfterOvertemperature = 577;

/// Offsets from kSetValues.
enum SetValue : size_t { sink_power, sink_current, voltage, source_current, source_power };
using SetValues = std::array<uint16_t, 5>;

constexpr double kFullScale = 52428;
constexpr double kHighestProtection = 0xE147;
/// Only about half the codes are distinct, so a value may read back a little off.
constexpr int kReadBackTolerance = 4;

/// How long a state or a reading may take to follow a command. The manuals give no figure, so this is generous.
constexpr double kLongestLagS = 1;

constexpr uint32_t kOutputOn = 1U << 7U;
constexpr uint32_t kSinking = 1U << 12U;
constexpr uint32_t kAnyAlarm = 1U << 15U;
constexpr uint32_t kPowerFail = 1U << 21U;

std::string describe_alarms(uint32_t status) {
  static constexpr std::pair<unsigned, const char*> kAlarms[] = {
      {16, "overvoltage"},     {17, "overcurrent"},        {18, "overpower"},
      {19, "overtemperature"}, {29, "master-slave fault"}, {30, "output blocked by the REM-SB pin"}};
  std::vector<std::string> names;
  for (const auto& [bit, name] : kAlarms) {
    if ((status >> bit & 1U) != 0) names.emplace_back(name);
  }
  // A power failure alone is what a run is meant to resume from: `arm` acknowledges it.
  if (names.empty() && (status & kAnyAlarm) != 0 && (status & kPowerFail) == 0) {
    names.push_back(fmt::format("alarm, status {:08X}", status));
  }
  return join(names);
}

class EaPsb final : public Device, public Cycler {
 public:
  EaPsb(Fields& settings, const DeviceContext& context)
      : link_(settings, context, {.unit = 0, .network_gap_s = 0.01}),
        clock_(context.clock),
        expected_serial_(settings.text("serial")),
        current_error_pct_(settings.number("current_error_pct", 0.2, 0, 5)) {
    info_.model = "EA PSB";
    info_.declared_watchdog_s = settings.number("watchdog_s", 0, 1, 36000);
    info_.watchdog = info_.declared_watchdog_s > 0 ? Watchdog::declared : Watchdog::none;
    // It drops a socket that is idle for 5 s.
    info_.max_sample_period_s = info_.declared_watchdog_s > 0 ? std::min(2.0, info_.declared_watchdog_s / 3) : 2;
  }

  std::string bus() const override { return link_.address(); }
  std::string identity() const override { return link_.identity(); }
  Cycler* cycler(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }
  CyclerInfo info() const override { return info_; }

  void connect() override {
    written_.reset();
    link_.connect();
    CyclerInfo found = info_;
    found.model = read_text(kModel);
    found.serial = read_text(kSerial);
    if (found.model.find("PSB") == std::string::npos) refuse(fmt::format("is a \"{}\", not an EA PSB", found.model));
    if (!expected_serial_.empty() && found.serial != expected_serial_) {
      refuse(fmt::format("has the serial number {}, not {}", found.serial, expected_serial_));
    }
    found.max_voltage_v = read_rating(kNominalVoltage);
    found.max_charge_a = found.max_discharge_a = read_rating(kNominalCurrent);
    found.max_power_w = read_rating(kNominalPower);
    found.voltage_resolution_v = 2 * found.max_voltage_v / kFullScale;
    found.current_resolution_a = 2 * found.max_charge_a / kFullScale;
    found.current_error_a = current_error_pct_ / 100 * found.max_charge_a;
    info_ = found;
  }

  CyclerReading read() override {
    // The current has no sign of its own, and may lag the status bit that gives it one. So after a reversal, a
    // reading too large for the new direction is taken again, and once the output is off the last direction stands.
    std::vector<uint16_t> actual = link_.read(kActualValues, 3);
    while (written_ && clock_.monotonic_s() < reversed_at_s_ + kLongestLagS &&
           actual[1] > 1.1 * std::max((*written_)[source_current], (*written_)[sink_current]) + 0.002 * kFullScale) {
      actual = link_.read(kActualValues, 3);
    }
    const uint32_t status = read_status();
    const bool output_on = (status & kOutputOn) != 0;
    if (output_on) sinking_ = (status & kSinking) != 0;
    const double magnitude_a = info_.max_charge_a * actual[1] / kFullScale;
    return {.voltage_v = info_.max_voltage_v * actual[0] / kFullScale,
            .current_a = sinking_ && magnitude_a > 0 ? -magnitude_a : magnitude_a,
            .output_on = output_on,
            .lost_power = (status & kPowerFail) != 0,
            .alarm = describe_alarms(status)};
  }

  void arm(const Limits& limits, double /*watchdog_s*/) override {
    const uint32_t status = read_status();
    link_.write_coil(kRemoteCoil, true);
    // Before the acknowledgement, which could otherwise switch the output back on.
    link_.write_coil(kOnAfterPowerFailCoil, false);
    link_.write_coil(kUnchangedAfterRemoteCoil, false);
    link_.write(kAfterPowerUp, 0xFFFF);
    if (info_.model.find("PSB 9") == std::string::npos) link_.write(kAfterOvertemperature, 0);
    if ((status & (kAnyAlarm | kPowerFail)) != 0) link_.write_coil(kAcknowledgeCoil, true);
    if ((status & kPowerFail) != 0) ready_at_s_ = clock_.monotonic_s() + 2;
    if (clock_.monotonic_s() < ready_at_s_) {
      throw DeviceError(DeviceError::Kind::not_ready, link_.address() + " is recovering from a power failure");
    }
    protect(kOvervoltage, limits.max_voltage_v / info_.max_voltage_v);
    protect(kSourceOvercurrent, limits.max_charge_a / info_.max_charge_a);
    protect(kSinkOvercurrent, limits.max_discharge_a / info_.max_discharge_a);
    protect(kSourceOverpower, limits.max_power_w / info_.max_power_w);
    protect(kSinkOverpower, limits.max_power_w / info_.max_power_w);
    written_.reset();
    on_ = false;
  }

  void apply(const SetPoint& set_point) override {
    const SetValues wanted = set_values_for(set_point);
    if (!written_) written_ = read_set_values();
    if (wanted != written_) {
      if (wanted[sinking_ ? sink_current : source_current] == 0) reversed_at_s_ = clock_.monotonic_s();
      SetValues present = *std::exchange(written_, std::nullopt);
      const auto write = [&](SetValue which) {
        if (present[which] != wanted[which]) link_.write(kSetValues + static_cast<int>(which), wanted[which]);
        present[which] = wanted[which];
      };
      // Currents fall before the voltage moves and rise after, so no mix of old and new is stronger than either.
      for (const SetValue current : {source_current, sink_current}) {
        if (wanted[current] < present[current]) write(current);
      }
      for (const SetValue which : {voltage, source_power, sink_power, source_current, sink_current}) write(which);
      const SetValues actual = read_set_values();
      for (size_t i = 0; i < wanted.size(); ++i) verify(kSetValues + static_cast<int>(i), wanted[i], actual[i]);
      written_ = wanted;
    }
    if (on_) return;
    link_.write_coil(kOutputCoil, true);
    await_output(true);
    on_ = true;
  }

  void switch_off() override {
    on_ = false;
    try {
      link_.write_coil(kOutputCoil, false);
    } catch (const DeviceError& error) {
      if (error.kind != DeviceError::Kind::refused) throw;
      if ((read_status() & kOutputOn) == 0) return;
      link_.write_coil(kRemoteCoil, true);
      link_.write_coil(kOutputCoil, false);
    }
    await_output(false);
  }

 private:
  [[noreturn]] void refuse(const std::string& what) const {
    throw DeviceError(DeviceError::Kind::refused, link_.address() + " " + what);
  }

  std::string read_text(int first) {
    std::string text;
    for (const uint16_t pair : link_.read(first, 20)) {
      text += {static_cast<char>(pair >> 8U), static_cast<char>(pair & 0xFFU)};
    }
    return std::string(trim(text.substr(0, text.find('\0'))));
  }

  double read_rating(int first) {
    const double value = link_.read_float(first, WordOrder::high_first);
    if (!(value >= 1 && value <= 1e7)) refuse(fmt::format("gives {} as a rating in register {}", value, first));
    return value;
  }

  uint32_t read_status() {
    const std::vector<uint16_t> words = link_.read(kStatus, 2);
    return uint32_t{words[0]} << 16U | words[1];
  }

  void await_output(bool on) {
    const double give_up_s = clock_.monotonic_s() + kLongestLagS;
    for (uint32_t status = read_status(); ((status & kOutputOn) != 0) != on; status = read_status()) {
      if (clock_.monotonic_s() < give_up_s) continue;
      refuse(on ? "does not switch on; its alarms: " + describe_alarms(status)
                : "still has its output on after the off command");
    }
  }

  SetValues read_set_values() {
    SetValues values{};
    std::ranges::copy(link_.read(kSetValues, static_cast<int>(values.size())), values.begin());
    return values;
  }

  void verify(int address, int wanted, int actual) const {
    if (std::abs(wanted - actual) > kReadBackTolerance) {
      refuse(fmt::format("holds {} in register {} after {} was written", actual, address, wanted));
    }
  }

  void protect(int address, double fraction) {
    const auto raw = static_cast<uint16_t>(std::min(std::ceil(fraction * kFullScale), kHighestProtection));
    link_.write(address, raw);
    verify(address, raw, link_.read(address, 1)[0]);
  }

  uint16_t to_raw(double value, double nominal, const char* unit) const {
    if (!(value >= 0 && value <= nominal * 1.0001)) {
      refuse(fmt::format("is rated {} {}, and cannot be set to {} {}", nominal, unit, value, unit));
    }
    return static_cast<uint16_t>(std::lround(value / nominal * kFullScale));
  }

  /// The power set value is too coarse to regulate a cell with, so it only has to stay out of the way.
  uint16_t power_ceiling(double current_a, double voltage_v) const {
    return static_cast<uint16_t>(
        std::min(std::ceil(1.2 * current_a * voltage_v / info_.max_power_w * kFullScale) + 2, kFullScale));
  }

  SetValues set_values_for(const SetPoint& point) const {
    const bool holds = point.mode == Mode::voltage;
    const bool charges = point.value > 0;
    const double source_a = holds ? point.max_charge_a : std::clamp(point.value, 0.0, point.max_charge_a);
    const double sink_a = holds ? point.max_discharge_a : std::clamp(-point.value, 0.0, point.max_discharge_a);
    SetValues values{};
    values[voltage] = to_raw(holds     ? point.value
                             : charges ? point.max_voltage_v
                                       : point.min_voltage_v,
                             info_.max_voltage_v, "V");
    values[source_current] = to_raw(source_a, info_.max_charge_a, "A");
    values[sink_current] = to_raw(sink_a, info_.max_discharge_a, "A");
    values[source_power] = power_ceiling(point.max_charge_a, point.max_voltage_v);
    values[sink_power] = power_ceiling(point.max_discharge_a, point.max_voltage_v);
    return values;
  }

  ModbusLink link_;
  const Clock& clock_;
  std::string expected_serial_;
  double current_error_pct_;
  CyclerInfo info_;
  std::optional<SetValues> written_;
  bool on_ = false;
  bool sinking_ = false;
  double reversed_at_s_ = -kUnlimited;
  double ready_at_s_ = 0;
};

}  // namespace

std::unique_ptr<Device> make_ea_psb_modbus(Fields& settings, const DeviceContext& context) {
  return std::make_unique<EaPsb>(settings, context);
}

}  // namespace cellbench
