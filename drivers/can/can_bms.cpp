// A BMS on a CAN bus: a DBC, a mapping and a link.
#include "drivers/can/bms_layers.h"
#include "drivers/can/bms_listener.h"
#include "drivers/can/can_link.h"

namespace cellbench {
namespace {

class CanBms final : public Device, public Bms {
 public:
  CanBms(Fields& settings, const DeviceContext& context)
      : clock_(context.clock),
        mapping_(read_bms_mapping(merge_bms_layers(settings))),
        link_(read_can_link(settings, context, {mapping_.ids(), mapping_.bit_rate})),
        listener_(mapping_),
        shape_(listener_.shape()),
        schedules_(mapping_.periodic_frames.size()) {}

  std::string bus() const override { return link_->name(); }
  std::string identity() const override { return bus() + " BMS " + mapping_.ids().front().hex(); }
  std::vector<std::string> warnings() const override { return mapping_.doubts; }
  Bms* bms(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }

  BmsReading shape() const override { return shape_; }

  /// What was heard before stays until it is stale, so a link that is back in time causes no silence.
  void connect() override { link_->open(); }

  BmsReading read() override {
    for (const CanFrame& frame : link_->receive()) listener_.hear(frame);
    BmsReading reading = listener_.take_reading(clock_.monotonic_s());
    const std::string trouble = reading.silence.empty() ? "" : link_->trouble();
    if (!trouble.empty()) reading.silence += "; " + trouble;
    return reading;
  }

  void transmit(BmsDemand demand) override {
    const double now_s = clock_.monotonic_s();
    for (size_t i = 0; i < schedules_.size(); ++i) {
      const PeriodicFrame& periodic = mapping_.periodic_frames[i];
      Schedule& schedule = schedules_[i];
      // A new request, above all one to open the contactors, does not wait for its turn.
      if (periodic.under(demand) != periodic.under(demand_)) schedule.due_s = -kUnlimited;
      if (now_s < schedule.due_s || !send(periodic, demand, schedule.count)) continue;
      ++schedule.count;
      // It keeps its rhythm, but makes up for no frame that it has missed.
      schedule.due_s = (now_s - schedule.due_s < periodic.period_s ? schedule.due_s : now_s) + periodic.period_s;
    }
    demand_ = demand;
  }

 private:
  struct Schedule {
    double due_s = -kUnlimited;
    uint64_t count = 0;
  };

  bool send(const PeriodicFrame& periodic, BmsDemand demand, uint64_t count) {
    std::optional<std::vector<SignalBits>> signals = periodic.under(demand);
    if (!signals) return false;
    if (periodic.counter != nullptr) signals->push_back({periodic.counter, count});
    return std::ranges::all_of(encode(*periodic.message, *signals),
                               [&](const CanFrame& frame) { return link_->send(frame); });
  }

  const Clock& clock_;
  const BmsMapping mapping_;
  std::unique_ptr<CanLink> link_;
  BmsListener listener_;
  const BmsReading shape_;
  std::vector<Schedule> schedules_;
  BmsDemand demand_ = BmsDemand::idle;
};

}  // namespace

std::unique_ptr<Device> make_can_bms(Fields& settings, const DeviceContext& context) {
  return std::make_unique<CanBms>(settings, context);
}

}  // namespace cellbench
