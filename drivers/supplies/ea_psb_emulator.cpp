// An EA PSB with both of its protocols: Modbus TCP on one port, and SCPI or RTU frames on the other.
#include <fmt/format.h>

#include <algorithm>

#include "drivers/emulation/modbus_responder.h"
#include "drivers/emulation/scpi_responder.h"
#include "drivers/supplies/ea_psb.h"
#include "drivers/supplies/ea_psb_registers.h"

namespace cellbench {
namespace {

using namespace ea;

constexpr double kIdleCloseS = 5;
constexpr unsigned kOvervoltageAlarm = 1;
constexpr unsigned kOvercurrentAlarm = 2;
constexpr unsigned kOvertemperatureAlarm = 8;

/// The smallest of three sizes that suits the cell, as a lab would choose. In the order of the set values.
SetValues ratings_for(const CellType& cell) {
  const double volts = cell.max_voltage_v < 70 ? 80 : cell.max_voltage_v < 450 ? 500 : 1500;
  const double amperes = cell.pulse_discharge_a < 50 ? 60 : cell.pulse_discharge_a < 300 ? 340 : 1000;
  const double watts = std::min(volts * amperes, 30000.0);
  return {watts, amperes, volts, amperes, watts};
}

struct PowerStage {
  SimSlot& slot;
  const Clock& clock;
  SetValues ratings = ratings_for(slot.cell.value().type());
  // In V, A and W.
  SetValues values{};
  SetValues protections{};
  bool remote = false;
  bool on = false;
  std::string after_remote = "AUTO";
  bool watchdog_on = false;
  double watchdog_s = 5;
  bool watchdog_expired = false;
  bool overheats = false;
  unsigned alarms = 0;
  double heard_at_s = 0;

  std::string model() const { return fmt::format("PSB 1{:04.0f}-{:.0f}", ratings[voltage], ratings[source_current]); }
  const CellModel::State& cell() const { return slot.state_at(clock.monotonic_s()); }

  void power_up() {
    on = remote = watchdog_expired = false;
    values = {};
    for (size_t i = 0; i < ratings.size(); ++i) protections[i] = kHighestProtection * ratings[i];
    update(clock.monotonic_s());
  }

  void set_remote(bool wanted) {
    if (remote && !wanted && after_remote == "OFF") on = false;
    remote = wanted;
    watchdog_expired = false;
  }

  void update(double now_s) {
    const CellModel::State& state = slot.state_at(now_s);
    if (on && state.voltage_v > protections[voltage]) alarms |= kOvervoltageAlarm;
    if (on && std::abs(state.current_a) > protections[state.current_a > 0 ? source_current : sink_current])
      alarms |= kOvercurrentAlarm;
    if (overheats) alarms |= kOvertemperatureAlarm;
    on = on && alarms == 0;
    const auto bound_a = [&](SetValue current, SetValue power) {
      return std::min(values[current], values[power] / std::max(state.voltage_v, 0.1));
    };
    slot.drive(on ? SetPoint{Mode::voltage, values[voltage], 0, ratings[voltage], bound_a(source_current, source_power),
                             bound_a(sink_current, sink_power)}
                  : SetPoint{},
               now_s);
  }

  void advance() {
    if (remote && watchdog_on && clock.monotonic_s() > heard_at_s + watchdog_s) {
      set_remote(false);
      watchdog_expired = true;
      update(std::max(heard_at_s + watchdog_s, slot.time_s));
    }
    update(clock.monotonic_s());
  }

  void heard() { update(heard_at_s = clock.monotonic_s()); }
};

class ModbusSide final : public ModbusResponder {
 public:
  ModbusSide(PowerStage& stage, ModbusFraming framing, long unit) : ModbusResponder(framing, unit), stage_(stage) {}

 private:
  ModbusReply serve(const ModbusRequest& request) override {
    ModbusReply reply;
    if (request.function == ModbusRequest::read_holding) {
      const std::map<int, uint16_t> all = registers();
      for (int address = request.address; address < request.address + request.count; ++address) {
        if (!all.contains(address)) return {.exception = kIllegalAddress};
        reply.values.push_back(all.at(address));
      }
    } else if (request.function != ModbusRequest::write_coil && request.function != ModbusRequest::write_register) {
      reply.exception = kIllegalFunction;
    } else if (!stage_.remote && request.address != kRemoteCoil) {
      reply.exception = kAccessDenied;
    } else {
      reply.exception = request.function == ModbusRequest::write_coil
                            ? write_coil(request.address, request.values[0] != 0)
                            : write(request.address, request.values[0]);
    }
    stage_.heard();
    return reply;
  }

