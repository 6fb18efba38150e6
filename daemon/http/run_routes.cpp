// Starting runs and steering them.
#include <fmt/format.h>

#include <thread>

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/dry_run.h"
#include "daemon/http/api.h"
#include "daemon/http/run_lookup.h"
#include "protocols/import/import.h"

namespace cellbench {
namespace {

/// A few seconds of work, which is months of most protocols.
constexpr int64_t kDryRunSamples = 8'000'000;

/// As an object, or as text so that it may have comments.
Node protocol_from(const Node& node) {
  return to_native_protocol(node.is_text() ? parse_document(node.text, "the protocol") : node);
}

/// The instrument's ratings come with the first connection, which just after a start may still be under way.
void wait_for_ratings(Channel* channel) {
  for (int tries = 0; channel != nullptr && tries < 40; ++tries) {
    const ChannelStatus status = channel->status();
    if (status.ever_connected || !status.link_error.empty()) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

RunRequest read_run_request(Bench& bench, const Node& body) {
  Fields fields(body);
  RunRequest request{.channel = fields.required("channel").as_text(),
                     .protocol = protocol_from(fields.required("protocol"))};
  if (const Node* id = fields.optional("cell_id")) {
    request.cell_id = trim(id->as_text());
    request.environment.cell = registered_cell(bench, *id);
    const Node* type = fields.optional("cell");
    if (type != nullptr && cell_type_from(*type).name != request.environment.cell.name) {
      type->fail(fmt::format("the cell \"{}\" is registered as {}", request.cell_id, request.environment.cell.name));
    }
  } else {
    request.environment.cell = cell_type_from(fields.required("cell"));
  }
  if (const Node* parameters = fields.optional("parameters")) {
    parameters->as_members();
    request.environment.parameters = *parameters;
  }
  request.name = fields.text("name");
  if (const Node* start = fields.optional("start_at")) {
    const std::optional<double> utc_s = start->is_number() ? start->number : parse_utc(start->as_text());
    if (!utc_s || *utc_s < 0 || *utc_s > 1e11)
      start->fail("this is not a time with its zone", "Write, for example, 2027-03-01T08:00:00Z.");
    request.start_at_utc_s = *utc_s;
  }
  fields.finish();
  wait_for_ratings(bench.rack().find(request.channel));
  return request;
}

Response start_run(Bench& bench, const Call& call) {
  int64_t id = 0;
  try {
    await([&](Bench::Done done) { id = bench.submit(read_run_request(bench, call.body()), std::move(done)); });
  } catch (const HttpError&) {
    // The run is on disk, which is all that 201 promises; only its channel is slow to take it.
    if (id == 0) throw;
  }
  Response response = json_response(live_run(bench, id), 201);
  response.headers.emplace_back("Location", fmt::format("/api/v1/runs/{}", id));
  return response;
}

Response check_protocol(Bench& bench, const Call& call) {
  RunRequest request = read_run_request(bench, call.body());
  return json_response(describe_check(*bench.check(request), kDryRunSamples));
}

Response steer(Bench& bench, const Call& call, Command command) {
  const int64_t id = command.run_id = existing_run_id(bench, call);
  await([&](Bench::Done done) {
    command.done = std::move(done);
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
  await(
      [&](Bench::Done done) { bench.amend(id, protocol != nullptr ? &native : nullptr, parameters, std::move(done)); });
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
  api.add({"POST",
           "/runs",
           "Start or queue a run: {channel, cell or cell_id, protocol, parameters, name, start_at}",
           [&](const Call& call) { return start_run(bench, call); },
           {},
           201});
  api.add({"POST", "/check", "Check and dry-run what POST /runs would start",
           [&](const Call& call) { return check_protocol(bench, call); }});
  api.add({"GET",
           "/runs",
           "Runs, newest first",
           [&](const Call& call) {
             Json runs = bench.store().read([&](Database& database) { return list_runs(database, call.page(true)); });
             for (Json& run : runs) add_waiting_reason(bench, run);
             return json_response(runs);
           },
           {"after", "limit", "order"}});
  api.add({"GET", "/runs/{id}", "A run's state, and what it waits for",
           [&](const Call& call) { return json_response(live_run(bench, existing_run_id(bench, call))); }});
  api.add({"POST", "/runs/{id}/pause", "Pause: {when: now or step_end}", [&](const Call& call) {
             return steer(
                 bench, call,
                 {only_choice(call, "when", {"now", "step_end"}) == 0 ? Kind::pause : Kind::pause_at_step_end});
           }});
  api.add({"POST", "/runs/{id}/resume", "Resume a paused run",
           [&](const Call& call) { return steer(bench, call, {Kind::resume}); }});
  api.add({"POST", "/runs/{id}/stop", "End a run for good",
           [&](const Call& call) { return steer(bench, call, {Kind::stop}); }});
  api.add({"POST", "/runs/{id}/skip", "End the step in progress",
           [&](const Call& call) { return steer(bench, call, {Kind::skip_step}); }});
  api.add({"POST", "/runs/{id}/checkpoint",
           "Take a checkpoint: {kind: capacity, resistance, ocv or eis; when: now or step_end}", [&](const Call& call) {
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
           }});
  api.add({"POST", "/runs/{id}/amend", "Change parameters or the steps still to come: {protocol, parameters}",
           [&](const Call& call) { return amend_run(bench, call); }});
}

}  // namespace cellbench
