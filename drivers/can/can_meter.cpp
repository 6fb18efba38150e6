// A shunt or voltage sensor on a CAN bus, and its emulator.
#include "drivers/can/can_emulator.h"

namespace cellbench {
namespace {

constexpr double kEmulatedPeriodS = 0.01;

struct MeterMapping {
  explicit MeterMapping(Fields& settings)
      : dbc(std::make_shared<Dbc>(read_dbc(settings.required("dbc").as_path()))),
        bit_rate(read_bit_rate(settings.optional("bit_rate"))) {
    if (const Node* source = settings.optional("voltage_v")) voltage = read_source(*source, *dbc);
    if (const Node* source = settings.optional("current_a")) current = read_source(*source, *dbc);
    if (!voltage && !current) settings.node().fail("a meter needs a signal for \"voltage_v\", \"current_a\" or both");
  }

  std::vector<SignalRef> signals() const {
    std::vector<SignalRef> all;
    if (current) all.push_back(current->ref);
    if (voltage) all.push_back(voltage->ref);
    return all;
  }

  CanNeeds needs() const { return {{signals().front().message->id, signals().back().message->id}, bit_rate}; }

  std::shared_ptr<const Dbc> dbc;
  long bit_rate;
  std::optional<Source> voltage;
  std::optional<Source> current;
};

double measured(const std::optional<Source>& source, const CanFrame& frame) {
  return source ? source->value_in(frame).value_or(kUnknown) : kUnknown;
}

class CanMeter final : public Device, public Meter {
 public:
  CanMeter(Fields& settings, const DeviceContext& context)
      : mapping_(settings), link_(read_can_link(settings, context, mapping_.needs())) {}

  std::string bus() const override { return link_->name(); }
  std::string identity() const override {
    const SignalRef first = mapping_.signals().front();
    return bus() + " meter " + first.message->id.hex() + " " + first.signal->name;
  }
  std::vector<std::string> warnings() const override { return mapping_.dbc->warnings(); }
  Meter* meter(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }

  Info info() const override { return {mapping_.voltage.has_value(), mapping_.current.has_value()}; }
  void connect() override { link_->open(); }

  std::vector<MeterValue> read() override {
    std::vector<MeterValue> values;
    for (const CanFrame& frame : link_->receive()) {
      const MeterValue value{frame.time_s, measured(mapping_.voltage, frame), measured(mapping_.current, frame)};
      if (known(value.voltage_v) || known(value.current_a)) values.push_back(value);
    }
    return values;
  }

 private:
  const MeterMapping mapping_;
  std::unique_ptr<CanLink> link_;
};

class MeterEmulator final : public CanEmulator {
 public:
  MeterEmulator(Fields& settings, const EmulatorContext& context, MeterMapping mapping)
      : CanEmulator(settings, context, mapping.bit_rate, kEmulatedPeriodS), mapping_(std::move(mapping)) {
    pin_file("dbc", settings.required("dbc"));
  }

 private:
  void speak(const CellModel& pack, Broadcast& broadcast) override {
    if (mapping_.voltage) broadcast.put(*mapping_.voltage, pack.state().voltage_v);
    if (mapping_.current) broadcast.put(*mapping_.current, pack.state().current_a);
  }

  const MeterMapping mapping_;
};

}  // namespace

std::unique_ptr<Device> make_can_meter(Fields& settings, const DeviceContext& context) {
  return std::make_unique<CanMeter>(settings, context);
}

std::unique_ptr<Emulator> emulate_can_meter(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<MeterEmulator>(settings, context, MeterMapping(settings));
}

}  // namespace cellbench
