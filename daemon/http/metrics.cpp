// What Prometheus is told.
#include "daemon/fleet/publisher.h"
#include "daemon/http/prometheus_text.h"
#include "daemon/http/router.h"
#include "daemon/runtime/process_usage.h"
#include "daemon/version.h"
#include "estimators/fusion/fusion.h"

namespace cellbench {
namespace {

void add_daemon(PrometheusText& out, const Api& api) {
  Bench& bench = api.bench;
  out.family("cellbench_info", "The rack's name and the daemon's version.")
      .add(1, {{"rack", bench.name()}, {"version", software_version()}});
  out.family("cellbench_healthy", "1 while control and storage make progress.").add(api.options.is_healthy());
  out.family("cellbench_real_time", "1 if control has real-time priority.").add(api.options.is_real_time());
  out.family("cellbench_alarms_total", "Alarms raised.").add(bench.journal().alarm_count());
  if (api.options.publisher != nullptr) {
    out.family("cellbench_mqtt_connected", "1 while the MQTT broker takes messages.")
        .add(api.options.publisher->is_connected());
  }
  out.histogram("cellbench_reading_lateness_seconds", "From a running step's deadline to asking for its reading.",
                bench.rack().timing().readings);
  out.histogram("cellbench_set_point_lateness_seconds", "From a deadline to handing the new set point to its driver.",
                bench.rack().timing().set_points);
}

void add_storage(PrometheusText& out, Bench& bench) {
  out.family("cellbench_storage_blocked", "1 while runs are paused because they cannot be recorded.")
      .add(!bench.journal().obstacle().empty());
  out.family("cellbench_disk_free_bytes", "Free on the data folder's file system.").add(bench.journal().free_bytes());
  out.family("cellbench_database_bytes", "Size of the database.").add(bench.store().database_bytes());
  out.family("cellbench_write_ahead_log_bytes", "Size of its write-ahead log.").add(bench.store().log_bytes());
  try {
    bench.store().read([&](Database& database) {
      out.family("cellbench_alerts_waiting", "Alarms that the webhook or the mail server has not taken yet.")
          .add(database.integer("SELECT count(*) FROM alert_outbox"));
    });
  } catch (const StoreError&) {
    // A failing store is when the other values matter most.
  }
}

void add_channels(PrometheusText& out, Bench& bench) {
  std::vector<ChannelStatus> channels;
  for (const Channel& channel : bench.rack().channels()) channels.push_back(channel.status());
  const auto each = [&](const std::string& name, const char* help, double (*value_of)(const ChannelStatus&)) {
    out.family("cellbench_" + name, help);
    for (const ChannelStatus& channel : channels) out.add(value_of(channel), {{"channel", channel.name}});
  };
  using S = const ChannelStatus&;
  each("voltage_volts", "Latest cell voltage.", [](S c) { return c.sample.voltage_v; });
  each("current_amperes", "Latest current; positive charges.", [](S c) { return c.sample.current_a; });
  each("temperature_celsius", "Latest cell temperature.", [](S c) { return c.sample.temperature_c; });
  each("sample_timestamp_seconds", "When those were read.", [](S c) { return c.sample_utc_s; });
  each("state_of_charge_ratio", "As the run counts it.", [](S c) { return c.soc; });
  each("cycle", "The run's cycle.",
       [](S c) { return c.step.number > 0 ? static_cast<double>(c.step.cycle) : kUnknown; });
  each("simulated", "1 if the channel is simulated.", [](S c) -> double { return c.simulated; });
  each("running", "1 while a run is running.", [](S c) -> double { return c.state == "running"; });
  each("paused", "1 while a run is paused.", [](S c) -> double { return c.state == "paused"; });
  each("faulted", "1 while a fault is latched.", [](S c) -> double { return c.fault.has_value(); });
  each("link_up", "1 while the cycler answers.",
       [](S c) -> double { return c.ever_connected && c.link_error.empty(); });
  each("output_may_be_on", "1 unless the output is known to be off.", [](S c) -> double { return c.output_may_be_on; });
  each("readings_total", "Readings of the cycler.", [](S c) { return static_cast<double>(c.readings); });
  each("missed_readings_total", "Readings of a running step that were skipped because the one before was late.",
       [](S c) { return static_cast<double>(c.missed_readings); });
  out.family("cellbench_state_of_health_ratio", "The fused estimate of the capacity, over the rated one.");
  for (const ChannelStatus& channel : channels) {
    if (channel.runs.empty()) continue;
    out.add(bench.analyst().latest_ah(channel.runs[0].id, Fusion::kName) / channel.rated_ah,
            {{"channel", channel.name}});
  }
}

void add_devices(PrometheusText& out, const Rack& rack) {
  out.family("cellbench_device_up", "1 while the instrument answers; absent until it has been tried.");
  for (const auto& [name, device] : rack.devices()) {
    const LinkHealth link = device.health();
    if (link.ever_answered || !link.error.empty()) out.add(link.error.empty(), {{"device", name}});
  }
  out.family("cellbench_device_outages_total", "Times that its link was lost.");
  for (const auto& [name, device] : rack.devices()) out.add(device.health().outages, {{"device", name}});
  const std::vector<ChamberStatus> chambers = rack.chambers();
  out.family("cellbench_chamber_air_celsius", "Air temperature.");
  for (const ChamberStatus& chamber : chambers) out.add(chamber.air_c, {{"chamber", chamber.name}});
  out.family("cellbench_chamber_target_celsius", "The temperature that its runs ask for.");
  for (const ChamberStatus& chamber : chambers) out.add(chamber.target_c, {{"chamber", chamber.name}});
}

/// Under the names that Prometheus's own clients use.
void add_process(PrometheusText& out, double started_utc_s) {
  const ProcessUsage usage = process_usage();
  out.family("process_cpu_seconds_total", "User and system time.").add(usage.processor_s);
  out.family("process_start_time_seconds", "When the daemon started.").add(started_utc_s);
  out.family("process_resident_memory_bytes", "Resident memory.").add(usage.resident_bytes);
  out.family("process_open_fds", "Open files and sockets.").add(usage.open_files);
}

}  // namespace

std::string metrics_text(const Api& api, double started_utc_s) {
  PrometheusText out;
  add_daemon(out, api);
  add_storage(out, api.bench);
  add_channels(out, api.bench);
  add_devices(out, api.bench.rack());
  add_process(out, started_utc_s);
  return out.take();
}

}  // namespace cellbench
