// EA PSB 9000 and 10000, over Modbus TCP, or Modbus RTU on USB or the text port.
#include <fmt/format.h>

#include <utility>

#include "core/text.h"
#include "drivers/links/modbus_link.h"
#include "drivers/supplies/ea_psb.h"
#include "drivers/supplies/ea_psb_registers.h"

namespace cellbench {
namespace {

using namespace ea;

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

uint16_t to_code(double fraction) { return static_cast<uint16_t>(std::lround(fraction * kFullScale)); }

class EaPsbModbus final : public Device, public Cycler {
 public:
  EaPsbModbus(Fields& settings, const DeviceContext& context)
      : link_(settings, context,
              {.unit = 0,
               .rtu_port = kTextPort.port,
               .baud = kTextPort.baud,
               .network_gap_s = 0.01,
               .serial_gap_s = kTextPort.gap_s,
               .own_exceptions = {{0x05, "it saw a wrong checksum"},
                                  {kAccessDenied, "it is not in remote control, or another interface has that"},
                                  {0x17, "it is set to \"Local\" at its panel"}}}),
        supply_(settings, link_.address()) {
    CyclerInfo& info = supply_.info;
    if (settings.optional("watchdog_address") != nullptr) {
      if (const Node* declared = settings.optional("watchdog_s"))
        declared->fail("with \"watchdog_address\", the driver sets the time itself");
      watchdog_link_.emplace(read_link(
          settings, context, {.port = kTextPort.port, .baud = kTextPort.baud, .gap_s = 0.01}, "watchdog_address"));
      info.watchdog = Watchdog::armed;
    } else if ((info.declared_watchdog_s = settings.number("watchdog_s", 0, 1, 36000)) > 0) {
      info.watchdog = Watchdog::declared;
      info.max_sample_period_s = std::min(info.max_sample_period_s, info.declared_watchdog_s / 3);
    }
  }

  std::string bus() const override { return link_.address(); }
  std::string identity() const override { return link_.identity(); }
  Cycler* cycler(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }
  CyclerInfo info() const override { return supply_.info; }

  void connect() override {
    written_.reset();
    link_.connect();
    const std::string model = read_text(kModel);
    supply_.identify(model, read_text(kSerial));
    const double voltage_v = link_.read_float(kNominalVoltage, WordOrder::high_first);
    const double current_a = link_.read_float(kNominalCurrent, WordOrder::high_first);
    supply_.set_ratings(voltage_v, current_a, link_.read_float(kNominalPower, WordOrder::high_first));
  }

  CyclerReading read() override {
    // The current has no sign of its own, and may lag the status bit that gives it one. So after a reversal, a
    // reading too large for the new direction is taken again, and once the output is off the last direction stands.
    std::vector<uint16_t> actual = link_.read(kActualValues, 3);
    while (written_ && now_s() < reversed_at_s_ + kLongestLagS &&
           actual[1] > (1.1 * std::max((*written_)[source_current], (*written_)[sink_current]) + 0.002) * kFullScale) {
      actual = link_.read(kActualValues, 3);
    }
    const uint32_t status = read_status();
    const bool output_on = (status & kOutputOn) != 0;
    if (output_on) sinking_ = (status & kSinking) != 0;
    const double magnitude_a = supply_.info.max_charge_a * actual[1] / kFullScale;
    return {.voltage_v = supply_.info.max_voltage_v * actual[0] / kFullScale,
            .current_a = sinking_ && magnitude_a > 0 ? -magnitude_a : magnitude_a,
            .output_on = output_on,
            .lost_power = (status & kPowerFail) != 0,
            .alarm = describe_alarms(status)};
  }

