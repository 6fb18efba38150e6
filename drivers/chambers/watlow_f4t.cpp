// Watlow F4T chamber controller, over Modbus TCP, with Data Map 1.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text.h"
#include "drivers/links/modbus_link.h"
#include "drivers/registry.h"

namespace cellbench {
namespace {

constexpr int kPartNumber = 16;
constexpr int kFirstAlarmState = 1356;
constexpr int kModeAskedFor = 2730;
constexpr int kLowestSetPoint = 2774;
constexpr int kHighestSetPoint = 2776;
constexpr int kSetPoint = 2782;
constexpr int kModeInForce = 2814;
constexpr int kProcessValue = 2820;
constexpr int kEthernetUnit = 6730;
constexpr int kProfileAction = 16566;
constexpr int kProfileState = 16568;
constexpr int kEvents[] = {16594, 16596, 16598, 16600, 16822, 16824, 16826};

constexpr uint16_t kAuto = 10;
constexpr uint16_t kCelsius = 15;
constexpr uint16_t kFahrenheit = 30;
constexpr uint16_t kOff = 62;
constexpr uint16_t kOn = 63;
constexpr uint16_t kProfilePaused = 146;
constexpr uint16_t kEndProfile = 148;
constexpr uint16_t kProfileRunning = 149;

int register_setting(Fields& settings, const std::string& key, int fallback) {
  return static_cast<int>(settings.integer(key, fallback, 0, 65534));
}

class WatlowF4t final : public Device, public Chamber {
 public:
  WatlowF4t(Fields& settings, const DeviceContext& context)
      : link_(settings, context, {.serial_gap_s = 0.03}),
        set_point_register_(register_setting(settings, "set_point_register", kSetPoint)),
        air_register_(register_setting(settings, "air_register", kProcessValue)),
        power_event_(settings.integer("power_event", 0, 1, 7)) {
    const Node* order = settings.optional("word_order");
    if (order != nullptr && order->as_choice({"low-first", "high-first"}) == 1) order_ = WordOrder::high_first;
    if (const Node* alarms = settings.optional("alarms")) {
      for (const Node& alarm : alarms->as_list()) alarms_.push_back(static_cast<int>(alarm.as_integer(1, 14)));
    }
    if (const Node* sensors = settings.optional("sensors")) {
      for (const Node& sensor : sensors->as_members()) {
        sensors_.try_emplace(lower(sensor.key), *this, static_cast<int>(sensor.as_integer(0, 65534)));
      }
    }
  }

  std::string bus() const override { return link_.address(); }
  Chamber* chamber() override { return this; }
  Thermometer* thermometer(const Binding& binding) override {
    const auto found = sensors_.find(lower(binding.port));
    return found != sensors_.end() ? &found->second : nullptr;
  }
  ChamberInfo info() const override { return info_; }

  void connect() override {
    link_.connect();
    std::string model;
    for (const uint16_t character : link_.read(kPartNumber, 15)) {
      if (character >= ' ' && character < 127) model += static_cast<char>(character);
    }
    if (!lower(model).starts_with("f4t")) refuse(fmt::format("has the part number \"{}\", which is no F4T's", model));
    const bool fahrenheit = uses_fahrenheit();
    const ChamberInfo found{std::string(trim(model)), read_c(kLowestSetPoint, fahrenheit),
                            read_c(kHighestSetPoint, fahrenheit)};
    if (!(found.max_c - found.min_c >= 1)) refuse("gives no usable range of set points: check \"word_order\"");
    info_ = found;
  }

  ChamberReading read() override {
    const bool fahrenheit = uses_fahrenheit();
    ChamberReading reading{.air_c = read_c(air_register_, fahrenheit)};
    if (is_controlling()) reading.set_point_c = read_c(set_point_register_, fahrenheit);
    for (const int alarm : alarms_) {
      const uint16_t state = read_word(kFirstAlarmState + 100 * (alarm - 1));
      if (state != 61 && state != 88 && state != 12) reading.alarm = fmt::format("alarm {} is active", alarm);
    }
    return reading;
  }

  void set_temperature(double target_c) override {
    if (runs_profile()) refuse("is running a profile of its own");
    if (target_c < info_.min_c - 0.01 || target_c > info_.max_c + 0.01) {
      refuse(fmt::format("takes {:g} to {:g} °C, not {:g} °C", info_.min_c, info_.max_c, target_c));
    }
    const bool fahrenheit = uses_fahrenheit();
    // Whether frequent writes wear the controller is not known, so a value that is there already is left alone.
    if (!(std::abs(read_c(set_point_register_, fahrenheit) - target_c) < 0.005)) {
      link_.write(set_point_register_,
                  float_to_registers(static_cast<float>(fahrenheit ? target_c * 1.8 + 32 : target_c), order_));
    }
    const double actual_c = read_c(set_point_register_, fahrenheit);
    if (!(std::abs(actual_c - target_c) <= 0.1)) {
      refuse(fmt::format("holds {:g} °C after {:g} °C was written", actual_c, target_c));
    }
    if (power_event_ > 0) set_word(kEvents[power_event_ - 1], kOn);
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
    if (power_event_ > 0) attempt([&] { set_word(kEvents[power_event_ - 1], kOff); });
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
      if (!owner_.link_.connected()) owner_.connect();
    }
    double read_c() override { return owner_.read_c(address_, owner_.uses_fahrenheit()); }

   private:
    WatlowF4t& owner_;
    int address_;
  };

  [[noreturn]] void refuse(const std::string& what) const {
    throw DeviceError(DeviceError::Kind::refused, link_.address() + " " + what);
  }

  uint16_t read_word(int address) { return link_.read(address, 1)[0]; }

  void set_word(int address, uint16_t value) {
    if (read_word(address) == value) return;
    link_.write(address, value);
    if (read_word(address) != value) refuse(fmt::format("did not take {} in register {}", value, address));
  }

  /// Asked each time: anyone at the panel can change it, and 104 °F must never be written as 104 °C.
  bool uses_fahrenheit() {
    const uint16_t unit = read_word(kEthernetUnit);
    if (unit != kCelsius && unit != kFahrenheit) {
      refuse(fmt::format("gives {} as its temperature unit: it is not using Data Map 1", unit));
    }
    return unit == kFahrenheit;
  }

  bool runs_profile() {
    const uint16_t state = read_word(kProfileState);
    return state == kProfileRunning || state == kProfilePaused;
  }

  bool is_controlling() {
    return read_word(kModeInForce) == kAuto && (power_event_ == 0 || read_word(kEvents[power_event_ - 1]) == kOn);
  }

  double read_c(int address, bool fahrenheit) {
    const double value = link_.read_float(address, order_);
    return fahrenheit ? (value - 32) / 1.8 : value;
  }

  ModbusLink link_;
  int set_point_register_;
  int air_register_;
  long power_event_;
  WordOrder order_ = WordOrder::low_first;
  std::vector<int> alarms_;
  std::map<std::string, Sensor> sensors_;
  ChamberInfo info_{.model = "Watlow F4T"};
};

}  // namespace

std::unique_ptr<Device> make_watlow_f4t(Fields& settings, const DeviceContext& context) {
  return std::make_unique<WatlowF4t>(settings, context);
}

}  // namespace cellbench
