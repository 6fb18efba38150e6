// Efficiency, resistance, and the samples at a glance.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/text.h"
#include "daemon/report/sections.h"
#include "daemon/store/samples.h"

namespace cellbench {
namespace {

/// A cycle beyond these did not end where it began, so its ratio is no efficiency and would flatten the rest.
constexpr double kLeastEfficiencyPct = 80;
constexpr double kMostEfficiencyPct = 120;
constexpr size_t kMostCyclesNamed = 6;
constexpr size_t kMostCyclesListed = 10;
constexpr int kEnvelopes = 700;
/// A replayed file has no record of its gaps, so a line also breaks at a silence this long.
constexpr double kLongestSilenceS = 1800;

PlotSeries dots(const std::string& name, size_t colour) {
  return {.name = name, .style = PlotStyle::markers, .colour = colour, .weight = 0.9};
}

std::string unbalanced_text(const std::vector<std::string>& cycles) {
  if (cycles.empty()) return {};
  return fmt::format(
      " Efficiency is not plotted for {} whose discharge is outside {:g} to {:g} % of the charge, as when a cycle does "
      "not end where it began{} {}.",
      count_text(std::ssize(cycles), "cycle"), kLeastEfficiencyPct, kMostEfficiencyPct,
      cycles.size() > kMostCyclesNamed ? ", among them" : ":", join(spread_out(cycles, kMostCyclesNamed)));
}

/// The times of the envelopes after which a line must break.
std::set<double> breaks_in(const std::vector<Envelope>& envelopes, const ReportedRun& run) {
  std::set<double> gap_middles_s;
  for_each_row(run.database, "gaps", run.row.id, [&](const Json& gap) {
    gap_middles_s.insert((number_at(gap, "start_s") + number_at(gap, "end_s")) / 2);
  });
  const double silence_s = std::max(kLongestSilenceS, 4 * run.row.progress.duration_s / kEnvelopes);
  std::set<double> breaks_s;
  for (size_t i = 1; i < envelopes.size(); ++i) {
    const double from_s = envelopes[i - 1].time_s;
    const double to_s = envelopes[i].time_s;
    if (to_s - from_s > silence_s || gap_middles_s.lower_bound(from_s) != gap_middles_s.lower_bound(to_s))
      breaks_s.insert(from_s);
  }
  return breaks_s;
}

/// A line through each envelope's extremes.
PlotSeries trace(const std::vector<Envelope>& envelopes, size_t column, const std::set<double>& breaks_s,
                 double unit_s) {
  PlotSeries series{.colour = column, .weight = 0.6};
  for (const Envelope& envelope : envelopes) {
    const bool falls = !series.y.empty() && series.y.back() > (envelope.min[column] + envelope.max[column]) / 2;
    series.y.push_back(falls ? envelope.max[column] : envelope.min[column]);
    series.y.push_back(falls ? envelope.min[column] : envelope.max[column]);
    if (breaks_s.contains(envelope.time_s)) series.y.push_back(kUnknown);
    series.x.resize(series.y.size(), envelope.time_s / unit_s);
  }
  return series;
}

TextTable cycle_table(const ReportedRun& run, const std::vector<Json>& cycles) {
  TextTable table{{{"Cycle", true},
                   {"Charge / " + run.charge_unit(), true},
                   {"Discharge / " + run.charge_unit(), true},
                   {"Coulombic / %", true},
                   {"Energy / %", true}}};
  for (const Json& row : cycles) {
    table.rows.push_back({to_text(row["cycle"]), run.charge_text(row["charge_ah"]),
                          run.charge_text(row["discharge_ah"]),
                          fixed_text(100 * number_at(row, "coulombic_efficiency"), 2),
                          fixed_text(100 * number_at(row, "energy_efficiency"), 2)});
  }
  return table;
}

/// One for each envelope's time at most.
std::vector<PlotMark> fault_marks(const ReportedRun& run, double unit_s) {
  std::vector<PlotMark> marks;
  Rows faults = run.database.query(
      "SELECT min(time_s) FROM events WHERE run_id = ? AND kind = 'fault' GROUP BY CAST(time_s / ? AS INTEGER)",
      run.row.id, run.row.progress.duration_s / kEnvelopes);
  while (faults.next()) marks.push_back({faults.real(0) / unit_s});
  return marks;
}

}  // namespace

void add_efficiency(const ReportedRun& run, HtmlPage& page) {
  page.section("Efficiency");
  PlotSeries coulombic = dots("Coulombic", 0);
  PlotSeries energy = dots("Energy", 1);
  PlotSeries charge = dots("Charge", 2);
  PlotSeries discharge = dots("Discharge", 6);
  charge.weight = 1.3;
  std::vector<std::string> unbalanced;
  std::vector<Json> first_cycles;
  const bool last_is_cut = run.row.progress.state != RunState::completed;
  for_each_row(run.database, "cycles", run.row.id, [&](const Json& row) {
    const double cycle = row["cycle"];
    if (last_is_cut && number_at(row, "end_s") >= run.row.progress.duration_s - 1) return;
    if (row["charge_ah"] == 0 && row["discharge_ah"] == 0) return;
    if (first_cycles.size() < kMostCyclesListed) first_cycles.push_back(row);
    add_point(charge, cycle, run.per_ah() * number_at(row, "charge_ah"));
    add_point(discharge, cycle, run.per_ah() * number_at(row, "discharge_ah"));
    const double pct = 100 * number_at(row, "coulombic_efficiency");
    if (pct >= kLeastEfficiencyPct && pct <= kMostEfficiencyPct) {
      add_point(coulombic, cycle, pct);
      add_point(energy, cycle, 100 * number_at(row, "energy_efficiency"));
    } else {
      unbalanced.push_back(
          fmt::format("cycle {:.0f} ({})", cycle, known(pct) ? fixed_text(pct, 0) + " %" : "no charge"));
    }
  });
  if (charge.x.empty()) return page.no_data("No cycle with a charge or a discharge has ended.");

  // A few cycles get room on both sides, or the axis would count in fractions of one.
  const PlotAxis cycles = charge.x.back() - charge.x.front() < 5
                              ? PlotAxis{.label = "Cycle", .low = charge.x.front() - 1, .high = charge.x.front() + 5}
                              : PlotAxis{"Cycle"};
  page.figure(
      {{.title = "Efficiency",
        .x = cycles,
        .y = {.label = "Discharge over charge / %", .least_span = 2},
        .series = {coulombic, energy}},
       {.title = "Charge moved", .x = cycles, .y = {"Charge / " + run.charge_unit()}, .series = {charge, discharge}}},
      (last_is_cut ? "By cycle, without the unfinished last one." : "By cycle.") + unbalanced_text(unbalanced));
  if (charge.x.size() <= kMostCyclesListed) page.table(cycle_table(run, first_cycles));
}

void add_resistance(const ReportedRun& run, HtmlPage& page) {
  page.section("Resistance");
  const AgeAxis age = run.age_axis();
  std::vector<PlotSeries> series = {dots("Current steps (R0)", 2), dots("Pulse checkpoints", 0),
                                    dots("EIS intercept", 1)};
  series[1].weight = series[2].weight = 1.4;
  double first_eis_s = kUnlimited;
  for (const CheckpointRecord& checkpoint : run.checkpoints) {
    if (!checkpoint.flag.empty() || !known(checkpoint.resistance_ohm)) continue;
    const bool is_eis = checkpoint.kind == "eis";
    add_point(series[is_eis ? 2 : 1], age.of(static_cast<double>(checkpoint.cycle), checkpoint.end_s),
              checkpoint.resistance_ohm);
    if (is_eis) first_eis_s = std::min(first_eis_s, checkpoint.end_s);
  }
  for_each_row(run.database, "dva", run.row.id, [&](const Json& leg) {
    // After a spectrum, DVA only repeats its intercept.
    const double r0_ohm = number_at(leg["result"], "r0_ohm");
    if (leg["start_s"] < first_eis_s && r0_ohm > 0) add_point(series[0], age.of(leg["cycle"], leg["start_s"]), r0_ohm);
  });
  double largest_ohm = 0;
  for (const PlotSeries& one : series) {
    for (const double ohm : one.y) largest_ohm = std::max(largest_ohm, ohm);
  }
  if (largest_ohm == 0)
    return page.no_data("No resistance has been measured. A resistance or EIS checkpoint measures one.");
  const double per_ohm = largest_ohm < 1 ? 1e3 : 1;
  for (PlotSeries& one : series) {
    for (double& value : one.y) value *= per_ohm;
  }
  page.figure({{.title = "Resistance",
                .x = {age.label},
                .y = {per_ohm > 1 ? "Resistance / mΩ" : "Resistance / Ω"},
                .series = series}},
              "Each point is at the state of charge and temperature of its measurement. The methods differ in time "
              "scale, so compare only points of one colour.");
}

void add_signals(const ReportedRun& run, HtmlPage& page) {
  page.section("Voltage, current and temperature");
  if (run.row.sample_count == 0) return page.no_data("The run has no samples.");
  std::vector<Envelope> envelopes;
  try {
    const std::vector<Sample> first = read_samples(run.database, run.row.id, 0);
    envelopes = read_envelopes(run.database, run.row.id, first.empty() ? 0 : first[0].time_s,
                               run.row.progress.duration_s + 1e-6, kEnvelopes);
  } catch (const StoreError& error) {
    return page.no_data(sentence_text(std::string("the samples cannot be read: ") + error.what()));
  }
  const std::set<double> breaks_s = breaks_in(envelopes, run);
  const AgeAxis time = run.time_axis();
  const std::vector<PlotMark> faults = fault_marks(run, time.unit_s);
  const auto panel = [&](const char* title, const char* unit, size_t column) {
    return PlotPanel{.title = title,
                     .x = {time.label},
                     .y = {unit},
                     .series = {trace(envelopes, column, breaks_s, time.unit_s)},
                     .marks = faults};
  };
  page.strips(
      {panel("Voltage", "V", 0), panel("Current", "A", 1), panel("Cell temperature", "°C", 2)},
      std::string("Minima and maxima of all samples, so every spike shows. Positive current charges the cell.") +
          (faults.empty() ? "" : " Dashed lines mark faults."));
}

}  // namespace cellbench
