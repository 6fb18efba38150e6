#include "daemon/forecast/forecast.h"

#include <algorithm>

#include "core/json.h"
#include "daemon/rack/active_run.h"

namespace cellbench {
namespace {

constexpr size_t kRecentSteps = 3000;
/// Enough to even out chance, and few enough to follow the cell as it ages.
constexpr int kPaceCycles = 8;

struct Comparison {
  int cycles = 0;
  double real_s = 0;
  double planned_s = 0;

  void add(const StepTotal& real, const StepTotal& planned) {
    ++cycles;
    real_s += real.duration_s;
    planned_s += planned.duration_s;
  }
};

/// Compares each kind of step with the plan, over the latest cycles that had it.
void find_pace(const RunPlan& plan, const RunSoFar& run, WalkStart& start) {
  std::map<std::pair<int64_t, StepKind>, StepTotal, std::greater<>> totals;
  for (const StepRecord& step : run.steps) {
    const std::optional<StepKind> kind = plan.kind_of(step.path, step.text);
    if (!kind) continue;
    if (step.cycle == start.state.cycle) ++start.done_in_cycle[*kind];
    StepTotal& total = totals[{step.cycle, *kind}];
    ++total.count;
    total.duration_s += step.number < run.first_telling_step || step.ended_by == "skipped" ? kUnknown : step.duration_s;
  }
  std::map<StepKind, Comparison> kinds;
  Comparison general;
  for (const auto& [key, real] : totals) {
    const auto [cycle, kind] = key;
    const StepTotal* planned = plan.planned(cycle, kind);
    if (planned == nullptr || planned->duration_s < 1 || !known(real.duration_s)) continue;
    const bool is_partial =
        cycle == start.state.cycle || (run.steps.size() == kRecentSteps && cycle == run.steps.back().cycle);
    if ((is_partial && real.count != planned->count) || kinds[kind].cycles == kPaceCycles) continue;
    kinds[kind].add(real, *planned);
    if (!planned->is_timed) general.add(real, *planned);
  }
  for (const auto& [kind, one] : kinds) start.pace[kind] = one.real_s / one.planned_s;
  // Beyond this, it says more about those steps than about the cell.
  if (general.cycles > 0) start.general_pace = std::clamp(general.real_s / general.planned_s, 0.5, 2.0);
}

}  // namespace

RunSoFar read_run_so_far(Database& database, int64_t run_id) {
  RunSoFar run{.saved_state = saved_state(database, ActiveRun::key_of(run_id))};
  Rows steps = database.query(
      "SELECT number, cycle, text, path, duration_s, ended_by FROM steps WHERE run_id = ? AND ended_by != '' "
      "ORDER BY number DESC LIMIT ?",
      run_id, static_cast<int64_t>(kRecentSteps));
  while (steps.next()) {
    run.steps.push_back({.number = steps.integer(0),
                         .cycle = steps.integer(1),
                         .text = steps.text(2),
                         .path = steps.text(3),
                         .duration_s = steps.real(4),
                         .ended_by = steps.text(5)});
  }
  Rows totals = database.query(
      "SELECT total(duration_s), min(iif(charge_ah + discharge_ah > 0, number, NULL)), max(iif(start_s < (SELECT "
      "max(time_s) FROM events WHERE run_id = ?1 AND kind = 'amended'), number, 0)) FROM steps WHERE run_id = ?1",
      run_id);
  totals.next();
  run.worked_s = totals.real(0);
  // The first load takes as long as the charge that the cell came with allows, and so may the hold after it.
  run.first_telling_step = std::max(totals.integer(1) + 2, totals.integer(2) + 1);
  return run;
}

Forecast forecast_run(RunPlan& plan, const RunSoFar& run) {
  Forecast forecast{.worked_s = run.worked_s};
  WalkStart start{.state = Engine(plan.program()).state()};
  if (!run.saved_state.empty()) {
    const Json saved = Json::parse(run.saved_state);
    start.state = load_state(*plan.program(), saved.at("engine"));
    forecast.as_of_utc_s = saved.at("utc_s");
  }
  find_pace(plan, run, start);
  forecast.step = start.state.step.number;
  const Walk walk = plan.walk(start);
  forecast.remaining_s = walk.remaining_s;
  if (!known(walk.remaining_s)) {
    forecast.note = plan.depends_on_aging() ? "it depends on how the cell ages" : walk.obstacle;
  } else if (plan.depends_on_aging() && start.state.finish_reason.empty()) {
    forecast.is_bound = true;
    forecast.note = "sooner if the cell's aging ends it";
  }
  return forecast;
}

}  // namespace cellbench