  void arm(const Limits& limits, double watchdog_s) override {
    const uint32_t status = read_status();
    if (watchdog_link_) {
      // Remote control is handed back, because the supply may count its text port as another interface.
      link_.write_coil(kRemoteCoil, false);
      watchdog_link_->connect();
      arm_watchdog(*watchdog_link_, watchdog_s);
      watchdog_link_->command("SYST:LOCK OFF");
      watchdog_link_->query("SYST:LOCK:OWN?");
      watchdog_link_->stream().close();
      link_.settings().clock->wait_until(now_s() + link_.settings().gap_s);
    }
    link_.write_coil(kRemoteCoil, true);
    // Before the acknowledgement, which could otherwise switch the output back on.
    link_.write_coil(kOnAfterPowerFailCoil, false);
    link_.write_coil(kUnchangedAfterRemoteCoil, false);
    link_.write(kAfterPowerUp, 0xFFFF);
    if (supply_.info.model.find("PSB 9") == std::string::npos) link_.write(kAfterOvertemperature, 0);
    if ((status & (kAnyAlarm | kPowerFail)) != 0) link_.write_coil(kAcknowledgeCoil, true);
    if ((status & kPowerFail) != 0) ready_at_s_ = now_s() + 2;
    if (now_s() < ready_at_s_) {
      throw DeviceError(DeviceError::Kind::not_ready, link_.address() + " is recovering from a power failure");
    }
    const SetValues protections = supply_.protections_for(limits);
    for (size_t i = 0; i < protections.size(); ++i) {
      link_.write(kProtections[i], to_code(protections[i]));
      verify(kProtections[i], to_code(protections[i]), link_.read(kProtections[i], 1)[0]);
    }
    written_.reset();
    on_ = false;
  }

  void apply(const SetPoint& set_point) override {
    const SetValues wanted = supply_.set_values_for(set_point);
    if (!written_) written_ = read_set_values();
    if (wanted != written_) {
      if (wanted[sinking_ ? sink_current : source_current] == 0) reversed_at_s_ = now_s();
      for (const SetValue which : write_order(std::exchange(written_, std::nullopt).value(), wanted)) {
        link_.write(kSetValues + static_cast<int>(which), to_code(wanted[which]));
      }
      const SetValues actual = read_set_values();
      for (size_t i = 0; i < wanted.size(); ++i)
        verify(kSetValues + static_cast<int>(i), to_code(wanted[i]), to_code(actual[i]));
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
  double now_s() const { return link_.settings().clock->monotonic_s(); }

  std::string read_text(int first) {
    std::string text;
    for (const uint16_t pair : link_.read(first, 20)) {
      text += {static_cast<char>(pair >> 8U), static_cast<char>(pair & 0xFFU)};
    }
    return std::string(trim(text.substr(0, text.find('\0'))));
  }

  uint32_t read_status() {
    const std::vector<uint16_t> words = link_.read(kStatus, 2);
    return uint32_t{words[0]} << 16U | words[1];
  }

  void await_output(bool on) {
    const double give_up_s = now_s() + kLongestLagS;
    for (uint32_t status = read_status(); ((status & kOutputOn) != 0) != on; status = read_status()) {
      if (now_s() < give_up_s) continue;
      link_.refuse(on ? "does not switch on; its alarms: " + describe_alarms(status)
                      : "still has its output on after the off command");
    }
  }

  SetValues read_set_values() {
    SetValues values{};
    const std::vector<uint16_t> codes = link_.read(kSetValues, static_cast<int>(values.size()));
    for (size_t i = 0; i < values.size(); ++i) values[i] = codes[i] / kFullScale;
    return values;
  }

  void verify(int address, int wanted, int actual) const {
    if (std::abs(wanted - actual) > kReadBackTolerance) {
      link_.refuse(fmt::format("holds {} in register {} after {} was written", actual, address, wanted));
    }
  }

  ModbusLink link_;
  std::optional<ScpiLink> watchdog_link_;
  Supply supply_;
  std::optional<SetValues> written_;
  bool on_ = false;
  bool sinking_ = false;
  double reversed_at_s_ = -kUnlimited;
  double ready_at_s_ = 0;
};

}  // namespace

std::unique_ptr<Device> make_ea_psb_modbus(Fields& settings, const DeviceContext& context) {
  return std::make_unique<EaPsbModbus>(settings, context);
}

}  // namespace cellbench
