// Looking at runs and steering them.
#include "core/json.h"
#include "daemon/http/run_lookup.h"
#include "daemon/http/run_request.h"

namespace cellbench {
namespace {

Response steer(Bench& bench, const Call& call, Command command) {
  const int64_t id = command.run_id = existing_run_id(bench, call);
  await([&](Bench::Done done) {
    command.done = std::move(done);
    command.asker = call.who.label();
    bench.command(std::move(command));
  });
  return json_response(live_run(bench, id));
}

/// The position of the body's only key's value among `choices`; 0 if it is left out.
size_t only_choice(const Call& call, const std::string& key, const std::vector<std::string>& choices) {
  const Node body = call.body();
  Fields fields(body);
  const Node* given = fields.optional(key);
  fields.finish();
  return given != nullptr ? given->as_choice(choices) : 0;
}

Response amend_run(Bench& bench, const Call& call) {
  // Each amendment builds on the one before it.
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  const int64_t id = existing_run_id(bench, call);
  const Node body = call.body();
  Fields fields(body);
  const Node* protocol = fields.optional("protocol");
  const Node* parameters = fields.optional("parameters");
  fields.finish();
  if (protocol == nullptr && parameters == nullptr) body.fail("give \"protocol\", \"parameters\" or both");
  const Node native = protocol != nullptr ? protocol_from(*protocol) : Node{};
  await([&](Bench::Done done) {
    bench.amend(id, protocol != nullptr ? &native : nullptr, parameters, std::move(done), call.who.label());
  });
  return json_response(live_run(bench, id));
}

void add_waiting_reason(Bench& bench, Json& run) {
  run["waiting_for"] = "";
  const Channel* channel = is_over(run_state_named(run["state"])) ? nullptr : bench.rack().find(run["channel"]);
  if (channel == nullptr) return;
  for (const QueuedRunStatus& queued : channel->status().runs) {
    if (queued.id == run["id"]) run["waiting_for"] = queued.waiting_for;
  }
}

}  // namespace

int64_t existing_run_id(Bench& bench, const Call& call) {
  const int64_t id = call.id();
  if (!bench.store().read([&](Database& database) { return find_run(database, id).has_value(); })) {
    throw HttpError{404, "there is no run " + call.argument};
  }
  return id;
}

Json live_run(Bench& bench, int64_t id) {
  Json run = bench.store().read([&](Database& database) { return describe_run(database, id); });
  add_waiting_reason(bench, run);
  return run;
}

void add_run_routes(Api& api) {
  using Kind = Command::Kind;
  Bench& bench = api.bench;
  api.add("GET /runs", Role::viewer, [&](const Call& call) {
    Json runs = bench.store().read([&](Database& database) { return list_runs(database, call.page(true)); });
    for (Json& run : runs) add_waiting_reason(bench, run);
    return json_response(runs);
  });
  api.add("GET /runs/{id}", Role::viewer,
          [&](const Call& call) { return json_response(live_run(bench, existing_run_id(bench, call))); });
  api.add(
      "POST /runs/{id}/pause", Role::operator_,
      [&](const Call& call) {
        return steer(bench, call,
                     {only_choice(call, "when", {"now", "step_end"}) == 0 ? Kind::pause : Kind::pause_at_step_end});
      },
      HttpLane::steering);
  api.add(
      "POST /runs/{id}/resume", Role::operator_, [&](const Call& call) { return steer(bench, call, {Kind::resume}); },
      HttpLane::steering);
  api.add(
      "POST /runs/{id}/stop", Role::operator_, [&](const Call& call) { return steer(bench, call, {Kind::stop}); },
      HttpLane::steering);
  api.add(
      "POST /runs/{id}/skip", Role::operator_, [&](const Call& call) { return steer(bench, call, {Kind::skip_step}); },
      HttpLane::steering);
  api.add(
      "POST /runs/{id}/checkpoint", Role::operator_,
      [&](const Call& call) {
        const std::vector<std::string> kinds = {"capacity", "resistance", "ocv", "eis"};
        const Node body = call.body();
        Fields fields(body);
        const Node* kind = fields.optional("kind");
        const Node* when = fields.optional("when");
        fields.finish();
        const bool now = when == nullptr || when->as_choice({"now", "step_end"}) == 0;
        return steer(bench, call,
                     {.kind = now ? Kind::checkpoint_now : Kind::checkpoint,
                      .argument = kinds[kind != nullptr ? kind->as_choice(kinds) : 0]});
      },
      HttpLane::steering);
  api.add("POST /runs/{id}/amend", Role::operator_, [&](const Call& call) { return amend_run(bench, call); });
}

}  // namespace cellbench
