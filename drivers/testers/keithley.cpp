// Keithley 2450 and 2460 SourceMeters, over SCPI.
//
// A load is a voltage source at the bound with the current as its limit, as in Keithley's own battery example: the
// current source has one voltage limit only, which cannot be a discharge floor. A rest is a current source of 0 A.
#include "drivers/testers/keithley.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/links/scpi_link.h"
#include "drivers/links/serial_number.h"
#include "drivers/registry.h"
#include "drivers/testers/leg.h"

namespace cellbench {
namespace {

constexpr double kRelaySettlingS = 0.02;
/// The offset of the 0 A source grows with its range.
constexpr double kRestRangeA = 1e-3;
constexpr const char* kOffStates[] = {":OUTP:CURR:SMOD", ":OUTP:VOLT:SMOD"};
constexpr const char* kErrorQuery = ":SYST:ERR?";

class Keithley final : public Device, public Cycler {
 public:
  Keithley(Fields& settings, const DeviceContext& context)
      : link_(read_link(settings, context, {.port = 5025, .timeout_s = 2})),
        model_(read_keithley_model(settings)),
        expected_serial_(settings.text("serial")),
        four_wire_(settings.flag("four_wire", true)) {
    const Node* terminals = settings.optional("terminals");
    rear_ = terminals != nullptr && terminals->as_choice({"front", "rear"}) == 1;
    info_ = {.model = "Keithley " + model_.number,
             .max_voltage_v = model_.max_voltage_v,
             .max_charge_a = model_.max_current_a,
             .max_discharge_a = model_.max_current_a,
             .voltage_resolution_v = 1e-5,
             .current_resolution_a = model_.least_limit_a,
             .current_error_a = settings.number("current_error_a", 1e-5, 0, 1),
             .min_sample_period_s = 0.2,
             .reads_voltage_when_off = false};
  }

  std::string bus() const override { return link_.address(); }
  Cycler* cycler(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }
  CyclerInfo info() const override { return info_; }

  void connect() override {
    forget_output();
    link_.connect();
    const std::string identity = link_.query("*IDN?");
    const std::vector<std::string> parts = split_fields(identity);
    if (parts.size() < 3 || !lower(parts[0]).starts_with("keithley") || lower(parts[1]) != "model " + model_.number) {
      link_.refuse(fmt::format("is a \"{}\", not a {}", identity, info_.model));
    }
    check_serial(parts[2], expected_serial_, link_.address());
    if (const std::string language = link_.query("*LANG?"); language != "SCPI") {
      link_.refuse(fmt::format("speaks {}: set its command set to SCPI, and restart it", language));
    }
    info_.serial = parts[2];
  }

  CyclerReading read() override {
    CyclerReading reading{.current_a = 0};
    if (link_.query_flag(":OUTP?")) {
      reading = measure();
      if (set_point_.on()) steer(reading);
    } else {
      // Steering must never bring back an output that has dropped.
      set_point_ = {};
      // The factory's "off" is a source of 0 V, which drains the cell.
      if (!relay_opens()) reading = {.output_on = true};
    }
    if (std::string errors = link_.take_errors(kErrorQuery); !errors.empty()) alarm_ = std::move(errors);
    reading.alarm = alarm_;
    return reading;
  }

  void arm(const Limits& limits, double /*watchdog_s*/) override {
    link_.take_errors(kErrorQuery);
    alarm_.clear();
    switch_off();
    link_.set_word(":ROUT:TERM", rear_ ? "REAR" : "FRON");
    for (const std::string function : {"VOLT", "CURR"}) {
      link_.set_flag(":SENS:" + function + ":RSEN", four_wire_);
      // A fixed measuring range would narrow the source's limit.
      link_.set_flag(":SENS:" + function + ":RANG:AUTO", true);
      link_.set_flag(":SOUR:" + function + ":READ:BACK", true);
    }
    link_.set_number(":SOUR:CURR", 0, 0);
    link_.set_number(":SOUR:CURR:RANG", kRestRangeA, 0);
    // Not the cell's own limit: a source of 0 A sinks whatever it takes to bring a cell down to its voltage limit.
    link_.set_number(":SOUR:CURR:VLIM", model_.max_voltage_v, 0);
    // The range must hold the cell's voltage, and not only the level. It reads back as the next one up.
    link_.command(fmt::format(":SOUR:VOLT:RANG {:.7g}", std::min(limits.max_voltage_v, model_.max_voltage_v)));
    link_.check_errors(kErrorQuery);
  }

