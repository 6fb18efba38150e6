#pragma once

#include "daemon/rack/link_watch.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/batch.h"
#include "drivers/device.h"

namespace cellbench {

/// Listens to one channel's BMS and sends it its periodic frames, on the thread of its bus.
class BmsMonitor final : public Task {
 public:
  BmsMonitor(std::string name, Bms& device, const Clock& clock, RecordSink& sink);

  double tick(double now_s) override;
  /// Lets the pack go. Only after its lane has ended.
  void shut_down();

  /// Woken when an alarm starts. Set before it runs.
  Task* listener = nullptr;

  // For any thread.
  const BmsReading& shape() const { return shape_; }
  /// The latest, with any alarm and the extreme cell voltages since the last call, however brief they were.
  BmsReading take(double now_s);
  /// It lapses to idle unless it is renewed, so a channel that has lost its cycler does not keep contactors closed.
  void demand(BmsDemand demand, double until_s);
  const LinkWatch& link() const { return link_; }

 private:
  std::string name_;
  Bms& device_;
  const Clock& clock_;
  RecordSink& sink_;
  const BmsReading shape_;
  LinkWatch link_;

  std::mutex mutex_;
  BmsReading latest_;
  BmsReading untaken_;
  double read_at_s_ = -kUnlimited;
  BmsDemand demand_ = BmsDemand::idle;
  double demand_until_s_ = 0;
};

}  // namespace cellbench
