// Watlow F4T chamber controller, over Modbus TCP or RTU, with Data Map 1.
#include <fmt/format.h>

#include "core/text.h"
#include "drivers/chambers/chamber_rules.h"
#include "drivers/chambers/watlow_f4t_map.h"

namespace cellbench {
namespace {

using namespace f4t;

constexpr double kSerialGapS = 0.03;

class WatlowF4t final : public Device, public Chamber {
 public:
  WatlowF4t(Fields& settings, const DeviceContext& context)
      : wiring_(settings),
        link_(settings, context,
              {.network_gap_s = wiring_.on_serial_interface ? kSerialGapS : 0, .serial_gap_s = kSerialGapS}) {
    for (const auto& [port, address] : wiring_.sensors) sensors_.try_emplace(port, *this, address);
  }

  std::string bus() const override { return link_.address(); }
  std::string identity() const override { return link_.identity(); }
  Chamber* chamber() override { return this; }
  Thermometer* thermometer(const Binding& binding) override {
    const auto found = sensors_.find(lower(binding.port));
    return found != sensors_.end() ? &found->second : nullptr;
  }
  ChamberInfo info() const override { return info_; }

  void connect() override {
    identified_ = false;
    link_.connect();
    std::string model;
    for (const uint16_t character : link_.read(kPartNumber, kPartNumberLength)) {
      if (character >= ' ' && character < 127) model += static_cast<char>(character);
    }
    if (!lower(model).starts_with("f4t"))
      link_.refuse(fmt::format("has the part number \"{}\", which is no F4T's", model));
    const bool fahrenheit = uses_fahrenheit();
    const ChamberInfo found{std::string(trim(model)), read_c(kLowestSetPoint, fahrenheit),
                            read_c(kHighestSetPoint, fahrenheit)};
    if (!(found.max_c - found.min_c >= 1)) link_.refuse("gives no usable range of set points: check \"word_order\"");
    info_ = found;
    identified_ = true;
  }

  ChamberReading read() override {
    const bool fahrenheit = uses_fahrenheit();
    ChamberReading reading{.air_c = read_c(wiring_.air_register, fahrenheit)};
    if (is_controlling()) reading.set_point_c = read_c(wiring_.set_point_register, fahrenheit);
    for (const int alarm : wiring_.alarms) {
      const uint16_t state = read_word(kFirstAlarmState + kAlarmStride * (alarm - 1));
      if (state != 61 && state != 88 && state != 12) reading.alarm = fmt::format("alarm {} is active", alarm);
    }
    return reading;
  }

  void set_temperature(double target_c) override {
    if (runs_profile()) link_.refuse("is running a profile of its own");
    if (const std::string objection = objection_to(target_c, info_); !objection.empty()) link_.refuse(objection);
    const bool fahrenheit = uses_fahrenheit();
    // Whether frequent writes wear the controller is not known, so a value that is there already is left alone.
    if (!(std::abs(read_c(wiring_.set_point_register, fahrenheit) - target_c) < 0.005)) {
      link_.write(wiring_.set_point_register,
                  float_to_registers(static_cast<float>(fahrenheit ? target_c * 1.8 + 32 : target_c), wiring_.order));
    }
    const std::string objection = objection_to_read_back(read_c(wiring_.set_point_register, fahrenheit), target_c);
    if (!objection.empty()) link_.refuse(objection);
    if (wiring_.power_event > 0) set_word(kEvents[wiring_.power_event - 1], kOn);
    set_word(kModeAskedFor, kAuto);
  }

  void switch_off() override {
    // A refusal of one of these must not keep the others from being tried.
    std::string refusal;
    const auto attempt = [&](auto&& action) {
      try {
        action();
      } catch (const DeviceError& error) {
        if (error.kind != DeviceError::Kind::refused) throw;
        refusal = error.what();
      }
    };
    attempt([&] {
      if (runs_profile()) link_.write(kProfileAction, kEndProfile);
    });
    if (wiring_.power_event > 0) attempt([&] { set_word(kEvents[wiring_.power_event - 1], kOff); });
    attempt([&] { set_word(kModeAskedFor, kOff); });
    if (!refusal.empty()) throw DeviceError(DeviceError::Kind::refused, refusal);
    if (read_word(kModeInForce) != kOff) {
      throw DeviceError(DeviceError::Kind::not_ready, link_.address() + " is still controlling after the off command");
    }
  }

 private:
  /// Any temperature input of the controller, such as a thermocouple on a cell.
  class Sensor final : public Thermometer {
   public:
    Sensor(WatlowF4t& owner, int address) : owner_(owner), address_(address) {}
    void connect() override {
      if (!owner_.identified_ || !owner_.link_.connected()) owner_.connect();
    }
    double read_c() override { return owner_.read_c(address_, owner_.uses_fahrenheit()); }

   private:
    WatlowF4t& owner_;
    int address_;
  };

  uint16_t read_word(int address) { return link_.read(address, 1)[0]; }

  void set_word(int address, uint16_t value) {
    if (read_word(address) == value) return;
    link_.write(address, value);
    if (read_word(address) != value) link_.refuse(fmt::format("did not take {} in register {}", value, address));
  }

  /// Asked each time: anyone at the panel can change it, and 104 °F must never be written as 104 °C.
  bool uses_fahrenheit() {
    const uint16_t unit = read_word(wiring_.unit_register());
    if (unit != kCelsius && unit != kFahrenheit) {
      link_.refuse(fmt::format("gives {} as its temperature unit: it is not using Data Map 1", unit));
    }
    return unit == kFahrenheit;
  }

  bool runs_profile() {
    const uint16_t state = read_word(kProfileState);
    return state == kProfileRunning || state == kProfilePaused;
  }

  bool is_controlling() {
    return read_word(kModeInForce) == kAuto &&
           (wiring_.power_event == 0 || read_word(kEvents[wiring_.power_event - 1]) == kOn);
  }

  double read_c(int address, bool fahrenheit) {
    const double value = link_.read_float(address, wiring_.order);
    return fahrenheit ? (value - 32) / 1.8 : value;
  }

  Wiring wiring_;
  ModbusLink link_;
  bool identified_ = false;
  std::map<std::string, Sensor> sensors_;
  ChamberInfo info_{.model = "Watlow F4T"};
};

}  // namespace

std::unique_ptr<Device> make_watlow_f4t(Fields& settings, const DeviceContext& context) {
  return std::make_unique<WatlowF4t>(settings, context);
}

}  // namespace cellbench
