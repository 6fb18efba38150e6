// Plays a Watlow F4T. Its display and its other interface are in Fahrenheit, to catch a client that asks the wrong one.
#include <algorithm>

#include "core/text.h"
#include "drivers/chambers/emulated_chamber.h"
#include "drivers/chambers/watlow_f4t_map.h"
#include "drivers/emulation/modbus_responder.h"

namespace cellbench {
namespace {

using namespace f4t;

constexpr int kDisplayUnit = 1328;
constexpr int kSetPointInForce = 2810;
constexpr uint16_t kManual = 54;
constexpr uint16_t kNoAlarm = 61;
/// The codes of an active alarm and of an ended profile are not known. Any that the map does not list will do.
constexpr uint16_t kUnlistedCode = 1;
constexpr double kLowestC = -70;
constexpr double kHighestC = 180;
constexpr std::string_view kModel = "F4T1L2EAA2A8AAA";

class F4tEmulator final : public EmulatedChamber, public ModbusResponder {
 public:
  F4tEmulator(Fields& settings, const EmulatorContext& context)
      : EmulatedChamber(context),
        ModbusResponder(read_framing(settings, ModbusFraming::tcp), settings.integer("unit", 1, 0, 247)),
        wiring_(settings),
        context_(context),
        words_{{kDisplayUnit, kFahrenheit}, {kEthernetUnit, kFahrenheit}, {kSerialUnit, kFahrenheit}} {
    words_[wiring_.unit_register()] = kCelsius;
    reboot();
  }

  std::vector<EmulatedPort> ports() override { return {{this}}; }

  /// Which of its alarms are set up is for the rack file to say.
  bool set_alarm(bool active) override { return !wiring_.alarms.empty() && EmulatedChamber::set_alarm(active); }

  void reboot() override {
    words_[kModeAskedFor] = kOff;
    words_[kProfileState] = kUnlistedCode;
    for (const int event : kEvents) words_[event] = kOff;
    control(false);
  }

 private:
  bool uses_fahrenheit() const { return words_.at(wiring_.unit_register()) == kFahrenheit; }

  double sensor_c(const std::string& port) const {
    for (const Binding& binding : context_.bindings) {
      if (lower(binding.port) == port) return context_.slot(binding.port)->state_at(clock_.monotonic_s()).temperature_c;
    }
    return air_c();
  }

  std::map<int, uint16_t> registers() const {
    std::map<int, uint16_t> all = words_;
    for (int i = 0; i < kPartNumberLength; ++i) all[kPartNumber + i] = static_cast<uint8_t>(kModel[i]);
    for (int i = 0; i < kAlarmCount; ++i) all[kFirstAlarmState + kAlarmStride * i] = kNoAlarm;
    if (alarm_) all[kFirstAlarmState + kAlarmStride * (wiring_.alarms.back() - 1)] = kUnlistedCode;
    all[kModeInForce] = words_.at(kModeAskedFor);
    const auto put = [&](int address, double value_c) {
      const auto pair =
          float_to_registers(static_cast<float>(uses_fahrenheit() ? value_c * 1.8 + 32 : value_c), wiring_.order);
      all[address] = pair[0];
      all[address + 1] = pair[1];
    };
    put(kLowestSetPoint, kLowestC);
    put(kHighestSetPoint, kHighestC);
    for (const int address : {kSetPoint, kSetPointInForce, wiring_.set_point_register}) put(address, set_point_c_);
    for (const auto& [port, address] : wiring_.sensors) put(address, sensor_c(port));
    for (const int address : {kProcessValue, wiring_.air_register}) put(address, air_c());
    return all;
  }

  ModbusReply serve(const ModbusRequest& request) override {
    if (request.function == ModbusRequest::write_register || request.function == ModbusRequest::write_registers) {
      const uint8_t exception =
          request.count == 1 ? write_word(request.address, request.values[0]) : write_set_point(request);
      const bool powered = wiring_.power_event == 0 || words_.at(kEvents[wiring_.power_event - 1]) == kOn;
      control(powered && words_.at(kModeAskedFor) == kAuto);
      return {.exception = exception};
    }
    if (request.function != ModbusRequest::read_holding) return {.exception = kIllegalFunction};
    const std::map<int, uint16_t> all = registers();
    ModbusReply reply;
    for (int address = request.address; address < request.address + request.count; ++address) {
      if (!all.contains(address)) return {.exception = kIllegalAddress};
      reply.values.push_back(all.at(address));
    }
    return reply;
  }

  uint8_t write_set_point(const ModbusRequest& request) {
    if (request.address != wiring_.set_point_register || request.count != 2) return kIllegalAddress;
    const double value = registers_to_float(request.values, wiring_.order);
    const double value_c = uses_fahrenheit() ? (value - 32) / 1.8 : value;
    if (!(value_c >= kLowestC && value_c <= kHighestC)) return kIllegalValue;
    set_point_c_ = value_c;
    return 0;
  }

  uint8_t write_word(int address, uint16_t value) {
    if (address == kProfileAction) {
      if (value == kEndProfile) words_[kProfileState] = kUnlistedCode;
      return value == kEndProfile ? 0 : kIllegalValue;
    }
    if (!words_.contains(address)) return kIllegalAddress;
    std::vector<uint16_t> allowed = {kCelsius, kFahrenheit};
    if (address == kModeAskedFor) allowed = {kOff, kAuto, kManual};
    // Stands in for the panel, where a profile is started.
    if (address == kProfileState) allowed = {kProfileRunning, kProfilePaused};
    if (std::ranges::count(kEvents, address) > 0) allowed = {kOff, kOn};
    if (std::ranges::count(allowed, value) == 0) return kIllegalValue;
    words_[address] = value;
    return 0;
  }

  Wiring wiring_;
  EmulatorContext context_;
  std::map<int, uint16_t> words_;  ///< Those that can be written.
};

}  // namespace

std::unique_ptr<Emulator> emulate_watlow_f4t(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<F4tEmulator>(settings, context);
}

}  // namespace cellbench