  uint16_t code(double value, size_t which) const {
    return static_cast<uint16_t>(std::min(std::round(std::abs(value) / stage_.ratings[which] * kFullScale), 65535.0));
  }

  std::map<int, uint16_t> registers() const {
    std::map<int, uint16_t> all = saved_;
    const auto put = [&](int address, const std::vector<uint16_t>& words) {
      for (const uint16_t word : words) all[address++] = word;
    };
    for (auto [address, text] : {std::pair{kModel, stage_.model()}, std::pair{kSerial, std::string("0000000001")}}) {
      text.resize(40);
      for (size_t i = 0; i < text.size(); i += 2) all[address++] = static_cast<uint16_t>(text[i] * 256 + text[i + 1]);
    }
    put(kNominalVoltage, float_to_registers(static_cast<float>(stage_.ratings[voltage]), WordOrder::high_first));
    put(kNominalCurrent, float_to_registers(static_cast<float>(stage_.ratings[source_current]), WordOrder::high_first));
    put(kNominalPower, float_to_registers(static_cast<float>(stage_.ratings[source_power]), WordOrder::high_first));
    for (size_t i = 0; i < stage_.values.size(); ++i) {
      all[kSetValues + static_cast<int>(i)] = code(stage_.values[i], i);
      all[kProtections[i]] = code(stage_.protections[i], i);
    }
    const CellModel::State& cell = stage_.cell();
    const uint32_t control = stage_.watchdog_expired ? 0x1CU : stage_.remote ? 6U | 1U << 11U : 0U;
    const uint32_t status = control | (stage_.on ? kOutputOn : 0) | (cell.current_a < 0 ? kSinking : 0) |
                            (stage_.alarms != 0 ? kAnyAlarm : 0) | stage_.alarms << 16U;
    put(kStatus, {static_cast<uint16_t>(status >> 16U), static_cast<uint16_t>(status), code(cell.voltage_v, voltage),
                  code(cell.current_a, source_current), code(cell.voltage_v * cell.current_a, source_power)});
    return all;
  }

  uint8_t write_coil(int address, bool value) {
    if (address == kRemoteCoil) {
      stage_.set_remote(value);
    } else if (address == kOutputCoil) {
      stage_.on = value;
    } else if (address == kUnchangedAfterRemoteCoil) {
      stage_.after_remote = value ? "AUTO" : "OFF";
    } else if (address == kAcknowledgeCoil) {
      stage_.alarms = 0;
    } else if (address != kOnAfterPowerFailCoil) {
      return kIllegalAddress;
    }
    return 0;
  }

  uint8_t write(int address, uint16_t value) {
    for (size_t i = 0; i < stage_.values.size(); ++i) {
      const bool is_protection = address == kProtections[i];
      if (!is_protection && address != kSetValues + static_cast<int>(i)) continue;
      if (value > (is_protection ? 0xE147 : 0xD0E5)) return kIllegalValue;
      (is_protection ? stage_.protections : stage_.values)[i] = value / kFullScale * stage_.ratings[i];
      return 0;
    }
    if (!saved_.contains(address)) return kIllegalAddress;
    saved_[address] = value;
    return 0;
  }

