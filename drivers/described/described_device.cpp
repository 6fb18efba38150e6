// A device that follows a JSON description: its chamber, thermometers and relays, and its cycler.
#include <fmt/format.h>

#include "core/text.h"
#include "drivers/chambers/chamber_rules.h"
#include "drivers/described/described_cycler.h"

namespace cellbench {
namespace described {
namespace {

class DescribedChamber final : public Chamber {
 public:
  DescribedChamber(Instrument& instrument, const ChamberPart& part) : instrument_(instrument), part_(part) {
    info_.model = instrument.model();
    if (part.min_c.value == nullptr) info_.min_c = part.min_c.number;
    info_.max_c = part.max_c.number;
  }

  ChamberInfo info() const override { return info_; }

  void connect() override {
    instrument_.connect();
    Values& values = instrument_.look();
    const ChamberInfo found{instrument_.model(), values.read(part_.min_c), values.read(part_.max_c)};
    if (!(found.max_c > found.min_c)) instrument_.refuse("gives no usable range of set points");
    info_ = found;
  }

  ChamberReading read() override {
    Values& values = instrument_.look();
    return {.air_c = values.read(*part_.air),
            .set_point_c = instrument_.is_true(part_.switching.is_on) ? values.read(*part_.set_point) : kUnknown,
            .alarm = instrument_.active_alarms()};
  }

  void set_temperature(double target_c) override {
    if (const std::string objection = objection_to(target_c, info_); !objection.empty()) instrument_.refuse(objection);
    Values& values = instrument_.look();
    const double nearest_c = values.nearest(*part_.set_point, target_c);
    if (!holds_target(nearest_c, target_c)) {
      instrument_.refuse(fmt::format("cannot hold {:g} °C: the nearest is {:.4g} °C", target_c, nearest_c));
    }
    // Frequent writes may wear a controller, so a value that is there already is left alone.
    const auto is_there = [&](const Value& value, double number) { return values.holds({&value, {{number}}}); };
    instrument_.wire().take_errors();
    instrument_.run(part_.set, {{"target_c", target_c}}, is_there);
    instrument_.run(part_.switching.on, {}, is_there);
    Conditions in_force = part_.switching.is_on;
    in_force.push_back(
        {.value = part_.set_point, .min = target_c - kSetPointToleranceC, .max = target_c + kSetPointToleranceC});
    instrument_.await(in_force, {}, fmt::format("does not run at {:g} °C", target_c));
  }

  void switch_off() override { instrument_.switch_off(part_.switching); }

 private:
  Instrument& instrument_;
  const ChamberPart& part_;
  ChamberInfo info_;
};

class DescribedThermometer final : public Thermometer {
 public:
  DescribedThermometer(Instrument& instrument, const Value& value) : instrument_(instrument), value_(value) {}

  /// Others share the connection, and must not lose it.
  void connect() override { instrument_.connect_if_need_be(); }
  double read_c() override {
    connect();
    return instrument_.look().read(value_);
  }

 private:
  Instrument& instrument_;
  const Value& value_;
};

class DescribedRelay final : public Relay {
 public:
  DescribedRelay(Instrument& instrument, const Value& value) : instrument_(instrument), value_(value) {}

  void set_closed(bool closed) override {
    instrument_.connect_if_need_be();
    instrument_.wire().take_errors();
    Steps steps;
    for (const auto& [port, other] : instrument_.description().relays) {
      if (!closed || other == &value_) continue;
      // Two closed ways would join two cells.
      steps.push_back(
          {.only_if = closed_state(*other), .refusal = fmt::format("has way {} closed, so it closes no other", port)});
    }
    const Operand state{closed ? 1.0 : 0.0};
    steps.push_back({.target = &value_, .to = state, .gives = {{&value_, {state}}}});
    instrument_.run(steps);
  }

  bool is_closed() override {
    instrument_.connect_if_need_be();
    instrument_.look();
    return instrument_.is_true(closed_state(value_));
  }

 private:
  static Conditions closed_state(const Value& value) { return {{.value = &value, .is_not = {{0}}}}; }

  Instrument& instrument_;
  const Value& value_;
};

template <class Part>
Part* at_port(std::map<std::string, Part>& parts, const Binding& binding) {
  const auto found = parts.find(lower(binding.port));
  return found != parts.end() ? &found->second : nullptr;
}

class DescribedDevice final : public Device {
 public:
  DescribedDevice(Fields& entry, const DeviceContext& context) : instrument_(entry, context) {
    const Description& description = instrument_.description();
    if (description.chamber) chamber_.emplace(instrument_, *description.chamber);
    if (description.cycler) cycler_.emplace(instrument_, *description.cycler);
    for (const auto& [port, value] : description.thermometers) thermometers_.try_emplace(port, instrument_, *value);
    for (const auto& [port, value] : description.relays) relays_.try_emplace(port, instrument_, *value);
  }

  std::string bus() const override { return instrument_.wire().settings().text(); }
  std::string identity() const override { return instrument_.wire().identity(); }
  Chamber* chamber() override { return chamber_ ? &*chamber_ : nullptr; }
  Cycler* cycler(const Binding& binding) override { return cycler_ && binding.port.empty() ? &*cycler_ : nullptr; }
  Thermometer* thermometer(const Binding& binding) override { return at_port(thermometers_, binding); }
  Relay* relay(const Binding& binding) override { return at_port(relays_, binding); }

 private:
  Instrument instrument_;
  std::optional<DescribedChamber> chamber_;
  std::optional<DescribedCycler> cycler_;
  std::map<std::string, DescribedThermometer> thermometers_;
  std::map<std::string, DescribedRelay> relays_;
};

}  // namespace
}  // namespace described

std::unique_ptr<Device> make_described(Fields& settings, const DeviceContext& context) {
  return std::make_unique<described::DescribedDevice>(settings, context);
}

}  // namespace cellbench
