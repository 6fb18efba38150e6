#include "daemon/cli/remote_watch.h"

#include <fmt/format.h>

#include <thread>

#include "core/clock.h"
#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"

namespace cellbench {
namespace {

std::string text_of(const Json& value) { return value.is_string() ? on_one_line(value.get<std::string>()) : ""; }

std::string reading(const Json& channel, const char* key, int decimals, const char* unit) {
  const double value = channel["sample"].is_null() ? kUnknown : number_or_unknown(channel["sample"][key]);
  return known(value) ? fmt::format("{:.{}f} {}", value, decimals, unit) : "-";
}

std::string activity_of(const Json& channel) {
  if (!channel["fault"].is_null()) return text_of(channel["fault"]["message"]);
  if (!text_of(channel["link_error"]).empty()) return "no link: " + text_of(channel["link_error"]);
  if (!text_of(channel["waiting_for"]).empty()) return "waiting for " + text_of(channel["waiting_for"]);
  if (channel["step"].is_null()) return "";
  return fmt::format("cycle {}: {}", channel["step"]["cycle"].get<int64_t>(), text_of(channel["step"]["text"]));
}

std::string line_of(const Json& channel) {
  return fmt::format("{:<10} {:<8} {:>5} {:>9} {:>9} {:>8}  {}", text_of(channel["name"]), text_of(channel["state"]),
                     channel["run_id"].is_null() ? "-" : channel["run_id"].dump(),
                     reading(channel, "voltage_v", 3, "V"), reading(channel, "current_a", 3, "A"),
                     reading(channel, "temperature_c", 1, "°C"), activity_of(channel));
}

void print_now(const std::string& line) {
  fmt::print("{}\n", line);
  if (std::fflush(stdout) != 0) throw std::runtime_error("the output could not be written");
}

bool has_ended(const Json& run) {
  return run["state"] != "queued" && run["state"] != "running" && run["state"] != "paused";
}

struct Follower {
  int64_t run_id;
  bool as_json;
  int64_t event_id = -1;
  bool connected = false;
  Json run;

  void print_event(const Json& event) {
    event_id = event["id"];
    if (run_id != 0 && !event["run_id"].is_null() && event["run_id"] != run_id) return;
    const std::string source = text_of(event["source"]);
    print_now(as_json ? to_text({{"event", event}})
                      : fmt::format("{} {} {}{}{}", format_utc(event["utc_s"]), text_of(event["severity"]), source,
                                    source.empty() ? "" : ": ", text_of(event["message"])));
  }

  /// Until the run ends or the stream does.
  void watch(const Remote& remote) {
    if (event_id < 0) {
      const Json newest = remote.get("/events?order=desc&limit=1");
      event_id = newest.empty() ? 0 : newest[0]["id"].get<int64_t>();
    }
    std::string path = fmt::format("/live?after={}", event_id);
    const auto goes_on = [&] { return !has_ended(run = remote.get(fmt::format("/runs/{}", run_id))); };
    if (run_id == 0 || goes_on()) {
      if (run_id != 0) path += "&channel=" + text_of(run["channel"]);
      remote.listen(path, [&](const std::string& name, const Json& data) {
        connected = true;
        if (name == "event") print_event(data);
        if (name != "rack" || run_id == 0) return true;
        const Json& channel = data["channels"][0];
        if (channel["run_id"] == run_id)
          print_now(as_json ? to_text({{"channel", channel}})
                            : format_utc(data["status"]["utc_s"]) + " " + line_of(channel));
        return goes_on();
      });
    }
    if (run_id == 0 || !has_ended(run)) return;
    for (const Json& event : remote.get(fmt::format("/runs/{}/events?after={}", run_id, event_id))) print_event(event);
  }
};

}  // namespace

void print_run(const Json& run, bool as_json) {
  if (as_json) return print_now(to_text(run));
  const std::string waiting_for = text_of(run["waiting_for"]);
  const std::string why = !waiting_for.empty() ? "waiting for " + waiting_for : text_of(run["reason"]);
  print_now(fmt::format("Run {} \"{}\" on {}: {}{}; {} cycles in {}", run["id"].get<int64_t>(), text_of(run["name"]),
                        text_of(run["channel"]), text_of(run["state"]), why.empty() ? "" : " (" + why + ")",
                        run["cycles"].get<int64_t>(), describe_duration(run["duration_s"])));
}

void print_channels(const Json& channels, bool as_json) {
  if (as_json) return print_now(to_text(channels, 2));
  print_now(fmt::format("{:<10} {:<8} {:>5} {:>9} {:>9} {:>8}  {}", "Channel", "State", "Run", "Voltage", "Current",
                        "Cell", "Activity"));
  for (const Json& channel : channels) print_now(line_of(channel));
}

int follow_run(const RemoteFlags& flags, int64_t run_id, bool as_json) {
  Follower follower{run_id, as_json};
  for (;; std::this_thread::sleep_for(std::chrono::seconds(1))) {
    try {
      // Made afresh, since a daemon that restarts may have a new port.
      follower.watch(Remote(flags));
    } catch (const NoAnswer& error) {
      if (follower.event_id < 0) throw;
      if (std::exchange(follower.connected, false)) warn(std::string(error.what()) + "; still trying");
    }
    if (follower.run.is_null() || !has_ended(follower.run)) continue;
    as_json ? print_now(to_text({{"run", follower.run}})) : print_run(follower.run, false);
    return follower.run["state"] == "completed" ? 0 : 1;
  }
}

}  // namespace cellbench
