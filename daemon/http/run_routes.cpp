// Looking at runs and steering them.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/run_reading.h"
#include "daemon/http/run_request.h"
#include "daemon/views/listings.h"
#include "daemon/views/protocol_position.h"
#include "daemon/views/run_marks.h"

namespace cellbench {
namespace {

constexpr std::ptrdiff_t kLongestNote = 2000;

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

Json search_runs(Database& database, const Call& call) {
  const std::vector<std::string> states = {"any",    "unfinished", "queued",  "running",
                                           "paused", "completed",  "stopped", "faulted"};
  const Page page = call.page(true);
  const std::string sql = fmt::format(
      "SELECT {} WHERE (?1 IN ('any', state) OR ?1 = 'unfinished' AND state NOT IN ('completed', 'stopped')) AND "
      "?2 IN ('', channel) AND ?3 IN ('', cell, cell_id) AND (?4 = CAST(id AS TEXT) OR instr(lower(name || char(10) || "
      "cell || char(10) || cell_id || char(10) || reason), lower(?4))) AND (?5 < 0 OR id {} ?5) ORDER BY id {} LIMIT "
      "?6",
      kRunListing.select, page.descending ? "<" : ">", page.descending ? "DESC" : "");
  return database
      .query(sql, states[call.choice("state", states)], call.text("channel"), call.text("cell"),
             std::string(trim(call.text("text"))), page.after, page.limit)
      .to_json();
}

Response add_note(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  const Node body = call.body();
  Fields fields(body);
  const Node& given = fields.required("text");
  const Node* time = fields.optional("time_s");
  fields.finish();
  const std::string text(trim(given.as_text()));
  const auto starts_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; };
  if (text.empty()) given.fail("the note is empty");
  if (std::count_if(text.begin(), text.end(), starts_character) > kLongestNote)
    given.fail(fmt::format("a note has at most {} characters", kLongestNote));
  if (const std::string obstacle = bench.journal().obstacle(); !obstacle.empty()) throw HttpError{503, obstacle};
  const std::optional<RunRow> run = bench.store().read([&](Database& database) { return find_run(database, id); });
  if (!run) throw HttpError{404, "there is no run " + call.argument};
  const double end_s = run->progress.duration_s;
  const double now_s = is_over(run->progress.state) || run->sample_count == 0 ? kUnknown : end_s;
  // Apart, because GCC 12 destroys a nested aggregate twice if a later member's initializer throws.
  const double time_s = time != nullptr ? time->as_number(0, end_s) : now_s;
  const LoggedEvent note{{kOperatorNote, fmt::format("{} noted: {}", call.who.label(), text), Severity::info,
                          to_text({{"author", call.who.name}, {"text", text}})},
                         bench.clock().utc_s(),
                         time_s};
  Json stored;
  bench.store().write([&](Database& database) {
    if (!run_exists(database, id)) return;
    write_batch(database, {.run_id = id, .source = run->channel, .events = {note}});
    stored = list_of_run(database, "events", id, {.limit = 1, .descending = true})[0];
  });
  if (stored.is_null()) throw HttpError{404, "the run has just been deleted"};
  return json_response(stored, 201);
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
  if (!bench.store().read([&](Database& database) { return run_exists(database, id); })) {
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
    Json runs = bench.store().read([&](Database& database) { return search_runs(database, call); });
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
  api.add("POST /runs/{id}/notes", Role::operator_, [&](const Call& call) { return add_note(bench, call); });
  api.add(
      "GET /runs/{id}/position", Role::viewer,
      reading_run(bench, [finder = std::make_shared<PositionFinder>()](Database& database, int64_t id, const Call&) {
        return finder->describe(database, id);
      }));
}

}  // namespace cellbench
