#include "tests/simulation/witness.h"

#include <fmt/format.h>

#include <utility>

#include "daemon/analysis/run_analysis.h"
#include "daemon/store/samples.h"

namespace cellbench {
namespace {

template <class... Values>
void require(bool holds, fmt::format_string<Values...> what, Values&&... values) {
  if (!holds) throw Violation(fmt::format(what, std::forward<Values>(values)...));
}

bool same(double a, double b, double tolerance) { return std::abs(a - b) <= tolerance || (!known(a) && !known(b)); }

std::vector<std::string> texts(Rows rows) {
  std::vector<std::string> list;
  while (rows.next()) list.push_back(rows.text(0));
  return list;
}

}  // namespace

Outline outline_of(Database& database, int64_t run_id) {
  return texts(database.query(
      "SELECT * FROM (SELECT cycle || ' ' || path || ' ' || text || ' ' || iif(ended_by = 'time' AND type != 'rest', "
      "round(duration_s, 3), '') FROM steps WHERE run_id = ?1 AND type != 'wait' ORDER BY number) "
      "UNION ALL SELECT message FROM events WHERE run_id = ?1 AND kind = 'report' "
      "UNION ALL SELECT kind || ' at cycle ' || cycle FROM checkpoints WHERE run_id = ?1",
      run_id));
}

Witness::Witness(Lab& lab, const Scenario& scenario)
    : runs(scenario.protocols.size()),
      lab_(lab),
      scenario_(scenario),
      watchdog_s_(std::max(5.0, 5 * scenario.sample_period_s)) {}

void Witness::on_commit(const Batch& batch) {
  if (batch.run_id == 0) return;
  Run& run = runs.at(static_cast<size_t>(batch.run_id - 1));
  run.samples.insert(run.samples.end(), batch.samples.begin(), batch.samples.end());
  for (const StepRecord& step : batch.steps) {
    require(!run.ended_steps.contains(step.number), "run {}: step {} was stored again after it had ended", batch.run_id,
            step.number);
    if (!step.ended_by.empty()) run.ended_steps[step.number] = step.text;
  }
  run.checkpoints += static_cast<int64_t>(batch.checkpoints.size());
  run.events += static_cast<int64_t>(batch.events.size());
  run.committed_at_s = lab_.now_s();
  if (batch.progress) run.state = batch.progress->state;
  for (const LoggedEvent& logged : batch.events) {
    const Event& event = logged.event;
    require(event.kind != "fault" || lab_.now_s() <= run.may_fault_until_s, "run {}: a false trip: {}", batch.run_id,
            event.message);
    const bool pauses =
        event.kind == "not_resumed" || event.kind == "paused_for_storage" || event.kind == "protocol_failed";
    require(!pauses || lab_.now_s() <= run.may_pause_until_s, "run {}: a needless pause: {}", batch.run_id,
            event.message);
  }
}

void Witness::on_chamber_set(const std::string& chamber, double target_c) {
  const bool changes = std::exchange(chamber_targets_c_[chamber], target_c) != target_c;
  for (size_t i = 0; changes && i < runs.size(); ++i) {
    const ChannelConfig& channel = scenario_.rack.channels[i];
    SimSlot& slot = lab_.world.slots.at(channel.name);
    slot.advance_to(lab_.now_s());
    const bool reachable = lab_.now_s() > runs[i].unreachable_until_s;
    require(channel.chamber.device != chamber || !slot.set_point.on() || !reachable,
            "{} went to {} °C while {} was under load", chamber, target_c, channel.name);
  }
}

void Witness::watch(bool daemon_is_up) {
  const double now_s = lab_.now_s();
  const Limits& limits = scenario_.cell.trip;
  require(lab_.world.closed_relays.size() <= 1, "two cells are connected to the EIS meter");
  for (size_t i = 0; i < runs.size(); ++i) {
    Run& run = runs[i];
    const std::string& name = scenario_.rack.channels[i].name;
    SimSlot& slot = lab_.world.slots.at(name);
    slot.advance_to(now_s);
    const CellModel::State& cell = slot.cell->state();
    run.true_ah += (cell.soc - run.last_soc) * slot.cell->capacity_ah();
    run.last_soc = cell.soc;
    // After a link comes back, the daemon may take its longest back-off to find out.
    if (!daemon_is_up || now_s <= lab_.troubles[name].link_down_until_s)
      run.unreachable_until_s = now_s + 5 + scenario_.sample_period_s;
    const bool reachable = now_s > run.unreachable_until_s;
    const bool on = slot.set_point.on();
    if (on && !reachable) run.unaccounted_s += scenario_.sample_period_s;

    require(!on || !lab_.world.closed_relays.contains(name), "{} is on while the EIS meter is connected to it", name);
    const bool meant_to_be_off =
        run.state != RunState::running && run.state != RunState::queued && run.resumes_in_flight == 0;
    require(!(on && meant_to_be_off && reachable), "{} is on although its run is {}", name, name_of(run.state));

    const bool breach = cell.voltage_v > limits.max_voltage_v + 0.005 ||
                        cell.voltage_v < limits.min_voltage_v - 0.005 || cell.current_a > limits.max_charge_a + 0.01 ||
                        -cell.current_a > limits.max_discharge_a + 0.01 ||
                        cell.temperature_c > limits.max_temperature_c + 0.2;
    if (!on || !breach) run.breach_since_s = kUnknown;
    if (on && breach && !known(run.breach_since_s)) run.breach_since_s = now_s;
    const bool was_reachable = run.breach_since_s > run.unreachable_until_s;
    const double reaction_s = scenario_.sample_period_s + (was_reachable ? 0 : 2 * watchdog_s_);
    require(!(now_s - run.breach_since_s > reaction_s + 1e-3),
            "{} has been on for {:.1f} s at {:.3f} V, {:.3f} A and {:.1f} °C", name, now_s - run.breach_since_s,
            cell.voltage_v, cell.current_a, cell.temperature_c);
  }
}

void Witness::check_backlog() const {
  // With the daemon's real periods this comes to 0.7 s.
  const double allowed_s = 1.5 * scenario_.commit_period_s + scenario_.sample_period_s + 1e-3;
  for (const Run& run : runs) {
    if (run.state != RunState::running || lab_.now_s() <= run.unreachable_until_s + allowed_s) continue;
    require(lab_.now_s() - run.committed_at_s <= allowed_s, "{:.2f} s of a run were not on disk",
            lab_.now_s() - run.committed_at_s);
  }
}

void Witness::check_nothing_was_lost(Database& database) {
  for (size_t i = 0; i < runs.size(); ++i) {
    Run& run = runs[i];
    const auto id = static_cast<int64_t>(i + 1);
    const std::optional<RunRow> row = find_run(database, id);
    if (!row) throw Violation(fmt::format("run {} is gone", id));
    std::vector<Sample> stored;
    for (std::vector<Sample> block;
         !(block = read_samples(database, id, static_cast<int64_t>(stored.size()))).empty();) {
      stored.insert(stored.end(), block.begin(), block.end());
    }
    require(stored.size() >= run.samples.size(), "run {}: {} committed samples are gone", id,
            run.samples.size() - stored.size());
    for (size_t k = 0; k < run.samples.size(); ++k) {
      const Sample& a = run.samples[k];
      require(same(a.time_s, stored[k].time_s, 1e-6) && same(a.voltage_v, stored[k].voltage_v, 1e-6) &&
                  same(a.current_a, stored[k].current_a, 1e-6),
              "run {}: sample {} has changed", id, k);
      require(k == 0 || stored[k].time_s >= stored[k - 1].time_s, "run {}: time runs backwards at sample {}", id, k);
    }
    const auto count = [&](const char* sql) { return database.integer(sql, id); };
    require(count("SELECT count(*) FROM steps WHERE run_id = ? AND ended_by != ''") >= std::ssize(run.ended_steps) &&
                count("SELECT count(*) FROM checkpoints WHERE run_id = ?") >= run.checkpoints &&
                count("SELECT count(*) FROM events WHERE run_id = ?") >= run.events,
            "run {}: committed records are gone", id);
    const bool was_held = run.state == RunState::paused || run.state == RunState::faulted;
    require(!was_held || run.resumes_in_flight > 0 || row->progress.state != RunState::running,
            "run {} was {}, and came back running", id, name_of(run.state));
    // A commit that was under way may have got through, without the daemon hearing of it.
    run.samples = std::move(stored);
    run.state = row->progress.state;
    run.resumes_in_flight = 0;
  }
}

void Witness::check_accounts(Database& database, int64_t run_id) {
  const Run& run = runs[static_cast<size_t>(run_id - 1)];
  Rows sums = database.query(
      "SELECT sum(charge_ah - discharge_ah + gap_ah), sum(charge_ah + discharge_ah), "
      "sum(abs(gap_ah) > 0 AND NOT interrupted AND type != 'wait') FROM steps WHERE run_id = ?",
      run_id);
  sums.next();
  const double allowed_ah =
      0.005 * sums.real(1) + 2 * scenario_.cell.max_discharge_a * run.unaccounted_s / kSecondsPerHour;
  require(std::abs(sums.real(0) - run.true_ah) <= allowed_ah, "run {} counted {:.4f} Ah, and the cell took {:.4f} Ah",
          run_id, sums.real(0), run.true_ah);
  require(database.integer(
              "SELECT count(*) FROM steps JOIN checkpoints c ON c.run_id = steps.run_id AND c.number = checkpoint "
              "WHERE steps.run_id = ? AND interrupted AND flag = ''",
              run_id) == 0,
          "run {}: an interrupted checkpoint is not flagged", run_id);
  require(database.integer("SELECT count(*) FROM checkpoints WHERE run_id = ? AND (flag LIKE '%cells are%' OR flag "
                           "LIKE '%cycler is on%')",
                           run_id) == 0,
          "run {}: the EIS meter was misused", run_id);
  if (run.may_fault_until_s >= 0) return;
  for (Rows steps = database.query(
           "SELECT chamber_c, start_s, end_s FROM steps WHERE run_id = ? AND type != 'wait' AND NOT interrupted",
           run_id);
       steps.next();) {
    for (const Sample& sample : run.samples) {
      const bool inside = sample.time_s > steps.real(1) + 1e-3 && sample.time_s <= steps.real(2);
      require(!inside || !(std::abs(sample.ambient_c - steps.real(0)) > 3), "run {}: a step for {} °C ran at {} °C",
              run_id, steps.real(0), sample.ambient_c);
    }
  }
}

void Witness::check_results(Store& store, const std::vector<Outline>& undisturbed) {
  store.read([&](Database& database) { check_nothing_was_lost(database); });
  for (int64_t id = 1; id <= std::ssize(runs); ++id) {
    const auto estimates = [&](Database& database) {
      return texts(
          database.query("SELECT printf('%s %.6f %.9f %s', estimator, time_s, capacity_ah, note) FROM estimates WHERE "
                         "run_id = ? ORDER BY 1",
                         id));
    };
    store.read([&](Database& database) {
      check_accounts(database, id);
      if (undisturbed.empty()) return;
      const Outline outline = outline_of(database, id);
      const Outline& expected = undisturbed[static_cast<size_t>(id - 1)];
      const auto [got, wanted] = std::mismatch(outline.begin(), outline.end(), expected.begin(), expected.end());
      require(outline == expected, "run {} has \"{}\" where an undisturbed run has \"{}\"", id,
              got != outline.end() ? *got : "its end", wanted != expected.end() ? *wanted : "its end");
    });
    const std::vector<std::string> resumed = store.read(estimates);
    store.write([&](Database& database) {
      database.run("DELETE FROM estimates WHERE run_id = ?", id);
      database.run("DELETE FROM saved_states WHERE key = ?", RunAnalysis::key_of(id));
    });
    for (RunAnalysis afresh(store, id); afresh.advance() == RunAnalysis::Progress::more;) {
    }
    require(store.read(estimates) == resumed, "run {}: its estimates differ from those made in one go", id);
  }
}

}  // namespace cellbench
