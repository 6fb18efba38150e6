#include "daemon/http/rack_view.h"

#include "core/json.h"
#include "daemon/version.h"

namespace cellbench {

Json describe_status(const Api& api) {
  return {{"name", api.bench.name()},
          {"version", software_version()},
          {"utc_s", api.bench.clock().utc_s()},
          {"speed", api.options.speed},
          {"storage_obstacle", api.bench.journal().obstacle()}};
}

Json describe_channel(Bench& bench, const ChannelStatus& s) {
  static constexpr const char* kWatchdogs[] = {"none", "declared", "armed"};
  const ExpectedEnd end = bench.forecaster().of(s);
  Json channel = {{"name", s.name},
                  {"state", s.state},
                  {"simulated", s.simulated},
                  {"chamber", s.chamber.empty() ? Json() : Json(s.chamber)},
                  {"instrument",
                   {{"model", s.instrument.model},
                    {"serial", s.instrument.serial},
                    {"watchdog", kWatchdogs[static_cast<int>(s.instrument.watchdog)]},
                    {"min_sample_period_s", s.instrument.min_sample_period_s}}},
                  {"link_error", s.link_error},
                  {"output_verified_off", s.output_verified_off},
                  {"warnings", s.warnings},
                  {"fault", nullptr},
                  {"sample", nullptr},
                  {"step", nullptr},
                  {"queue", Json::array()},
                  {"run_id", s.runs.empty() ? Json() : Json(s.runs[0].id)},
                  {"waiting_for", s.runs.empty() ? "" : s.runs[0].waiting_for},
                  {"run_name", s.run_name},
                  {"cell", s.cell},
                  {"cell_id", s.cell_id},
                  {"soc_pct", 100 * s.soc},
                  {"progress_pct", end.progress_pct},
                  {"expected_end_utc_s", end.utc_s},
                  {"expected_end_is_bound", end.is_bound},
                  {"expected_end_note", end.note},
                  {"variables", s.variables},
                  {"signals", Json::object()}};
  for (const auto& [name, value] : s.signals) channel["signals"][name] = value;
  if (s.fault) channel["fault"] = {{"code", s.fault->code}, {"message", s.fault->message}, {"utc_s", s.fault->utc_s}};
  if (known(s.sample_utc_s)) (channel["sample"] = s.sample)["utc_s"] = s.sample_utc_s;
  if (s.step.number > 0) {
    channel["step"] = {{"number", s.step.number}, {"cycle", s.step.cycle}, {"type", s.step.type},
                       {"text", s.step.text},     {"path", s.step.path},   {"duration_s", s.step.duration_s}};
  }
  for (size_t i = 1; i < s.runs.size(); ++i) channel["queue"].push_back(s.runs[i].id);
  return channel;
}

Json describe_channels(Bench& bench) {
  Json list = Json::array();
  for (const Channel& channel : bench.rack().channels()) list.push_back(describe_channel(bench, channel.status()));
  return list;
}

Json describe_chambers(Bench& bench) {
  Json list = Json::array();
  for (const ChamberStatus& c : bench.rack().chambers()) {
    list.push_back({{"name", c.name},
                    {"model", c.info.model},
                    {"air_c", c.air_c},
                    {"target_c", c.target_c},
                    {"steady", c.steady},
                    {"link_error", c.link_error},
                    {"occupants", c.occupants},
                    {"stopped_by", c.stopped_by}});
  }
  return list;
}

Json describe_devices(Bench& bench) {
  const double utc_at_zero_s = bench.clock().utc_s() - bench.clock().monotonic_s();
  Json list = Json::array();
  for (const auto& [name, device] : bench.rack().devices()) {
    const LinkHealth link = device.health();
    list.push_back({{"name", name},
                    {"driver", device.driver},
                    {"simulated", device.simulated},
                    {"uses", device.uses},
                    {"channels", device.channels},
                    {"state", !link.error.empty()  ? "down"
                              : link.ever_answered ? "ok"
                                                   : "untried"},
                    {"error", link.error},
                    {"down_since_utc_s", utc_at_zero_s + link.down_since_s},
                    {"outages", link.outages}});
  }
  return list;
}

Channel& existing_channel(Bench& bench, const std::string& name) {
  Channel* channel = bench.rack().find(name);
  if (channel == nullptr) throw HttpError{404, "there is no channel \"" + name + "\""};
  return *channel;
}

}  // namespace cellbench
