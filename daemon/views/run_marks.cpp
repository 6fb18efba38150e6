#include "daemon/views/run_marks.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/store/bisection.h"

namespace cellbench {
namespace {

constexpr int64_t kMostSteps = 400;
constexpr int64_t kMostCycles = 40;
/// Marks that start in the same one of this many parts of the range become one, with a count.
constexpr double kParts = 400;

struct StepAtTime {
  int64_t number = 0;
  int64_t cycle = 0;
};

/// The last to have started by then; zeros if none has.
StepAtTime step_at(Database& database, int64_t run_id, double time_s) {
  Rows row =
      database.query("SELECT number, cycle FROM steps WHERE run_id = ? AND number < ? ORDER BY number DESC LIMIT 1",
                     run_id, key_after(database, kStepStarts, run_id, time_s));
  return row.next() ? StepAtTime{row.integer(0), row.integer(1)} : StepAtTime{};
}

/// 1, 2, 5, 10, 20 and so on.
int64_t round_stride(int64_t cycles) {
  for (int64_t decade = 1;; decade *= 10) {
    for (const int64_t factor : {1, 2, 5}) {
      if (cycles / (decade * factor) < kMostCycles) return decade * factor;
    }
  }
}

Json cycle_starts(Database& database, int64_t run_id, int64_t first, int64_t last) {
  // A replayed file may number its cycles in any way.
  constexpr int64_t kHighest = 1'000'000'000'000;
  first = std::clamp<int64_t>(first, 1, kHighest);
  last = std::clamp<int64_t>(last, 0, kHighest);
  const int64_t stride = round_stride(last - first);
  Json starts = Json::array();
  for (int64_t cycle = (first + stride - 1) / stride * stride; cycle <= last; cycle += stride) {
    Rows row =
        database.query("SELECT start_s, cycle FROM steps WHERE run_id = ? AND number >= ? ORDER BY number LIMIT 1",
                       run_id, key_from(database, kStepCycles, run_id, static_cast<double>(cycle)));
    if (row.next() && row.integer(1) == cycle) starts.push_back({{"cycle", cycle}, {"start_s", row.real(0)}});
  }
  return starts;
}

}  // namespace

Json describe_marks(Database& database, int64_t run_id, double from_s, double to_s) {
  const double part_s = std::max(to_s - from_s, 1e-9) / kParts;
  // SQLite takes the columns that are not summed up from the row that has the query's one min() or max().
  const auto merged = [&](const std::string& select, const char* time, const char* apart = "") {
    return database
        .query(
            fmt::format("SELECT count(*) AS count, {0} GROUP BY CAST(max({1} - ?2, 0) / ?4 AS INTEGER){2} ORDER BY {1}",
                        select, time, apart),
            run_id, from_s, to_s, part_s)
        .to_json();
  };
  const StepAtTime first = step_at(database, run_id, from_s);
  const StepAtTime last = step_at(database, run_id, to_s);
  const int64_t step_count = last.number - std::max<int64_t>(first.number, 1) + 1;
  const Json steps = database
                         .query(
                             "SELECT number, cycle, nullif(checkpoint, 0) AS checkpoint, type, text, start_s, end_s, "
                             "ended_by FROM steps WHERE run_id = ? AND number BETWEEN ? AND ? ORDER BY number",
                             run_id, first.number, step_count <= kMostSteps ? last.number : 0)
                         .to_json();
  return {
      {"from_s", from_s},
      {"to_s", to_s},
      {"step_count", step_count},
      {"steps", steps},
      {"cycles", cycle_starts(database, run_id, first.cycle, last.cycle)},
      {"gaps", merged("start_s, end_s, cause, max(end_s - start_s) AS duration_s FROM gaps "
                      "WHERE run_id = ?1 AND end_s >= ?2 AND start_s <= ?3",
                      "start_s")},
      {"checkpoints", merged("min(number) AS number, kind, start_s, end_s, capacity_ah, flag FROM checkpoints "
                             "WHERE run_id = ?1 AND end_s >= ?2 AND start_s <= ?3",
                             "start_s")},
      {"events",
       merged(fmt::format("min(id) AS id, time_s, kind, severity, message FROM events WHERE run_id = ?1 AND "
                          "time_s BETWEEN ?2 AND ?3 AND (severity != 'info' OR kind IN ('{}', 'paused', 'resumed'))",
                          kOperatorNote),
              "time_s", ", severity, kind IN ('paused', 'resumed')")},
      {"clock", merged("min(time_s) AS time_s, utc_s FROM clock_anchors WHERE run_id = ?1 AND time_s <= ?3 AND time_s "
                       ">= coalesce((SELECT max(time_s) FROM clock_anchors WHERE run_id = ?1 AND time_s <= ?2), ?2)",
                       "time_s", ", time_s <= ?2")}};
}

}  // namespace cellbench
