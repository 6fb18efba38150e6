#pragma once

#include "daemon/rack/link_watch.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/batch.h"
#include "drivers/device.h"

namespace cellbench {

/// Collects a meter's values on the thread of its bus, for one channel.
class MeterFeed final : public Task {
 public:
  /// Beyond it the oldest are dropped: the channel has not looked for so long that it records a gap anyway.
  static constexpr size_t kMostValues = 100'000;

  MeterFeed(std::string name, Meter& device, const Clock& clock, RecordSink& sink)
      : name_(std::move(name)), device_(device), clock_(clock), sink_(sink) {}

  double tick(double now_s) override;
  /// All since the last call. Any thread may call it.
  std::vector<MeterValue> take();
  const LinkWatch& link() const { return link_; }

 private:
  std::string name_;
  Meter& device_;
  const Clock& clock_;
  RecordSink& sink_;
  LinkWatch link_;

  std::mutex mutex_;
  std::vector<MeterValue> values_;
};

}  // namespace cellbench
