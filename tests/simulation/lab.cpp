#include "tests/simulation/lab.h"

#include <list>

namespace cellbench {
namespace {

/// Carries a call to an instrument, or fails to.
class Wire {
 public:
  Wire(Lab& lab, std::string name) : lab_(lab), name_(std::move(name)), trouble_(lab.troubles[name_]) {}

 protected:
  template <class Call>
  auto send(Call&& call) {
    if (lab_.disk.dead()) throw DeviceError(DeviceError::Kind::link_lost, "the process is dead");
    if (lab_.now_s() < trouble_.link_down_until_s) {
      if (trouble_.requests_arrive) call();
      throw DeviceError(DeviceError::Kind::timeout, "no reply");
    }
    return call();
  }

  Lab& lab_;
  std::string name_;
  Trouble& trouble_;
};

class WiredCycler final : public Cycler, Wire {
 public:
  WiredCycler(Lab& lab, const std::string& channel, Cycler& inner) : Wire(lab, channel), inner_(inner) {}

  CyclerInfo info() const override { return inner_.info(); }
  void connect() override {
    send([&] { inner_.connect(); });
  }
  void start_log(double first_s, double period_s) override {
    send([&] { inner_.start_log(first_s, period_s); });
  }
  std::vector<MeterValue> take_log(double until_s) override { return inner_.take_log(until_s); }
  void arm(const Limits& limits, double watchdog_s) override {
    send([&] { inner_.arm(limits, watchdog_s); });
  }
  void apply(const SetPoint& set_point) override {
    send([&] { inner_.apply(set_point); });
  }
  void switch_off() override {
    send([&] { inner_.switch_off(); });
  }

  CyclerReading read() override {
    CyclerReading reading = send([&] { return inner_.read(); });
    const Defect defect = lab_.defect_of(name_);
    if (defect != Defect::frozen_voltage) trouble_.frozen_v = reading.voltage_v;
    if (defect == Defect::frozen_voltage) reading.voltage_v = trouble_.frozen_v;
    if (defect == Defect::nan_voltage) reading.voltage_v = kUnknown;
    if (defect == Defect::reversed_leads) reading.voltage_v *= -1;
    return reading;
  }

 private:
  Cycler& inner_;
};

class WiredChamber final : public Chamber, Wire {
 public:
  WiredChamber(Lab& lab, const std::string& name, Chamber& inner) : Wire(lab, name), inner_(inner) {}

  ChamberInfo info() const override { return inner_.info(); }
  void connect() override {
    send([&] { inner_.connect(); });
  }
  ChamberReading read() override {
    return send([&] { return inner_.read(); });
  }
  void switch_off() override {
    send([&] { inner_.switch_off(); });
  }
  void set_temperature(double target_c) override {
    send([&] {
      lab_.on_chamber_set(name_, target_c);
      inner_.set_temperature(target_c);
    });
  }

 private:
  Chamber& inner_;
};

class WiredMeter final : public EisMeter, Wire {
 public:
  WiredMeter(Lab& lab, const std::string& name, EisMeter& inner) : Wire(lab, name), inner_(inner) {}
  std::string identify() override { return inner_.identify(); }

  Info info() const override { return inner_.info(); }
  void start(const SweepRequest& request) override {
    send([&] { inner_.start(request); });
  }
  std::optional<Spectrum> poll() override {
    return send([&] { return inner_.poll(); });
  }
  void abort() override {
    send([&] { inner_.abort(); });
  }

 private:
  EisMeter& inner_;
};

class WiredRelay final : public Relay, Wire {
 public:
  WiredRelay(Lab& lab, const std::string& name, Relay& inner) : Wire(lab, name), inner_(inner) {}
  bool is_closed() override { return inner_.is_closed(); }
  void set_closed(bool closed) override {
    send([&] { inner_.set_closed(closed); });
  }

 private:
  Relay& inner_;
};

class WiredDevice final : public Device {
 public:
  WiredDevice(Lab& lab, std::string name, std::unique_ptr<Device> inner)
      : lab_(lab), name_(std::move(name)), inner_(std::move(inner)) {}

  std::string bus() const override { return name_; }
  Cycler* cycler(const Binding& b) override { return &cyclers_.emplace_back(lab_, b.channel, *inner_->cycler(b)); }
  Chamber* chamber() override { return &chambers_.emplace_back(lab_, name_, *inner_->chamber()); }
  EisMeter* eis_meter(const Binding& b) override { return &meters_.emplace_back(lab_, name_, *inner_->eis_meter(b)); }
  Relay* relay(const Binding& b) override { return &relays_.emplace_back(lab_, name_, *inner_->relay(b)); }

 private:
  Lab& lab_;
  std::string name_;
  std::unique_ptr<Device> inner_;
  std::list<WiredCycler> cyclers_;
  std::list<WiredChamber> chambers_;
  std::list<WiredMeter> meters_;
  std::list<WiredRelay> relays_;
};

}  // namespace

DeviceMaker Lab::device_maker() {
  return [this](const Node& settings, const DeviceContext& context) -> std::unique_ptr<Device> {
    return std::make_unique<WiredDevice>(*this, context.name, make_device(settings, {context.name, clock, world}));
  };
}

}  // namespace cellbench