  PowerStage& stage_;
  std::map<int, uint16_t> saved_{{kAfterPowerUp, 0xFFFF}, {kAfterOvertemperature, 1}};
};

/// A first byte of 0 or 1 starts an RTU frame, and any other a SCPI line.
class TextPort final : public Responder {
 public:
  TextPort(PowerStage& stage, long unit) : rtu_(stage, ModbusFraming::rtu, unit) {
    using Arguments = const std::string&;
    static constexpr std::pair<const char*, const char*> kNames[] = {
        {"SINK:POW", "W"}, {"SINK:CURR", "A"}, {"VOLT", "V"}, {"CURR", "A"}, {"POW", "W"}};
    for (size_t i = 0; i < stage.values.size(); ++i) {
      const std::string header = kNames[i].first;
      const std::string unit_name = kNames[i].second;
      scpi_.number(header, stage.values[i], 0, 1.02 * stage.ratings[i], unit_name);
      scpi_.number(header + ":PROT", stage.protections[i], 0, kHighestProtection * stage.ratings[i], unit_name);
      if (i >= voltage)
        scpi_.on_query("SYST:NOM:" + header, [&stage, i, unit_name](Arguments) {
          return fmt::format("{:.2f}{}", stage.ratings[i], unit_name);
        });
    }
    scpi_.flag("OUTP", stage.on, "ON", "OFF");
    scpi_.word("POW:STAG:AFT:REM", stage.after_remote, {"OFF", "AUTO"});
    scpi_.number("SYST:COMM:MON:TIM", stage.watchdog_s, 1, 36000);
    scpi_.flag("SYST:COMM:MON:ACT", stage.watchdog_on, "ON", "OFF");
    scpi_.on_command("SYST:LOCK", [&stage](Arguments text) { stage.set_remote(text == "ON"); });
    scpi_.on_query("SYST:LOCK:OWN", [&stage](Arguments) { return stage.remote ? "REMOTE" : "NONE"; });
    scpi_.on_query("*IDN", [&stage](Arguments) { return "Emulated EA, " + stage.model() + ", 0000000001, V3.02"; });
    scpi_.on_query("MEAS:ARR", [&stage](Arguments) {
      const CellModel::State& cell = stage.cell();
      return fmt::format("{:.3f}V, {:.3f}A, {:.0f}W", cell.voltage_v, cell.current_a, cell.voltage_v * cell.current_a);
    });
    scpi_.on_query("STAT:QUES:COND", [&stage](Arguments) {
      return std::to_string(stage.alarms | (stage.remote ? 1024U : 0) | (stage.on ? 2048U : 0));
    });
    scpi_.on_query("SYST:ERR", [this, &stage](Arguments) {
      stage.alarms = 0;
      return scpi_.next_error();
    });
    scpi_.allows = [this, &stage](Arguments header) {
      if (!stage.remote && header != "syst:lock") scpi_.add_error(-221, "Settings conflict");
      return stage.remote || header == "syst:lock";
    };
    scpi_.after = [&stage] { stage.heard(); };
  }

  size_t request_length(std::string_view pending) override { return side_for(pending).request_length(pending); }
  std::string answer(std::string_view request) override { return side_for(request).answer(request); }

 private:
  Responder& side_for(std::string_view bytes) {
    return bytes[0] == 0 || bytes[0] == 1 ? static_cast<Responder&>(rtu_) : scpi_;
  }

  ModbusSide rtu_;
  ScpiResponder scpi_;
};

class EaPsbEmulator final : public Emulator {
 public:
  EaPsbEmulator(Fields& settings, const EmulatorContext& context, bool modbus_tcp)
      : stage_{*context.slot(), context.clock},
        tcp_(stage_, ModbusFraming::tcp, settings.integer("unit", 0, 0, 247)),
        text_(stage_, settings.integer("unit", 0, 0, 247)),
        modbus_tcp_(modbus_tcp),
        has_watchdog_port_(settings.optional("watchdog_address") != nullptr) {
    // As the lab says that it has set it.
    stage_.watchdog_on = settings.optional("watchdog_s") != nullptr;
    stage_.watchdog_s = settings.number("watchdog_s", stage_.watchdog_s);
    stage_.power_up();
  }

  std::vector<EmulatedPort> ports() override {
    std::vector<EmulatedPort> list{
        {.responder = modbus_tcp_ ? static_cast<Responder*>(&tcp_) : &text_, .idle_close_s = kIdleCloseS}};
    if (has_watchdog_port_)
      list.push_back({.responder = &text_, .setting = "watchdog_address", .idle_close_s = kIdleCloseS});
    return list;
  }
  void advance() override { stage_.advance(); }
  void reboot() override { stage_.power_up(); }
  bool set_alarm(bool active) override {
    stage_.overheats = active;
    stage_.advance();
    return true;
  }

 private:
  PowerStage stage_;
  ModbusSide tcp_;
  TextPort text_;
  bool modbus_tcp_;
  bool has_watchdog_port_;
};

}  // namespace

std::unique_ptr<Emulator> emulate_ea_psb_modbus(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<EaPsbEmulator>(settings, context,
                                         read_framing(settings, ModbusFraming::tcp) == ModbusFraming::tcp);
}

std::unique_ptr<Emulator> emulate_ea_psb_scpi(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<EaPsbEmulator>(settings, context, /*modbus_tcp=*/false);
}

}  // namespace cellbench