  void apply(const SetPoint& set_point) override {
    check_ratings(set_point, info_, 0, link_.stream());
    if (!on_) {
      select(/*sources_voltage=*/false);
    } else if (!link_.query_flag(":OUTP?")) {
      link_.refuse("has switched its output off by itself");
    }
    set_point_ = set_point;
    if (set_point.mode == Mode::voltage) {
      // One limit serves both directions, so it is the lesser until the direction is known.
      program({std::min(set_point.max_charge_a, set_point.max_discharge_a), set_point.value});
    } else {
      steer({.voltage_v = measure().voltage_v});
    }
    steer(measure());
    link_.check_errors(kErrorQuery);
  }

  void switch_off() override {
    forget_output();
    // Before the output goes off, or it would pass through 0 V.
    for (const char* off_state : kOffStates) link_.command(std::string(off_state) + " HIMP");
    link_.set_flag(":OUTP", false);
    if (!relay_opens()) link_.refuse("does not take the high-impedance off state, and drains the cell");
    link_.stream().keep_quiet(kRelaySettlingS);
  }

 private:
  void forget_output() {
    on_ = false;
    set_point_ = {};
    leg_ = {};
  }

  bool relay_opens() {
    return std::ranges::all_of(
        kOffStates, [this](const char* header) { return link_.query(std::string(header) + "?").starts_with("HIMP"); });
  }

  /// Only with the output on. The functions are asked for each time, since the panel can change them.
  CyclerReading measure() {
    const std::string functions[] = {link_.query(":SOUR:FUNC?"), link_.query(":SENS:FUNC?")};
    const std::vector<double> values = link_.query_numbers(":READ? \"defbuffer1\", SOUR, READ", 2);
    CyclerReading reading{.output_on = true};
    for (size_t i = 0; i < values.size(); ++i) {
      if (functions[i].find("VOLT") != std::string::npos) reading.voltage_v = values[i];
      if (functions[i].find("CURR") != std::string::npos) reading.current_a = values[i];
    }
    return reading;
  }

  void steer(const CyclerReading& reading) {
    const double flow_a = flowing_a(reading, info_);
    const Leg leg = leg_for(set_point_, reading.voltage_v, flow_a, leg_);
    if (!known(reading.voltage_v)) return program({});
    if (set_point_.mode == Mode::voltage) return program(leg);
    // A voltage source would pull a cell that is beyond the bound back to it, against the direction asked for.
    const double room_v = leg.charges() ? leg.bound_v - reading.voltage_v : reading.voltage_v - leg.bound_v;
    const double band_v = dead_band_v(leg.bound_v);
    const bool beyond = leg_.rests() ? room_v <= band_v : room_v < -band_v || flow_a * leg.current_a < 0;
    program(beyond ? Leg{} : leg);
  }

  void program(Leg leg) {
    if (std::abs(leg.current_a) < model_.least_limit_a) leg = {};
    if (leg == leg_) return;
    if (!leg.rests()) {
      // The limit falls before the level moves and rises after, so no mix of old and new is stronger than either.
      const double limit_a = std::abs(leg.current_a);
      const bool falls = limit_a < std::abs(leg_.current_a);
      if (falls) set_limit(limit_a);
      if (leg_.rests() || leg.bound_v != leg_.bound_v) link_.set_number(":SOUR:VOLT", leg.bound_v, 1e-3);
      if (!falls) set_limit(limit_a);
    }
    if (leg.rests() != leg_.rests()) select(!leg.rests());
    leg_ = leg;
  }

  void set_limit(double limit_a) { link_.set_number(":SOUR:VOLT:ILIM", limit_a, 1e-3 * limit_a); }

  /// A change of function may switch the output off.
  void select(bool sources_voltage) {
    link_.set_word(":SOUR:FUNC", sources_voltage ? "VOLT" : "CURR");
    link_.command(sources_voltage ? ":SENS:FUNC \"CURR\"" : ":SENS:FUNC \"VOLT\"");
    link_.set_flag(":OUTP", true);
    link_.stream().keep_quiet(kRelaySettlingS);
    on_ = true;
  }

  ScpiLink link_;
  KeithleyModel model_;
  std::string expected_serial_;
  bool four_wire_;
  bool rear_ = false;
  CyclerInfo info_;
  SetPoint set_point_;
  Leg leg_;
  bool on_ = false;
  std::string alarm_;  ///< Reading the error queue empties it, so this stands until the next `arm`.
};

}  // namespace

KeithleyModel read_keithley_model(Fields& settings) {
  if (driver_of(settings.node()).name.ends_with("2450")) {
    return {"2450", settings.number("max_voltage_v", 21, 0.1, 210), settings.number("max_current_a", 1.05, 1e-6, 1.05),
            1e-8};
  }
  return {"2460", settings.required("max_voltage_v").as_number(0.1, 210),
          settings.required("max_current_a").as_number(1e-6, 10), 1e-6};
}

std::unique_ptr<Device> make_keithley(Fields& settings, const DeviceContext& context) {
  return std::make_unique<Keithley>(settings, context);
}

}  // namespace cellbench
