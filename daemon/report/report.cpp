// The report's first page, and the order of the rest.
#include "daemon/report/report.h"

#include <fmt/format.h>

#include "core/text.h"
#include "daemon/report/sections.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

std::vector<CheckpointRecord> checkpoint_results(Database& database, int64_t run_id) {
  std::vector<CheckpointRecord> checkpoints;
  for_each_row(database, "checkpoints", run_id, [&](const Json& row) {
    checkpoints.push_back({.number = row["number"],
                           .kind = row["kind"],
                           .cycle = row["cycle"],
                           .start_s = row["start_s"],
                           .end_s = row["end_s"],
                           .capacity_ah = number_at(row, "capacity_ah"),
                           .resistance_ohm = number_at(row, "resistance_ohm"),
                           .soc_pct = number_at(row, "soc_pct"),
                           .temperature_c = number_at(row, "temperature_c"),
                           .flag = row["flag"]});
  });
  return checkpoints;
}

void add_banners(const Json& facts, HtmlPage& page) {
  if (facts["source"] == "simulated")
    page.banner("Simulated", "No real cell was measured. Every figure here comes from a model of a cell.");
  if (facts["source"] == "replay")
    page.banner("Replayed", "The samples and capacities come from a recorded file. This rack did not measure them.");
  if (facts["state"] != "completed" && facts["state"] != "stopped") {
    page.banner("Not finished", fmt::format("The run is {}. This is what it had recorded when the report was made.",
                                            facts["state"].get<std::string>()));
  }
}

KeyFigure health_figure(const Json& now) {
  KeyFigure figure{"State of health", "–", "No capacity is known"};
  if (!known(number_at(now, "soh_pct"))) return figure;
  figure.value = fixed_text(now["soh_pct"], 1) + " %";
  figure.remark = now["estimator"] == "checkpoint" ? "Of rated, measured" : "Of rated, estimated";
  if (known(number_at(now, "low_pct")))
    figure.remark += fmt::format("\n90 %: {} to {}", fixed_text(now["low_pct"], 1), fixed_text(now["high_pct"], 1));
  return figure;
}

KeyFigure measured_figure(const ReportedRun& run) {
  KeyFigure figure{"Last measured capacity", "–", "No capacity checkpoint"};
  double first_ah = kUnknown;
  for (const CheckpointRecord& checkpoint : run.checkpoints) {
    if (!checkpoint.is_true_capacity()) continue;
    figure.value = run.charge_text(checkpoint.capacity_ah) + " " + run.charge_unit();
    figure.remark = fmt::format("Cycle {}", checkpoint.cycle);
    if (known(first_ah))
      figure.remark += "\n" + fixed_text(100 * checkpoint.capacity_ah / first_ah, 1) + " % of initial";
    if (!known(first_ah)) first_ah = checkpoint.capacity_ah;
  }
  return figure;
}

KeyFigure life_figure(const ReportedRun& run) {
  const Json& end = run.health["end_of_life"];
  const bool in_cycles = run.age_axis().unit_s == 0;
  const Json& life = run.health[in_cycles ? "remaining_cycles" : "remaining_days"];
  KeyFigure figure{fmt::format("Life left to {:g} % of {}", end["pct"].get<double>(), end["of"].get<std::string>()),
                   "–", sentence_text(life["note"])};
  const double left = number_at(life, "value");
  if (left == 0) return {figure.label, "None", "The end of life is reached"};
  if (!known(left)) return figure;
  const int decimals = in_cycles || left >= 10 ? 0 : 1;
  figure.value = fixed_text(left, decimals) + (in_cycles ? " cycles" : " days");
  figure.remark = fmt::format("90 %: {} to {}", fixed_text(life["low"], decimals), fixed_text(life["high"], decimals));
  return figure;
}

KeyFigure fault_figure(const ReportedRun& run) {
  const auto events = [&](const char* severity) {
    return run.database.integer("SELECT count(*) FROM events WHERE run_id = ? AND severity = ?", run.row.id, severity);
  };
  const int64_t alarms = events("alarm");
  const int64_t gaps = run.database.integer("SELECT count(*) FROM gaps WHERE run_id = ?", run.row.id);
  return {"Faults and alarms", alarms == 0 ? "None" : std::to_string(alarms),
          count_text(gaps, "gap") + ", " + count_text(events("warning"), "warning"), alarms > 0};
}

void add_facts(const ReportedRun& run, const Json& facts, double utc_s, HtmlPage& page) {
  const RunRow& row = run.row;
  Rows start = run.database.query("SELECT utc_s FROM clock_anchors WHERE run_id = ? ORDER BY time_s LIMIT 1", row.id);
  Rows moved = run.database.query(
      "SELECT total(charge_ah), total(discharge_ah), max(max_temperature_c) FROM steps WHERE run_id = ?", row.id);
  moved.next();
  const auto charge = [&](double ah) { return fixed_text(run.per_ah() * ah, 3) + " " + run.charge_unit(); };
  const std::string reason = facts["reason"];
  page.facts({{"State", facts["state"].get<std::string>() + (reason.empty() ? "" : ": " + reason)},
              {"Source", row.source},
              {"Cell type", row.cell},
              {"Cell", row.cell_id},
              {"Rated capacity", fmt::format("{:g} {}", run.per_ah() * row.rated_ah, run.charge_unit())},
              {"Channel", row.channel},
              {"Started", start.next()           ? date_text(start.real(0)) + " UTC"
                          : row.sample_count > 0 ? "not recorded"
                                                 : "not started"},
              {"Duration", describe_duration(row.progress.duration_s)},
              {"Recorded", count_text(row.progress.cycles, "cycle") + ", " + count_text(row.sample_count, "sample")},
              {"Throughput", charge(moved.real(0)) + " in, " + charge(moved.real(1)) + " out"},
              {"Hottest", known(moved.real(2)) ? fixed_text(moved.real(2), 1) + " °C" : "not measured"},
              {"Recorded by", "cellbench " + facts["software_version"].get<std::string>()},
              {"Report made", date_text(utc_s) + " UTC"}});
}

}  // namespace

std::string html_report(Database& database, int64_t run_id, const EndOfLifeThreshold& threshold, double utc_s) {
  const ReportedRun run{database, find_run(database, run_id).value(), describe_health(database, run_id, threshold),
                        checkpoint_results(database, run_id)};
  const Json facts = describe_run(database, run_id);
  const std::string number = fmt::format("Run {}", run_id);
  const std::string name = run.row.name.empty() ? number : run.row.name;
  std::vector<std::string> subtitle = {number, run.row.cell, run.row.cell_id,
                                       std::string("made by cellbench ") + software_version()};
  std::erase(subtitle, "");
  HtmlPage page;
  page.masthead("cellbench test report", name, join(subtitle, " · "));
  add_banners(facts, page);
  page.key_figures({health_figure(run.health["now"]), measured_figure(run), life_figure(run), fault_figure(run)});
  add_facts(run, facts, utc_s, page);
  for (const auto add : {add_fade, add_scores, add_efficiency, add_resistance, add_nyquist, add_dva, add_signals,
                         add_log, add_checkpoints, add_protocol}) {
    add(run, page);
  }
  const char* mark = run.row.source == "simulated" ? " · SIMULATED" : run.row.source == "replay" ? " · REPLAYED" : "";
  return page.document(name + " · cellbench report" + mark, "cellbench · " + number + mark);
}

}  // namespace cellbench
