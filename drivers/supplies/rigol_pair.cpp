// A Rigol DP800 supply and a DL3000 load on the same cell. Nothing but this driver keeps them from being on together.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.h"
#include "drivers/links/scpi_link.h"

namespace cellbench {
namespace {

constexpr LinkDefaults kLink{.port = 5555, .baud = 9600, .timeout_s = 1};
constexpr double kVoltageToleranceV = 0.011;
constexpr double kCurrentToleranceA = 0.0011;
/// The load's loop takes it that the cell sags by this much at the highest current allowed. It is stable up to twice
/// that, and only slower below.
constexpr double kAssumedSag = 0.15;
/// A hold changes boxes when the voltage is this far on the other side.
constexpr double kCrossoverFraction = 0.003;

class RigolPair final : public Device, public Cycler {
 public:
  RigolPair(Fields& settings, const DeviceContext& context)
      : supply_(read_link(settings, context, kLink)),
        load_(read_link(settings, context, kLink, "load_address")),
        output_(settings.integer("supply_output", 1, 1, 3)),
        supply_senses_(settings.flag("supply_sense", false)),
        load_senses_(settings.flag("load_sense", false)) {
    if (supply_.address() == load_.address()) settings.required("load_address").fail("this is the supply's address");
    load_.ignore_stray_bytes();
    info_ = {.model = "Rigol DP800 and DL3000",
             .max_voltage_v = settings.required("max_voltage_v").as_number(1, 1000),
             .max_charge_a = settings.required("max_charge_a").as_number(1e-3, 100),
             .max_discharge_a = settings.required("max_discharge_a").as_number(1e-3, 100),
             .max_power_w = settings.number("max_power_w", kUnlimited, 1e-3),
             .voltage_resolution_v = 1e-3,
             .current_resolution_a = 1e-3,
             .current_error_a = settings.number("current_error_a", 0.02, 0, 1),
             .min_sample_period_s = settings.number("min_sample_period_s", 0.25, 0.05, 2),
             .max_sample_period_s = 2,
             .response_s = 1};
  }

  std::string bus() const override { return supply_.address(); }
  std::string identity() const override { return fmt::format("{} output {}", supply_.address(), output_); }
  std::vector<std::string> warnings() const override {
    return {"the load has no voltage cut-off of its own: if this PC dies in a discharge, it empties the cell"};
  }
  Cycler* cycler(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }
  CyclerInfo info() const override { return info_; }

  /// One box is enough, so that it can still be switched off while the other is out of reach.
  void connect() override {
    active_ = Box::none;
    missing_.reset();
    std::vector<std::string> models;
    std::vector<std::string> serials;
    for (const auto& [link, family] : {std::pair{&supply_, "DP8"}, std::pair{&load_, "DL3"}}) {
      try {
        link->connect();
        const std::string identity = link->query("*IDN?");
        const std::vector<std::string> parts = split_fields(identity);
        if (parts.size() < 3 || !parts[1].starts_with(family))
          link->refuse(fmt::format("is a \"{}\", not a Rigol {}xx", identity, family));
        models.push_back(parts[1]);
        serials.push_back(parts[2]);
      } catch (const DeviceError& error) {
        link->stream().close();
        if (missing_) throw;
        missing_ = error;
      }
    }
    if (missing_) return;
    info_.model = "Rigol " + join(models, " and ");
    info_.serial = join(serials, " and ");
  }

  CyclerReading read() override {
    CyclerReading reading;
    with_both([&] {
      reading = measure();
      const bool is_as_set = active_ == Box::supply ? supply_was_on_ && !load_was_on_ : load_was_on_ && !supply_was_on_;
      if (active_ != Box::none && is_as_set) regulate(reading.voltage_v);
    });
    return reading;
  }

