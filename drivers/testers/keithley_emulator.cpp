// A Keithley 2450 or 2460. It starts as a careful owner leaves it, with the relay open, and reboots to the factory's
// state, which drains the cell.
#include <fmt/format.h>

#include "drivers/emulation/scpi_responder.h"
#include "drivers/testers/keithley.h"

namespace cellbench {
namespace {

class KeithleyEmulator final : public Emulator {
 public:
  KeithleyEmulator(Fields& settings, const EmulatorContext& context)
      : clock_(context.clock), slot_(context.slot()), model_(read_keithley_model(settings)) {
    state_.current.off_state = state_.voltage.off_state = "HIMP";
    std::string identity =
        fmt::format("KEITHLEY INSTRUMENTS,MODEL {},{},1.7.16a", model_.number, settings.text("serial", "04500001"));
    scpi_.on_query("*IDN", [identity](const std::string&) { return identity; });
    scpi_.on_query("*LANG", [](const std::string&) { return "SCPI"; });
    scpi_.on_query("SYST:ERR", [this](const std::string&) { return scpi_.next_error("0,\"No error;0;0 0\""); });
    scpi_.on_command("*RST", [this](const std::string&) { state_ = {}; });
    scpi_.flag("OUTP", state_.on);
    scpi_.word("ROUT:TERM", state_.terminals, {"FRON", "REAR"});
    scpi_.word("SOUR:FUNC", state_.source, {"VOLT", "CURR"});
    scpi_.word("SENS:FUNC", state_.sense, {"\"VOLT\"", "\"CURR\""});
    scpi_.on_query("SENS:FUNC", [this](const std::string&) { return state_.sense.substr(0, 5) + ":DC\""; });
    add_function("VOLT", state_.voltage, model_.max_voltage_v);
    add_function("CURR", state_.current, model_.max_current_a);
    scpi_.number("SOUR:VOLT:ILIM", state_.voltage.limit, model_.least_limit_a, model_.max_current_a);
    scpi_.number("SOUR:CURR:VLIM", state_.current.limit, 0.02, model_.max_voltage_v);
    scpi_.on_query("READ", [this](const std::string& arguments) { return reading(!arguments.empty()); });
    scpi_.allows = [this](const std::string& header) {
      // The worse of the two things that it may do.
      if (header == "sour:func") state_.on = false;
      return true;
    };
    scpi_.after = [this] { drive(); };
  }

  std::vector<EmulatedPort> ports() override { return {{.responder = &scpi_, .one_connection = true}}; }

  void reboot() override {
    state_ = {};
    scpi_.clear_errors();
    drive();
  }

  bool set_alarm(bool active) override {
    overheated_ = active;
    if (active) scpi_.add_error(-300, "Device-specific error;overtemperature");
    drive();
    return true;
  }

 private:
  struct Function {
    double limit = 0;
    double range = 0;
    double level = 0;
    std::string off_state = "NORM";
    bool reads_back = true;
    bool four_wire = false;
    bool auto_range = true;
  };

  struct State {
    bool on = false;
    std::string terminals = "FRON";
    std::string source = "VOLT";
    std::string sense = "\"CURR\"";
    Function voltage{.limit = 105e-6, .range = 0.02};
    Function current{.limit = 21, .range = 1e-4};
  };

  void add_function(const std::string& name, Function& function, double most) {
    scpi_.number("SOUR:" + name, function.level, -most, most);
    scpi_.number("SOUR:" + name + ":RANG", function.range, 0, kUnlimited);
    scpi_.flag("SOUR:" + name + ":READ:BACK", function.reads_back);
    scpi_.flag("SENS:" + name + ":RSEN", function.four_wire);
    scpi_.flag("SENS:" + name + ":RANG:AUTO", function.auto_range);
    scpi_.word("OUTP:" + name + ":SMOD", function.off_state, {"NORM", "HIMP", "ZERO"});
  }

  bool sources_voltage() const { return state_.source == "VOLT"; }
  const Function& source() const { return sources_voltage() ? state_.voltage : state_.current; }

  static SetPoint voltage_source(double level_v, double limit_a) {
    return {Mode::voltage, level_v, -kUnlimited, kUnlimited, limit_a, limit_a};
  }

  SetPoint output(double cell_v) const {
    const Function& function = source();
    if (!state_.on) return function.off_state == "HIMP" ? SetPoint{} : voltage_source(0, 0.1 * state_.current.range);
    if (sources_voltage()) return voltage_source(function.level, function.limit);
    const double most_a = model_.max_current_a;
    if (cell_v > function.limit + 1e-3) return voltage_source(function.limit, most_a);
    return {Mode::current, function.level, -function.limit, function.limit, most_a, most_a};
  }

  void drive() {
    if (overheated_) state_.on = false;
    const double now_s = clock_.monotonic_s();
    if (slot_ != nullptr) slot_->drive(output(slot_->state_at(now_s).voltage_v), now_s);
  }

  std::string reading(bool with_source) {
    if (!state_.on) {
      // As on a Keithley 2400.
      scpi_.add_error(803, "Not permitted with OUTPUT off");
      return {};
    }
    const CellModel::State cell = slot_ != nullptr ? slot_->state_at(clock_.monotonic_s()) : CellModel::State{};
    const double sensed = state_.sense == "\"VOLT\"" ? cell.voltage_v : cell.current_a;
    if (!with_source) return fmt::format("{:.6E}", sensed);
    const double sourced = sources_voltage() ? cell.voltage_v : cell.current_a;
    return fmt::format("{:.6E},{:.6E}", source().reads_back ? sourced : source().level, sensed);
  }

  const Clock& clock_;
  SimSlot* slot_;
  KeithleyModel model_;
  State state_;
  bool overheated_ = false;
  ScpiResponder scpi_;
};

}  // namespace

std::unique_ptr<Emulator> emulate_keithley(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<KeithleyEmulator>(settings, context);
}

}  // namespace cellbench
