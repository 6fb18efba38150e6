#include <algorithm>
#include <cstdio>

#include "daemon/alerts/alerter.h"
#include "daemon/cli/front_door.h"
#include "daemon/cli/inputs.h"
#include "daemon/fleet/publisher.h"
#include "drivers/sim/world.h"

namespace cellbench {
namespace {

/// Every call to an instrument has a time limit, so a bus thread that stays in one for this long is stuck.
constexpr double kStalledAfterS = 20;

/// Room for some ten commits of every channel, and well within the log's bound.
constexpr int64_t kLogPagesPerChannel = 40;
constexpr int64_t kMostLogPages = 10000;

/// Every other lane is an instrument's bus.
const std::set<std::string> kRecordLanes = {"store", "analysis"};

/// Never throws: with a full disk or a closed pipe, there is still a rack to look after.
void say(const std::string& line) { std::fprintf(stderr, "%s\n", line.c_str()); }

void say_events(const Batch& batch) {
  for (const LoggedEvent& logged : batch.events) {
    const Severity severity = logged.event.severity;
    const std::string level = severity == Severity::alarm ? "ALARM " : severity == Severity::warning ? "warning " : "";
    say(on_one_line(format_utc(logged.utc_s) + " " + level + batch.source + (batch.source.empty() ? "" : ": ") +
                    logged.event.message));
  }
}

}  // namespace

int serve_command(const Arguments& arguments) {
  const RackConfig config = read_rack(load_document(arguments.rack));
  const SystemClock clock;
  SimWorld world;
  const Devices devices(config, clock, world);
  const FolderLock lock(arguments.data);
  FrontDoor door(arguments);
  Store store(
      {.folder = arguments.data,
       .log_pages = std::clamp<int64_t>(kLogPagesPerChannel * std::ssize(config.channels), 1000, kMostLogPages)});
  ThreadedExecutor control(clock);
  Bench bench(config, devices, store, clock, control, {});
  bench.journal().on_taken = say_events;
  // A slow disk or estimator is dealt with by pausing, which a restart would not improve on.
  const auto control_is_alive = [&] {
    const std::vector<std::string> stalled = control.stalled_lanes(kStalledAfterS);
    return std::ranges::all_of(stalled, [](const std::string& lane) { return kRecordLanes.contains(lane); });
  };
  const auto is_healthy = [&] { return control_is_alive() && bench.journal().obstacle().empty(); };

  std::atomic<bool> stopping = false;
  AlertBoard alerts(config.alerts, store);
  std::list<Alerter> alerters;
  Heartbeat heartbeat(config.alerts, is_healthy, stopping);
  std::optional<MqttPublisher> publisher;
  ThreadedExecutor outgoing(clock);
  if (config.mqtt) outgoing.add("mqtt", publisher.emplace(config.mqtt, bench));
  for (const std::string& target : config.alerts.targets()) {
    outgoing.add(target, alerters.emplace_back(target, alerts, config.name, store, bench.journal(), clock, stopping));
  }
  if (!config.alerts.heartbeat_url.empty()) outgoing.add("heartbeat", heartbeat);

  for (const Channel& channel : bench.rack().channels()) {
    for (const std::string& warning : channel.status().warnings) say("warning: " + channel.name() + ": " + warning);
  }
  door.open(bench, {.is_healthy = is_healthy,
                    .alerts = &alerts,
                    .is_real_time = [&] { return control.is_real_time(); },
                    .publisher = publisher ? &*publisher : nullptr});
  control.start([&](const std::string& lane) { return !arguments.no_real_time && !kRecordLanes.contains(lane); });
  outgoing.start();
  say("Listening on " + door.url() + "; the token is in " + (store.folder() / kAdminTokenFile).string());
  door.wait_for_stop(control_is_alive);

  // Outputs first: a request in progress may take seconds to end.
  stopping = true;
  control.stop_lanes_other_than(kRecordLanes);
  const bool all_off = bench.rack().shut_down();
  door.close();
  control.stop();
  // So that the last events can still be published.
  bench.journal().flush();
  outgoing.stop();
  const bool saved = bench.save_and_close();
  if (!all_off) say("error: an output could not be verified to be off");
  if (!saved) say("error: the last records could not be saved: " + bench.journal().write_error());
  return all_off && saved ? 0 : 1;
}

}  // namespace cellbench
