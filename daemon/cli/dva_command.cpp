// estimate dva: differential voltage analysis of a recorded file.
#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "core/json.h"
#include "daemon/cli/inputs.h"
#include "estimators/dva/dva.h"
#include "formats/series_reader.h"
#include "formats/spectrum_file.h"
#include "formats/svg_plot.h"

namespace cellbench {
namespace {

/// The knees, outside these, would flatten the rest of a plot.
constexpr double kPlotLowPct = 20;
constexpr double kPlotHighPct = 92;

DvaStream read_stream(const std::string& path, const DvaSettings& settings, const ReadOptions& options = {}) {
  DvaStream stream(settings);
  SeriesReader reader(path, options);
  for (SeriesRow row; reader.next(row);) stream.push({&row.sample, 1});
  tell(reader.report());
  return stream;
}

/// The median over the file's sweeps, since R0 hardly changes with SOC away from the ends.
double lab_r0_ohm(const std::string& path) {
  std::vector<double> intercepts_ohm;
  for (const LabSpectrum& spectrum : load_spectra(path)) {
    if (const double r0_ohm = intercept_ohm(spectrum.points); r0_ohm > 0) intercepts_ohm.push_back(r0_ohm);
  }
  if (intercepts_ohm.empty()) {
    throw InputError({path}, "none of its spectra crosses the real axis", "Give the resistance with --r0-ohm.");
  }
  std::ranges::sort(intercepts_ohm);
  return intercepts_ohm[intercepts_ohm.size() / 2];
}

PlotSeries plot_series(const char* name, size_t colour, const DvaCurve& curve, double y_scale, double low_x,
                       double high_x) {
  PlotSeries series{.colour = colour};
  for (size_t k = 0; k < curve.x.size(); ++k) {
    if (curve.x[k] < low_x || curve.x[k] > high_x) continue;
    series.x.push_back(curve.x[k]);
    series.y.push_back(y_scale * curve.y[k]);
  }
  if (!series.x.empty()) series.name = name;
  return series;
}

std::vector<PlotPanel> plot_panels(const DvaResult& result, double capacity_ah) {
  const DvaCurves& curves = result.curves;
  const auto slope = [](const char* name, size_t colour, const DvaCurve& curve) {
    return plot_series(name, colour, curve, 1e3, kPlotLowPct, kPlotHighPct);
  };
  std::vector<PlotPanel> panels = {
      {.title = result.reliable ? "dV/dSOC" : "dV/dSOC: no reliable peak",
       .x = {"SOC, %"},
       .y = {"dV/dSOC, mV/%"},
       .series = {slope("Bin-averaged", 1, curves.bin_averaged), slope("Signal-filtered", 2, curves.signal_filtered),
                  slope("Reference", 3, curves.reference), slope("Circuit-corrected", 0, curves.circuit_corrected)}}};
  if (result.reliable) panels[0].marks = {{result.peak_soc_pct, fmt::format("{:.1f} %", result.peak_soc_pct)}};
  if (curves.dq_dv.x.empty()) return panels;
  const std::vector<double>& voltages_v = curves.dq_dv.x;
  const size_t knee = voltages_v.size() / 20;
  const double ah_per_pct = capacity_ah / 100;
  panels.push_back({.title = "dV/dQ",
                    .x = {"Charge, Ah"},
                    .y = {"dV/dQ, V/Ah"},
                    .series = {plot_series("Steady current", 4, curves.dv_dq, 1, kPlotLowPct * ah_per_pct,
                                           kPlotHighPct * ah_per_pct)}});
  panels.push_back({.title = "dQ/dV",
                    .x = {"Voltage, V"},
                    .y = {"dQ/dV, Ah/V"},
                    .series = {plot_series("Steady current", 4, curves.dq_dv, 1, voltages_v[knee],
                                           voltages_v[voltages_v.size() - 1 - knee])}});
  return panels;
}

void print_result(const DvaResult& result) {
  if (result.reliable) {
    fmt::print("Reliable: dV/dSOC peaks at {:.1f} % SOC\n", result.peak_soc_pct);
  } else {
    fmt::print("Unreliable: no peak of dV/dSOC can be trusted\n");
  }
  const auto line = [](const char* label, const std::string& text) { fmt::print("  {:<17}{}\n", label, text); };
  const auto peak = [&](const char* label, double soc_pct, const char* note) {
    if (known(soc_pct)) line(label, fmt::format("{:.1f} % SOC{}", soc_pct, note));
  };
  line("Because", result.reason);
  line("Analysed", fmt::format("{} to {} % SOC", std::lround(result.from_soc_pct), std::lround(result.to_soc_pct)));
  if (known(result.r0_ohm)) line("R0", fmt::format("{:.3g} mΩ", 1e3 * result.r0_ohm));
  peak("Bin-averaged", result.bin_averaged_peak_soc_pct, ", unchecked");
  peak("Signal-filtered", result.signal_filtered_peak_soc_pct, ", unchecked");
  peak("Reference peak", result.reference_peak_soc_pct, "");
  if (known(result.soc_correction_pct)) {
    line("SOC correction", fmt::format("{:+.1f} points", result.soc_correction_pct));
  }
  if (known(result.capacity_ah)) {
    line("Capacity", fmt::format("{:#.4g} ± {:.2g} Ah", result.capacity_ah, result.capacity_uncertainty_ah));
  }
}

}  // namespace

int estimate_dva_command(const Arguments& arguments) {
  const double r0_ohm = arguments.lab.empty() ? arguments.r0_ohm : lab_r0_ohm(arguments.lab);
  std::optional<OcvReference> reference;
  if (!arguments.reference.empty()) {
    reference = OcvReference::from_sweep(read_stream(arguments.reference, {arguments.capacity_ah}).sweep(),
                                         arguments.reference);
  }
  const DvaResult result =
      read_stream(arguments.file, {arguments.capacity_ah, arguments.soc_pct, r0_ohm}, arguments.reading)
          .result(reference ? &*reference : nullptr);
  if (!arguments.svg.empty()) write_svg(arguments.svg, plot_panels(result, arguments.capacity_ah));
  if (arguments.json) {
    fmt::print("{}\n", to_text(dva_json(result)));
  } else {
    print_result(result);
  }
  return 0;
}

}  // namespace cellbench
