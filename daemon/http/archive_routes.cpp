// Taking a run out of the rack, and bringing one in.
#include <fmt/format.h>

#include <sstream>

#include "core/json.h"
#include "daemon/http/run_lookup.h"
#include "daemon/store/archive_writer.h"
#include "daemon/store/deletion.h"
#include "daemon/store/restore.h"

namespace cellbench {
namespace {

/// Each can keep a worker for many seconds, and the others must stay free for steering runs.
std::unique_lock<std::mutex> one_at_a_time() {
  static std::mutex mutex;
  std::unique_lock lock(mutex, std::try_to_lock);
  if (!lock) throw HttpError{503, "another run is being deleted or restored; try again when that is done"};
  return lock;
}

Response download(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  return {.content_type = "application/octet-stream",
          .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"{}\"", archive_file_name(id))}},
          .stream = [writer = std::make_shared<ArchiveWriter>(bench.store(), id)](std::string& out) {
            return writer->next(out);
          }};
}

Response restore(Bench& bench, const Call& call) {
  const auto lock = one_at_a_time();
  if (const std::string obstacle = bench.journal().obstacle(); !obstacle.empty()) throw HttpError{503, obstacle};
  std::istringstream file(call.request.body);
  CheckedArchive archive(file, "the request");
  const RestoredRun restored = restore_archive(bench.store(), archive, bench.clock().utc_s());

  bench.analyst().notify(restored.id, /*soon=*/true);
  Json run = live_run(bench, restored.id);
  run["warnings"] = restored.warnings;
  return created(run, "runs");
}

Response delete_run(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  if (call.number("confirm", 0) != static_cast<double>(id)) {
    throw InputError({"the query", 0, "confirm"}, "deleting a run cannot be undone",
                     fmt::format("Repeat its id to go ahead: ?confirm={}", id));
  }
  const auto lock = one_at_a_time();
  Store& store = bench.store();
  const int64_t bytes_before = database_bytes(store);
  try {
    discard_run(store, id, bench.clock().utc_s());
  } catch (const InputError& error) {
    throw HttpError{409, error.what()};
  }
  // The analysis lets go of the run, and finishes the sweep should it fail here.
  bench.analyst().notify(id, /*soon=*/false);
  sweep(store, id);
  return json_response({{"id", id}, {"freed_bytes", std::max<int64_t>(0, bytes_before - database_bytes(store))}});
}

}  // namespace

void add_archive_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /runs/{id}/archive", Role::viewer, [&](const Call& call) { return download(bench, call); });
  api.add("POST /archives", Role::operator_, [&](const Call& call) { return restore(bench, call); });
  api.add("DELETE /runs/{id}", Role::admin, [&](const Call& call) { return delete_run(bench, call); });
}

}  // namespace cellbench
