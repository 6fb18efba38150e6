// Fade, the estimators' scores and the checkpoints.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "daemon/report/sections.h"
#include "estimators/fusion/fusion.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

constexpr size_t kMeasuredColour = 12;
constexpr size_t kMostCheckpointRows = 30;

std::vector<PlotPanel> fade_panels(const ReportedRun& run) {
  const AgeAxis age = run.age_axis();
  const double pct_per_ah = 100 / run.row.rated_ah;
  PlotSeries measured{.name = "Measured", .style = PlotStyle::markers, .colour = kMeasuredColour, .weight = 1.5};
  for (const CheckpointRecord& checkpoint : run.checkpoints) {
    if (checkpoint.is_true_capacity())
      add_point(measured, age.of(static_cast<double>(checkpoint.cycle), checkpoint.end_s),
                pct_per_ah * checkpoint.capacity_ah);
  }
  if (measured.x.size() > kMostCheckpointRows) measured.weight = 0.7;
  PlotSeries fused{.name = "Fused estimate"};
  PlotSeries interval{.name = "90 % interval", .style = PlotStyle::band};
  std::map<std::string, PlotSeries> others;
  for (const Estimate& estimate : read_estimates(run.database, run.row.id)) {
    if (!known(estimate.capacity_ah)) continue;
    const bool is_fused = estimate.estimator == Fusion::kName;
    add_point(is_fused ? fused : others[estimate.estimator],
              age.of(static_cast<double>(estimate.cycle), estimate.time_s), pct_per_ah * estimate.capacity_ah);
    if (is_fused) interval.y_error.push_back(pct_per_ah * kDeviationsFor90Pct * estimate.uncertainty_ah);
  }
  interval.x = fused.x;
  interval.y = fused.y;
  PlotPanel best{.title = fused.x.empty() ? "Measured" : "Measured and fused",
                 .x = {age.label},
                 .y = {.label = "State of health / % of rated", .least_span = 2},
                 .series = {interval, fused, measured},
                 .levels = {{pct_per_ah * number_at(run.health["end_of_life"], "capacity_ah"), "End of life"}}};
  if (others.empty()) return {best};
  PlotPanel each{.title = "Each estimator", .x = best.x, .y = best.y, .levels = best.levels};
  for (auto& [name, series] : others) {
    series.name = name;
    series.colour = each.series.size() + 1;
    series.weight = 0.7;
    series.style = series.x.size() > kMostCheckpointRows ? PlotStyle::line : PlotStyle::line_and_markers;
    each.series.push_back(std::move(series));
  }
  each.series.push_back(measured);
  return {best, each};
}

TextTable latest_estimates(const ReportedRun& run) {
  TextTable table{{{"Latest estimate of"},
                   {"Cycle", true},
                   {"Capacity / " + run.charge_unit(), true},
                   {"Health / %", true},
                   {"90 % interval", true},
                   {"Remark"}}};
  for (const Json& last : run.health["estimators"]) {
    if (!known(number_at(last, "time_s"))) continue;
    const double low_pct = number_at(last, "low_pct");
    table.rows.push_back({last["estimator"], to_text(last["cycle"]), run.charge_text(number_at(last, "capacity_ah")),
                          fixed_text(number_at(last, "soh_pct"), 1),
                          known(low_pct) ? fixed_text(low_pct, 1) + " to " + fixed_text(last["high_pct"], 1) : "–",
                          sentence_text(last["note"])});
  }
  return table;
}

std::string life_text(const ReportedRun& run) {
  const std::string end =
      run.charge_text(number_at(run.health["end_of_life"], "capacity_ah")) + " " + run.charge_unit();
  std::vector<std::string> lives;
  for (const std::string unit : {"cycles", "days"}) {
    const Json& life = run.health["remaining_" + unit];
    if (life["value"] == 0) return "The capacity has reached its end of life, " + end + ".";
    if (!known(number_at(life, "value"))) continue;
    lives.push_back(fmt::format("{} {} (90 % interval {} to {})", fixed_text(life["value"], 0), unit,
                                fixed_text(life["low"], 0), fixed_text(life["high"], 0)));
  }
  if (lives.empty())
    return sentence_text("the remaining life is unknown: " + run.health["remaining_days"]["note"].get<std::string>());
  return fmt::format("Remaining life to {}: {}. It carries on the fade so far, and cannot foresee a knee.", end,
                     join(lives, " or "));
}

}  // namespace

