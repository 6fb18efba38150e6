// Nyquist plots and differential voltage.
#include <fmt/format.h>

#include <algorithm>

#include "daemon/report/sections.h"
#include "daemon/store/spectra.h"
#include "estimators/eis/comparison.h"
#include "formats/impedance_plot.h"

namespace cellbench {
namespace {

constexpr size_t kMostCurves = 6;
constexpr size_t kMostComparisons = 4;
/// Looking for a lab spectrum's online partner goes through all windows.
constexpr size_t kMostPartnersSought = 24;
/// The knees, outside these, would flatten the rest of a plot.
constexpr double kLowSocPct = 20;
constexpr double kHighSocPct = 92;

std::string state_text(const std::string& when, double soc_pct) {
  return known(soc_pct) ? when + ", " + fixed_text(soc_pct, 0) + " % SOC" : when;
}

std::string name_of(const CheckpointRecord& checkpoint) {
  return state_text(fmt::format("No. {}, cycle {}", checkpoint.number, checkpoint.cycle), checkpoint.soc_pct);
}

Spectrum lab_points(const ReportedRun& run, const CheckpointRecord& checkpoint) {
  const Json stored = list_of_run(run.database, "checkpoints", run.row.id, {checkpoint.number - 1, 1});
  Spectrum spectrum;
  for (const Json& point : stored.at(0)["points"]) {
    if (point.contains("re_ohm") && point.contains("im_ohm"))
      spectrum.push_back({point["frequency_hz"], point["re_ohm"], point["im_ohm"]});
  }
  return spectrum;
}

PlottedSpectrum valid_points(const OnlineSpectrum& online, const std::string& name, size_t colour) {
  PlottedSpectrum plotted{.name = name, .style = PlotStyle::markers, .colour = colour};
  for (const OnlinePoint& point : online.points) {
    if (!point.valid) continue;
    plotted.points.push_back({point.frequency_hz, point.re_ohm, point.im_ohm});
    plotted.uncertainty_ohm.push_back(point.uncertainty_ohm);
  }
  return plotted;
}

PlotPanel nyquist(const std::string& title, const std::vector<PlottedSpectrum>& spectra) {
  PlotPanel panel = impedance_panels(spectra)[0];
  panel.title = title;
  return panel;
}

void add_lab_spectra(const ReportedRun& run, const std::vector<CheckpointRecord>& lab, HtmlPage& page) {
  std::vector<PlottedSpectrum> spectra;
  for (const CheckpointRecord& checkpoint : spread_out(lab, kMostCurves))
    spectra.push_back({name_of(checkpoint), lab_points(run, checkpoint), PlotStyle::line_and_markers, spectra.size()});
  page.figure({nyquist("Lab spectra", spectra)},
              fmt::format("{} of the {} that an impedance meter measured, on equal axes.", spectra.size(), lab.size()));
}

/// False if no lab spectrum has an online one of the same state.
bool add_comparisons(const ReportedRun& run, const std::vector<CheckpointRecord>& lab, HtmlPage& page) {
  std::vector<PlotPanel> panels;
  TextTable table{{{"Lab spectrum"},
                   {"T / °C", true},
                   {"Online window starts", true},
                   {"Valid points", true},
                   {"Median error / %", true}}};
  for (const CheckpointRecord& checkpoint : spread_out(lab, kMostPartnersSought)) {
    const auto online = nearest_online_spectrum(run.database, run.row.id, checkpoint, kSameSocPct, kSameTemperatureC);
    if (!online) continue;
    const Spectrum points = lab_points(run, checkpoint);
    panels.push_back(nyquist(name_of(checkpoint), {{"Lab", points, PlotStyle::line, 12},
                                                   valid_points(*online, "Online, from the load", 1)}));
    ImpedanceScore errors;
    errors.add(*online, points);
    const Json score = errors.to_json();
    table.rows.push_back({name_of(checkpoint), fixed_text(checkpoint.temperature_c, 1), run_time_text(online->start_s),
                          to_text(score["valid_points"]) + " of " + to_text(score["points"]),
                          fixed_text(number_at(score, "median_error_pct"), 1)});
  }
  page.figure(spread_out(panels, kMostComparisons),
              "Online over lab, on equal axes: the valid points of the nearest window at the same state of charge and "
              "temperature, with their uncertainty.");
  page.table(table);
  return !panels.empty();
}

void add_online_spectra(const ReportedRun& run, const std::vector<double>& starts_s, HtmlPage& page) {
  std::vector<PlottedSpectrum> spectra;
  for (const double start_s : spread_out(starts_s, kMostCurves)) {
    const OnlineSpectrum online =
        read_online_spectra(run.database, run.row.id, std::nextafter(start_s, -kUnlimited), 1).at(0);
    spectra.push_back(valid_points(online, state_text(run_time_text(start_s), online.soc_pct), spectra.size()));
  }
  page.figure(
      {nyquist("Online spectra", spectra)},
      fmt::format("The valid points of {} of {}, worked out from the load itself, on equal axes. No lab spectrum "
                  "of the same state checks them.",
                  spectra.size(), count_text(std::ssize(starts_s), "window")));
}

PlotSeries slope_curve(const Json& leg, size_t colour) {
  const Json& curves = leg["result"]["curves"];
  const Json& curve = curves.contains("circuit_corrected") ? curves["circuit_corrected"] : curves["bin_averaged"];
  PlotSeries series{.name = fmt::format("Cycle {}, step {}", to_text(leg["cycle"]), to_text(leg["step"])),
                    .colour = colour};
  for (size_t i = 0; i < curve["soc_pct"].size(); ++i) {
    const double soc_pct = number_or_unknown(curve["soc_pct"][i]);
    if (soc_pct >= kLowSocPct && soc_pct <= kHighSocPct)
      add_point(series, soc_pct, 1e3 * number_or_unknown(curve["slope_v_per_pct"][i]));
  }
  return series;
}

}  // namespace

void add_nyquist(const ReportedRun& run, HtmlPage& page) {
  page.section("Impedance");
  std::vector<CheckpointRecord> lab;
  for (const CheckpointRecord& checkpoint : run.checkpoints) {
    if (checkpoint.kind == "eis" && checkpoint.flag.empty()) lab.push_back(checkpoint);
  }
  std::vector<double> starts_s;
  for (Rows rows =
           run.database.query("SELECT start_s FROM online_spectra WHERE run_id = ? ORDER BY start_s", run.row.id);
       rows.next();)
    starts_s.push_back(rows.real(0));
  if (lab.empty() && starts_s.empty())
    return page.no_data("There is no spectrum for a Nyquist plot. An EIS checkpoint or a dynamic load gives one.");
  if (!lab.empty()) add_lab_spectra(run, lab, page);
  if (starts_s.empty()) return page.no_data("There is no online spectrum. It needs a dynamic load.");
  if (!add_comparisons(run, lab, page)) add_online_spectra(run, starts_s, page);
}

void add_dva(const ReportedRun& run, HtmlPage& page) {
  page.section("Differential voltage (DVA)");
  const AgeAxis age = run.age_axis();
  std::vector<int64_t> discharges;
  std::vector<int64_t> charges;
  PlotSeries peaks{.name = "Peak in cycling", .style = PlotStyle::markers, .colour = 11, .weight = 0.8};
  PlotSeries checkpoint_peaks{.name = "Peak in a checkpoint", .style = PlotStyle::markers, .colour = 9, .weight = 1.4};
  int64_t count = 0;
  std::map<bool, std::string> last_reasons;
  for_each_row(run.database, "dva", run.row.id, [&](const Json& leg) {
    const Json& result = leg["result"];
    ++count;
    const bool has_slope = result["curves"].contains("circuit_corrected") || result["curves"].contains("bin_averaged");
    if (has_slope && !leg["checkpoint"].is_null())
      (result["to_soc_pct"] < result["from_soc_pct"] ? discharges : charges).push_back(leg["step"]);
    if (!result["reliable"].get<bool>()) last_reasons[leg["checkpoint"].is_null()] = result["reason"];
    add_point(leg["checkpoint"].is_null() ? peaks : checkpoint_peaks, age.of(leg["cycle"], leg["start_s"]),
              number_at(result, "peak_soc_pct"));
  });
  if (count == 0)
    return page.no_data("Nothing has been analysed. DVA needs a long discharge from a known state of charge.");
  PlotPanel slopes{.title = discharges.empty() ? "Checkpoints' charges" : "Checkpoints' discharges",
                   .x = {"SOC / %"},
                   .y = {"dV/dSOC / mV per %"}};
  for (const int64_t step : spread_out(discharges.empty() ? charges : discharges, kMostCurves))
    slopes.series.push_back(
        slope_curve(list_of_run(run.database, "dva", run.row.id, {step - 1, 1}).at(0), slopes.series.size()));
  const size_t reliable = peaks.x.size() + checkpoint_peaks.x.size();
  std::string verdict = fmt::format("A reliable peak was found in {} of {}.", reliable, count_text(count, "sweep"));
  for (const auto& [in_cycling, reason] : last_reasons)
    verdict +=
        sentence_text(fmt::format(" The last {} without one: {}", in_cycling ? "other sweep" : "checkpoint", reason));
  if (reliable == 0 && slopes.series.empty()) return page.no_data(verdict);
  page.figure({slopes,
               {.title = "Position of the peak",
                .x = {age.label},
                .y = {.label = "SOC / %", .least_span = 5},
                .series = {peaks, checkpoint_peaks}}},
              verdict);
}

}  // namespace cellbench