  void arm(const Limits& limits, double /*watchdog_s*/) override {
    with_both([&] {
      select();
      if (const std::string alarm = supply_alarm(); !alarm.empty())
        supply_.refuse("has tripped on " + alarm + ": clear that at its panel");
      supply_.take_errors();
      load_.take_errors();
      supply_.set_number(":OUTP:OVP:VAL", std::min(limits.max_voltage_v, info_.max_voltage_v), kVoltageToleranceV);
      supply_.set_flag(":OUTP:OVP", true);
      // It cannot give more than its rating, and a trip right at the rating would cut off a charge at that current.
      const bool needs_ocp = limits.max_charge_a < info_.max_charge_a;
      if (needs_ocp) supply_.set_number(":OUTP:OCP:VAL", limits.max_charge_a, 10 * kCurrentToleranceA);
      supply_.set_flag(":OUTP:OCP", needs_ocp);
      if (supply_senses_) supply_.set_flag(":OUTP:SENS", true);
      load_.command(":FUNC CURR");
      const std::string function = load_.query(":FUNC?");
      if (!function.ends_with("CC") && function.find("CURR") == std::string::npos)
        load_.refuse("stays in the mode " + function);
      load_.command(fmt::format(":CURR:RANG {:.7g}", std::min(limits.max_discharge_a, info_.max_discharge_a)));
      load_.set_flag(":SENS", load_senses_);
      supply_.check_errors();
      load_.check_errors();
    });
  }

  void apply(const SetPoint& set_point) override {
    with_both([&] {
      const bool was_held_back = active_ == Box::load && load_a_ < wanted_discharge_a();
      wanted_ = set_point;
      if (set_point.mode != Mode::voltage) {
        if (set_point.value > 0 || (set_point.value == 0 && active_ == Box::supply)) return charge();
        return discharge(was_held_back ? std::min(load_a_, wanted_discharge_a()) : wanted_discharge_a());
      }
      const double voltage_v = measure().voltage_v;
      if (active_ != Box::load) load_a_ = 0;
      const double current_a = next_discharge_a(voltage_v);
      // A charge ends a little above the voltage that is then held.
      const bool charges_on = active_ == Box::supply && voltage_v <= set_point.value * (1 + 2 * kCrossoverFraction);
      charges_on || (set_point.value >= voltage_v && current_a == 0) ? charge() : discharge(current_a);
    });
  }

  void switch_off() override {
    active_ = Box::none;
    std::optional<DeviceError> failure = missing_;
    for (const Box box : {Box::load, Box::supply}) {
      try {
        switch_box(box, false);
      } catch (const DeviceError& error) {
        if (!failure) failure = error;
      }
    }
    if (failure) throw DeviceError(*failure);
  }

 private:
  enum class Box { none, supply, load };

  /// Without one box the other is not watched, so whatever goes wrong switches off the one that can still be reached.
  template <class Work>
  void with_both(Work&& work) {
    try {
      if (missing_) throw DeviceError(*missing_);
      work();
    } catch (const DeviceError& error) {
      try {
        switch_off();
      } catch (const DeviceError&) {
        if (error.kind == DeviceError::Kind::refused) throw;
      }
      throw;
    }
  }

  /// Each time, because the panel and the supply's other outputs change it too.
  void select() { supply_.set_number(":INST:NSEL", static_cast<double>(output_), 0); }
  /// As a number, because the load may put a stray 0 in front.
  bool load_is_on() { return load_.query_bits(":INP?") != 0; }

  void switch_box(Box box, bool on) {
    if (box == Box::supply) {
      select();
      return supply_.set_flag(":OUTP", on);
    }
    load_.command(on ? ":INP ON" : ":INP OFF");
    if (load_is_on() != on) load_.refuse(on ? "does not switch on" : "still has its input on after the off command");
  }

  std::string supply_alarm() {
    for (const auto& [query, name] :
         {std::pair{":OUTP:OVP:QUES?", "overvoltage"}, std::pair{":OUTP:OCP:QUES?", "overcurrent"}}) {
      const std::string reply = supply_.query(query);
      if (reply == "YES" || reply == "ON" || reply == "1") return name;
      if (reply != "NO" && reply != "OFF" && reply != "0")
        supply_.stream().garbled(fmt::format("answered {} with \"{}\"", query, reply));
    }
    return {};
  }

