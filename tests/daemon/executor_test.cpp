#include "daemon/runtime/executor.h"

#include <future>

#include "tests/support/catch.h"

using namespace cellbench;

namespace {

/// Says when it first runs, and then stays in that tick until it is let go.
struct Gate final : Task {
  std::promise<void> entered;
  std::promise<void> open;
  bool ran = false;
  bool stopped = false;

  double tick(double /*now_s*/) override {
    if (!ran) entered.set_value();
    if (!ran) open.get_future().wait();
    ran = true;
    return kUnlimited;
  }
  void on_stop() override { stopped = true; }
};

}  // namespace

TEST_CASE("a stuck lane is noticed, and keeps no other from running or stopping") {
  VirtualClock clock;
  Gate stuck;
  Gate free;
  ThreadedExecutor executor(clock);
  executor.add("stuck", stuck);
  executor.add("free", free);
  executor.start();
  stuck.entered.get_future().wait();
  free.entered.get_future().wait();
  CHECK(executor.stalled_lanes(20).empty());
  clock.advance_to(30);
  free.open.set_value();
  executor.stop_lanes_other_than({"stuck"});
  CHECK(free.stopped);
  CHECK(executor.stalled_lanes(20) == std::vector<std::string>{"stuck"});
  stuck.open.set_value();
}