void add_fade(const ReportedRun& run, HtmlPage& page) {
  page.section("Capacity fade");
  const std::vector<PlotPanel> panels = fade_panels(run);
  if (panels.size() == 1 && std::ranges::all_of(panels[0].series, [](const PlotSeries& s) { return s.x.empty(); }))
    return page.no_data("No capacity has been measured or estimated. A capacity checkpoint measures one.");
  page.figure(panels, "Flagged checkpoints are left out. Each estimate uses only what was recorded before it.");
  page.paragraph(life_text(run));
  const TextTable latest = latest_estimates(run);
  if (latest.rows.empty()) return page.no_data("No estimator has made an estimate.");
  page.table(latest);
}

void add_scores(const ReportedRun& run, HtmlPage& page) {
  page.section("Estimator scores");
  const Json validation = describe_validation(run.database, run.row.id);
  if (validation["baselines"]["hold_last"]["count"] == 0)
    return page.no_data("Nothing has been scored. Scoring begins at the second capacity checkpoint.");
  TextTable table{{{"Method"},
                   {"Scored", true},
                   {"MAE", true},
                   {"RMSE", true},
                   {"Largest", true},
                   {"Hold, MAE", true},
                   {"Line, MAE", true},
                   {"Beats"}}};
  const auto error = [](const Json& errors, const char* key) { return fixed_text(number_at(errors, key), 2); };
  const auto add_row = [&](const std::string& name, const Json& errors) -> TextRow& {
    return table.rows.emplace_back(TextRow{name, to_text(errors["count"]), error(errors, "mae_pct"),
                                           error(errors, "rmse_pct"), error(errors, "max_pct"), "", "", ""});
  };
  for (const Json& score : validation["scores"]) {
    if (score["count"] == 0) continue;
    const Json& hold = score["baselines"]["hold_last"];
    const Json& line = score["baselines"]["extrapolate"];
    const bool beats_hold = score["mae_pct"] < hold["mae_pct"];
    const bool beats_line = score["mae_pct"] < line["mae_pct"];
    TextRow& row = add_row(score["estimator"], score);
    row[5] = error(hold, "mae_pct");
    row[6] = error(line, "mae_pct");
    row[7] = beats_hold ? (beats_line ? "both" : "hold only") : (beats_line ? "line only" : "neither");
  }
  if (table.rows.empty())
    page.no_data("No estimator had an answer before a checkpoint, so only the baselines are scored.");
  add_row("Baseline: hold the last checkpoint", validation["baselines"]["hold_last"]);
  add_row("Baseline: line through the checkpoints", validation["baselines"]["extrapolate"]);
  page.table(table);
  page.paragraph(
      "Errors in points of state of health, against the next measured capacity. Beside each estimator are the "
      "baselines' mean absolute errors (MAE) on the same checkpoints.");
}

void add_checkpoints(const ReportedRun& run, HtmlPage& page) {
  page.section("Checkpoints");
  if (run.checkpoints.empty()) return page.no_data("The run has no checkpoints.");
  // By groups, so that a rare kind or a flagged one is not crowded out.
  std::map<std::pair<std::string, bool>, std::vector<size_t>> groups;
  for (size_t i = 0; i < run.checkpoints.size(); ++i)
    groups[{run.checkpoints[i].kind, run.checkpoints[i].flag.empty()}].push_back(i);
  std::vector<size_t> shown;
  for (const auto& [group, all] : groups) {
    for (const size_t i : spread_out(all, kMostCheckpointRows)) shown.push_back(i);
  }
  std::ranges::sort(shown);
  TextTable table{{{"No.", true},
                   {"Kind"},
                   {"Cycle", true},
                   {"Run time", true},
                   {"Capacity / " + run.charge_unit(), true},
                   {"Health / %", true},
                   {"R / mΩ", true},
                   {"SOC / %", true},
                   {"T / °C", true},
                   {"Flag"}}};
  for (const size_t i : shown) {
    const CheckpointRecord& c = run.checkpoints[i];
    table.rows.push_back({std::to_string(c.number), c.kind, std::to_string(c.cycle), run_time_text(c.end_s),
                          run.charge_text(c.capacity_ah), fixed_text(100 * c.capacity_ah / run.row.rated_ah, 1),
                          fixed_text(1e3 * c.resistance_ohm, 2), fixed_text(c.soc_pct, 0),
                          fixed_text(c.temperature_c, 1), c.flag});
  }
  page.table(table);
  if (shown.size() < run.checkpoints.size()) {
    page.paragraph(fmt::format("These are {} of {}, spread over the run. The checkpoints table has them all.",
                               shown.size(), count_text(std::ssize(run.checkpoints), "checkpoint")));
  }
}

}  // namespace cellbench
