#pragma once

#include "daemon/rack/link_watch.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/batch.h"
#include "drivers/device.h"

namespace cellbench {

/// A thermometer on another instrument than the cycler, polled on that instrument's bus.
class Sensor final : public Task {
 public:
  Sensor(std::string name, Thermometer& device, const Clock& clock, RecordSink& sink)
      : name_(std::move(name)), device_(device), clock_(clock), sink_(sink) {}

  double tick(double now_s) override;
  /// Nothing if the last reading is stale. Any thread may call it.
  std::optional<double> temperature_c(double now_s) const;
  const LinkWatch& link() const { return link_; }

 private:
  std::string name_;
  Thermometer& device_;
  const Clock& clock_;
  RecordSink& sink_;
  LinkWatch link_;

  mutable std::mutex mutex_;
  double temperature_c_ = kUnknown;
  double read_at_s_ = -kUnlimited;
};

}  // namespace cellbench
