#pragma once

#include <memory>
#include <string>
#include <thread>

#include "core/clock.h"
#include "core/sample.h"

namespace cellbench {

class Rack;
class Store;
struct ChannelStatus;

struct ExpectedEnd {
  double progress_pct = kUnknown;  ///< Of the time that the run takes, without its pauses.
  double utc_s = kUnknown;
  bool is_bound = false;  ///< The cell's aging may end it sooner.
  std::string note;       ///< Why the time is unknown, or what it hangs on.
};

/// Keeps a forecast for the current run of each channel. It only watches: nothing that it does reaches a run or the
/// store.
class Forecaster {
 public:
  Forecaster(Rack& rack, Store& store, const Clock& clock);
  Forecaster(const Forecaster&) = delete;
  Forecaster& operator=(const Forecaster&) = delete;
  ~Forecaster();

  /// Until then it does nothing, so a bench that nobody looks at pays nothing for it.
  void start();
  /// From memory, for any thread.
  ExpectedEnd of(const ChannelStatus& channel) const;

 private:
  struct Work;

  std::unique_ptr<Work> work_;
  std::thread thread_;
};

}  // namespace cellbench
