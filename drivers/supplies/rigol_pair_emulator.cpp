// A Rigol DP800 and a DL3000 on one cell.
#include <fmt/format.h>

#include "drivers/emulation/scpi_responder.h"

namespace cellbench {
namespace {

class RigolPairEmulator final : public Emulator {
 public:
  RigolPairEmulator(Fields& settings, const EmulatorContext& context) : slot_(*context.slot()), clock_(context.clock) {
    using Arguments = const std::string&;
    const double most_v = settings.number("max_voltage_v", 30);
    const double most_a = settings.number("max_charge_a", 3);
    supply_.on_query("*IDN", [](Arguments) { return "RIGOL TECHNOLOGIES,DP832,DP8C000000001,00.01.14"; });
    supply_.number("INST:NSEL", state_.selected, 1, 3);
    supply_.number("VOLT", state_.supply_v, 0, most_v);
    supply_.number("CURR", state_.supply_a, 0, most_a);
    supply_.flag("OUTP", state_.supply_on, "ON", "OFF");
    supply_.flag("OUTP:SENS", state_.supply_senses, "ON", "OFF");
    supply_.number("OUTP:OVP:VAL", state_.ovp_v, 0, 1.1 * most_v);
    supply_.flag("OUTP:OVP", state_.ovp_on, "ON", "OFF");
    supply_.number("OUTP:OCP:VAL", state_.ocp_a, 0, 1.1 * most_a);
    supply_.flag("OUTP:OCP", state_.ocp_on, "ON", "OFF");
    supply_.on_query("OUTP:OVP:QUES", [this](Arguments) { return state_.tripped ? "YES" : "NO"; });
    supply_.on_query("OUTP:OCP:QUES", [](Arguments) { return "NO"; });
    supply_.on_query("MEAS:CURR", [this](Arguments) {
      return fmt::format("{:.4f}", state_.supply_on ? cell().current_a + load_a() : 0);
    });

    load_.on_query("*IDN", [](Arguments) { return "RIGOL TECHNOLOGIES,DL3021,DL3A000000001,00.01.02"; });
    load_.on_command("FUNC", [this](Arguments text) { state_.function = text == "CURR" ? "CC" : "CV"; });
    load_.on_query("FUNC", [this](Arguments) { return state_.function; });
    load_.number("CURR:RANG", state_.range_a, 0, settings.number("max_discharge_a", 40));
    load_.number("CURR:LEV", state_.load_a, 0, settings.number("max_discharge_a", 40));
    load_.flag("INP", state_.load_on);
    load_.flag("SENS", state_.load_senses);
    load_.on_query("MEAS:CURR", [this](Arguments) {
      return fmt::format("{:.6f}", state_.supply_on ? load_a() : std::abs(cell().current_a));
    });
    for (ScpiResponder* box : {&supply_, &load_}) {
      box->on_query("MEAS:VOLT", [this](Arguments) { return fmt::format("{:.4f}", cell().voltage_v); });
      box->on_query("SYST:ERR", [box](Arguments) { return box->next_error(); });
      box->after = [this] { advance(); };
    }
  }

  std::vector<EmulatedPort> ports() override { return {{&supply_}, {&load_, "load_address"}}; }

  void advance() override {
    if (state_.supply_on && state_.ovp_on && cell().voltage_v > state_.ovp_v) state_.tripped = true;
    state_.supply_on = state_.supply_on && !state_.tripped;
    const double supply_a = state_.supply_on ? state_.supply_a : 0;
    // The supply cannot sink, and the load goes on down to nothing.
    const SetPoint both{Mode::current, supply_a - load_a(), 0, state_.supply_on ? state_.supply_v : 1e4, supply_a,
                        load_a()};
    slot_.drive(state_.supply_on || state_.load_on ? both : SetPoint{}, clock_.monotonic_s());
  }

  void reboot() override {
    state_ = {};
    advance();
  }

  bool set_alarm(bool active) override {
    state_.tripped = active;
    advance();
    return true;
  }

 private:
  struct State {
    double selected = 1;
    double supply_v = 0;
    double supply_a = 0;
    double ovp_v = 0;
    double ocp_a = 0;
    double load_a = 0;
    double range_a = 4;
    std::string function = "CC";
    bool supply_on = false;
    bool load_on = false;
    bool supply_senses = false;
    bool load_senses = false;
    bool ovp_on = false;
    bool ocp_on = false;
    bool tripped = false;
  };

  const CellModel::State& cell() { return slot_.state_at(clock_.monotonic_s()); }
  double load_a() const { return state_.load_on ? state_.load_a : 0; }

  SimSlot& slot_;
  const Clock& clock_;
  State state_;
  ScpiResponder supply_;
  ScpiResponder load_;
};

}  // namespace

std::unique_ptr<Emulator> emulate_rigol_pair(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<RigolPairEmulator>(settings, context);
}

}  // namespace cellbench
