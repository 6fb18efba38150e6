// Starting a run, and trying one out first.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/bench/dry_run.h"
#include "daemon/http/run_lookup.h"
#include "daemon/http/run_request.h"
#include "daemon/http/start_key.h"
#include "daemon/views/envelope.h"

namespace cellbench {
namespace {

/// A few seconds of work, which is months of most protocols.
constexpr int64_t kDryRunSamples = 8'000'000;
constexpr size_t kTraceBuckets = 2000;
constexpr double kDayS = 86400;

Response start_run(Bench& bench, const Call& call) {
  const StartKey key(call);
  int64_t id = bench.store().read([&](Database& database) { return key.earlier_run(database); });
  const bool is_repeat = id != 0;
  try {
    if (!is_repeat) {
      RunRequest request = read_run_request(bench, call.body());
      request.asker = call.who.label();
      request.also_write = [&key](Database& database, int64_t run_id) { key.remember(database, run_id); };
      await([&](Bench::Done done) { id = bench.submit(std::move(request), std::move(done)); });
    }
  } catch (const HttpError&) {
    // The run is on disk, which is all that 201 promises; only its channel is slow to take it.
    if (id == 0) throw;
  }
  const Json run = live_run(bench, id);
  Response response = created(run, "runs");
  if (is_repeat) response.headers.emplace_back("Idempotency-Replayed", "true");
  response.audit = fmt::format("{} run {} on {}", is_repeat ? "Repeated the request for" : "Queued", id,
                               run["channel"].get<std::string>());
  return response;
}

Response check_protocol(Bench& bench, const Call& call) {
  RunRequest request = read_run_request(bench, call.body());
  SampleEnvelope whole(kTraceBuckets);
  SampleEnvelope first_day(kTraceBuckets);
  const auto on_sample = [&](const Sample& sample) {
    whole.add(sample);
    if (sample.time_s <= kDayS) first_day.add(sample);
  };
  Json result = describe_check(*bench.check(request), kDryRunSamples, {.on_sample = on_sample});
  result["trace"] = whole.describe();
  result["first_day"] = result["duration_s"].get<double>() > 2 * kDayS ? first_day.describe() : Json();
  return json_response(result);
}

}  // namespace

void add_start_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("POST /runs", Role::operator_, [&](const Call& call) { return start_run(bench, call); });
  api.add(
      "POST /check", Role::viewer, [&](const Call& call) { return check_protocol(bench, call); }, HttpLane::dry_run);
}

}  // namespace cellbench
