// Channels, chambers, faults and the emergency stop.
#include "core/json.h"
#include "daemon/http/rack_view.h"

namespace cellbench {
namespace {

Response clear_fault(Bench& bench, const Call& call) {
  Channel& channel = existing_channel(bench, call.argument);
  await([&](Bench::Done done) {
    channel.post({.kind = Command::Kind::clear_fault, .done = std::move(done), .asker = call.who.label()});
  });
  return json_response(describe_channel(bench, channel.status()));
}

Response emergency_stop(Bench& bench, const Call& call) {
  await([&](const Bench::Done& done) { bench.emergency_stop(done, call.who.label()); });
  return json_response(describe_channels(bench));
}

Response events(Bench& bench, const Call& call) {
  const auto least = static_cast<Severity>(call.choice("severity", {"info", "warning", "alarm"}));
  return json_response(
      bench.store().read([&](Database& database) { return list_all_events(database, call.page(), least); }));
}

}  // namespace

void add_rack_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /status", Role::viewer, [&](const Call&) { return json_response(describe_status(api)); });
  api.add("GET /channels", Role::viewer, [&](const Call&) { return json_response(describe_channels(bench)); });
  api.add("GET /channels/{name}", Role::viewer, [&](const Call& call) {
    return json_response(describe_channel(bench, existing_channel(bench, call.argument).status()));
  });
  api.add("GET /chambers", Role::viewer, [&](const Call&) { return json_response(describe_chambers(bench)); });
  api.add("GET /devices", Role::viewer, [&](const Call&) { return json_response(describe_devices(bench)); });
  api.add("GET /events", Role::viewer, std::bind_front(events, std::ref(bench)));
  api.add("POST /channels/{name}/clear", Role::operator_, std::bind_front(clear_fault, std::ref(bench)),
          HttpLane::steering);
  api.add("POST /emergency-stop", Role::operator_, std::bind_front(emergency_stop, std::ref(bench)),
          HttpLane::emergency);
}

}  // namespace cellbench