  CyclerReading measure() {
    select();
    supply_was_on_ = supply_.query_flag(":OUTP?");
    load_was_on_ = load_is_on();
    CyclerReading reading{.voltage_v = (supply_was_on_ ? supply_ : load_).query_number(":MEAS:VOLT?"),
                          .current_a = 0,
                          .output_on = supply_was_on_ || load_was_on_};
    if (supply_was_on_) reading.current_a += supply_.query_number(":MEAS:CURR?");
    if (load_was_on_) reading.current_a -= load_.query_number(":MEAS:CURR?");
    if (!supply_was_on_) reading.alarm = supply_alarm();
    if (supply_was_on_ && load_was_on_) reading.alarm = "the supply and the load are both on";
    return reading;
  }

  double wanted_discharge_a() const {
    return wanted_.mode == Mode::voltage ? wanted_.max_discharge_a
                                         : std::clamp(-wanted_.value, 0.0, wanted_.max_discharge_a);
  }

  /// The load's own constant-voltage mode has no current limit that is confirmed, so its voltage bound is kept here.
  double next_discharge_a(double voltage_v) const {
    if (!known(voltage_v)) return 0;
    const double floor_v = wanted_.mode == Mode::voltage ? wanted_.value : wanted_.min_voltage_v;
    const double step_a = (voltage_v - floor_v) / (kAssumedSag * std::max(floor_v, 0.5)) * wanted_.max_discharge_a;
    return std::clamp(load_a_ + step_a, 0.0, wanted_discharge_a());
  }

  void regulate(double voltage_v) {
    const double excess = wanted_.mode == Mode::voltage ? voltage_v / wanted_.value - 1 : 0;
    if (active_ == Box::supply) {
      if (excess > kCrossoverFraction && wanted_.max_discharge_a > 0) discharge(0);
    } else if (excess < -kCrossoverFraction && load_a_ == 0 && wanted_.max_charge_a > 0) {
      charge();
    } else if (const double current_a = next_discharge_a(voltage_v); current_a != load_a_) {
      discharge(current_a);
    }
  }

  void charge() {
    const bool holds = wanted_.mode == Mode::voltage;
    if (active_ != Box::supply) switch_box(Box::load, false);
    select();
    const auto set_current = [&] {
      supply_.set_number(":CURR", holds ? wanted_.max_charge_a : std::min(wanted_.value, wanted_.max_charge_a),
                         kCurrentToleranceA);
    };
    // A hold's current is the wider one, so it comes after its voltage; any other current before.
    if (!holds) set_current();
    supply_.set_number(":VOLT", holds ? wanted_.value : wanted_.max_voltage_v, kVoltageToleranceV);
    if (holds) set_current();
    if (std::exchange(active_, Box::supply) != Box::supply) switch_box(Box::supply, true);
  }

  void discharge(double current_a) {
    if (active_ != Box::load) switch_box(Box::supply, false);
    load_.set_number(":CURR:LEV", load_a_ = current_a, kCurrentToleranceA);
    if (std::exchange(active_, Box::load) != Box::load) switch_box(Box::load, true);
  }

  ScpiLink supply_;
  ScpiLink load_;
  long output_;
  bool supply_senses_;
  bool load_senses_;
  CyclerInfo info_;
  std::optional<DeviceError> missing_;  ///< Why one of the two did not connect.
  SetPoint wanted_;
  Box active_ = Box::none;
  double load_a_ = 0;
  bool supply_was_on_ = false;
  bool load_was_on_ = false;
};

}  // namespace

std::unique_ptr<Device> make_rigol_pair(Fields& settings, const DeviceContext& context) {
  return std::make_unique<RigolPair>(settings, context);
}

}  // namespace cellbench
