// estimate eis
#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "daemon/cli/impedance_text.h"
#include "daemon/cli/inputs.h"
#include "estimators/circuit/circuit_fit.h"
#include "estimators/eis/comparison.h"
#include "estimators/eis/online_eis.h"
#include "estimators/eis/under_load.h"
#include "formats/impedance_plot.h"
#include "formats/series_reader.h"
#include "formats/spectrum_file.h"

namespace cellbench {
namespace {

constexpr size_t kMostPlotted = 4;
constexpr double kHighestCellV = 5;
/// A window has to hold a few periods of its lowest frequency.
constexpr double kLeastPeriods = 2;

struct Analysis {
  OnlineEis::Spectra windows;
  double first_voltage_v = kUnknown;
  FileReport reading;
  std::vector<std::string> warnings;
};

Analysis analyse(const Arguments& arguments, const SensorLag& lag) {
  OnlineEis eis({arguments.window_s, arguments.min_hz, arguments.max_hz, arguments.points_per_decade, lag});
  eis.set_soc(known(arguments.soc_pct) ? arguments.soc_pct : 100, arguments.capacity_ah);
  SeriesReader reader(arguments.file, arguments.reading);
  Analysis analysis;
  for (SeriesRow row; reader.next(row);) {
    if (!known(analysis.first_voltage_v)) analysis.first_voltage_v = row.sample.voltage_v;
    eis.push({&row.sample, 1}, analysis.windows);
  }
  eis.finish(analysis.windows);
  for (OnlineSpectrum& window : analysis.windows) {
    if (!known(arguments.capacity_ah)) window.soc_pct = kUnknown;
  }
  analysis.reading = reader.report();
  const OnlineEis::Flaws& flaws = eis.flaws();
  if (flaws.skipped > 0)
    analysis.warnings.push_back(
        fmt::format("{} rows repeat the time before, or hold an overrange, and are left out", flaws.skipped));
  if (flaws.restarts > 0)
    analysis.warnings.push_back(fmt::format(
        "the windows start afresh {} times, at a gap or a change of the sample rate; this method needs a steady one",
        flaws.restarts));
  if (known(arguments.capacity_ah) && flaws.uncounted_gaps > 0)
    analysis.warnings.push_back(fmt::format(
        "no charge is counted across {} long gaps, so the state of charge may be off", flaws.uncounted_gaps));
  if (std::ranges::any_of(analysis.windows,
                          [](const OnlineSpectrum& w) { return w.soc_pct < -10 || w.soc_pct > 110; })) {
    analysis.warnings.emplace_back(
        "the state of charge leaves 0 to 100 %: check --capacity-ah, --soc-pct and the current's sign");
  }
  if (!arguments.lab.empty() && arguments.series == 1 && analysis.first_voltage_v > kHighestCellV) {
    analysis.warnings.emplace_back("this looks like a pack: give --series, for the score under load");
  }
  return analysis;
}

/// The lab's spectra, and which of them is of the same state as a window.
class Lab {
 public:
  explicit Lab(const Arguments& arguments) {
    if (arguments.lab.empty()) return;
    spectra_ = load_spectra(arguments.lab);
    for (LabSpectrum& spectrum : spectra_) {
      if (known(arguments.lab_temperature_c)) spectrum.temperature_c = arguments.lab_temperature_c;
      if (spectra_.size() == 1) continue;
      if (!known(spectrum.soc_pct))
        throw InputError({arguments.lab}, "it holds several spectra, and nothing says which is for which window",
                         "Give it a soc column, or keep one spectrum.");
      if (!known(arguments.capacity_ah))
        throw InputError({"--lab"}, "its spectra are told apart by their state of charge",
                         "Give --capacity-ah, so that the windows have one too.");
    }
  }

  /// Null if there is none.
  const LabSpectrum* match(const OnlineSpectrum& window) const {
    const LabSpectrum* best = nullptr;
    // A temperature that is far off is no obstacle, since a load warms its cell.
    const auto distance = [&](const LabSpectrum& lab) {
      return std::fmax(std::abs(lab.soc_pct - window.soc_pct), 0) +
             std::fmax(std::abs(lab.temperature_c - window.temperature_c), 0);
    };
    for (const LabSpectrum& lab : spectra_) {
      if (!(std::abs(lab.soc_pct - window.soc_pct) > kSameSocPct) &&
          (best == nullptr || distance(lab) < distance(*best)))
        best = &lab;
    }
    return best;
  }

  const EquivalentCircuit& circuit_of(const LabSpectrum& lab) {
    if (!circuits_.contains(&lab)) circuits_[&lab] = fit_circuit(lab.points).circuit;
    return circuits_.at(&lab);
  }

 private:
  std::vector<LabSpectrum> spectra_;
  std::map<const LabSpectrum*, EquivalentCircuit> circuits_;
};

SensorLag calibrated_lag(const Arguments& arguments, const Lab& lab) {
  const Analysis plain = analyse(arguments, {});
  std::vector<std::pair<const OnlineSpectrum*, const Spectrum*>> pairs;
  for (const OnlineSpectrum& window : plain.windows) {
    if (const LabSpectrum* match = lab.match(window)) pairs.emplace_back(&window, &match->points);
  }
  const std::optional<SensorLag> lag = calibrate_lag(pairs);
  if (!lag)
    throw InputError({"--calibrate-lag"},
                     "no window has five valid points that a lab spectrum of its state of charge covers");
  return *lag;
}

bool has_valid_point(const OnlineSpectrum& window) { return std::ranges::any_of(window.points, &OnlinePoint::valid); }

/// A few windows, spread over the file.
void plot(const std::string& path, OnlineEis::Spectra windows, const Lab& lab) {
  const bool any_matched =
      std::ranges::any_of(windows, [&](const OnlineSpectrum& w) { return lab.match(w) != nullptr; });
  std::erase_if(windows, [&](const OnlineSpectrum& w) {
    return !has_valid_point(w) || (any_matched && lab.match(w) == nullptr);
  });
  std::vector<PlottedSpectrum> plotted;
  const size_t count = std::min(kMostPlotted, windows.size());
  for (size_t colour = 0; colour < count; ++colour) {
    const OnlineSpectrum& window = windows[(2 * colour + 1) * windows.size() / (2 * count)];
    PlottedSpectrum online{fmt::format("Online, from {:.0f} s", window.start_s), {}, PlotStyle::markers, colour};
    if (known(window.soc_pct)) online.name += fmt::format(" ({:.0f} % SOC)", window.soc_pct);
    for (const OnlinePoint& point : window.points) {
      if (!point.valid) continue;
      online.points.push_back(point);
      online.uncertainty_ohm.push_back(point.uncertainty_ohm);
    }
    if (const LabSpectrum* match = lab.match(window)) {
      PlottedSpectrum& line = plotted.emplace_back(
          PlottedSpectrum{known(match->soc_pct) ? fmt::format("Lab, {:.0f} % SOC", match->soc_pct) : "Lab",
                          match->points, PlotStyle::line, colour});
      std::erase_if(line.points, [&](const ImpedancePoint& point) {
        return point.frequency_hz < window.points.back().frequency_hz / 2;
      });
    }
    plotted.push_back(std::move(online));
  }
  write_svg(path, impedance_panels(plotted));
}

void print_window(const OnlineSpectrum& window, const Json& described) {
  std::vector<OnlinePoint> valid;
  std::ranges::copy_if(window.points, std::back_inserter(valid), &OnlinePoint::valid);
  fmt::print("{:>9.0f}{:>8}{:>7}{:>9.3f}{:>5} of {:<3}", window.start_s, number_text(window.soc_pct, 1),
             number_text(window.temperature_c, 1), window.mean_current_a, valid.size(), window.points.size());
  if (!valid.empty()) {
    fmt::print("  {:.4g} mOhm at {:.3g} Hz to {:.4g} at {:.3g}", 1e3 * valid.front().re_ohm, valid.front().frequency_hz,
               1e3 * valid.back().re_ohm, valid.back().frequency_hz);
  }
  if (described.contains("score"))
    fmt::print(", {} % from the lab", number_text(number_or_unknown(described["score"]["median_error_pct"]), 1));
  if (described.contains("fit")) fmt::print(", {}", resistances_text(described["fit"]));
  fmt::print("{}{}\n", window.regenerating ? ", regenerating" : "", window.large_signal ? ", large signal" : "");
}

}  // namespace

int estimate_eis_command(const Arguments& arguments) {
  if (arguments.min_hz > arguments.max_hz) throw InputError({"--min-hz"}, "this is above --max-hz");
  if (known(arguments.soc_pct) && !known(arguments.capacity_ah))
    throw InputError({"--soc-pct"}, "it can be counted on only with --capacity-ah");
  if (arguments.min_hz * arguments.window_s < kLeastPeriods) {
    throw InputError({"--min-hz"}, "a window holds less than two of its periods",
                     fmt::format("Give --window-s {:g} or more.", kLeastPeriods / arguments.min_hz));
  }
  Lab lab(arguments);
  const SensorLag lag = arguments.calibrate_lag ? calibrated_lag(arguments, lab)
                                                : SensorLag{arguments.voltage_filter_s, arguments.voltage_delay_s};
  const Analysis analysis = analyse(arguments, lag);
  tell(analysis.reading);
  std::ranges::for_each(analysis.warnings, warn);
  if (analysis.windows.empty()) {
    warn("no window: the file is too short, or sampled too slowly for the lowest frequency. Try a longer --window-s");
  } else if (std::ranges::none_of(analysis.windows, has_valid_point)) {
    warn(
        "no point is valid: the load varies too little, the samples are too slow or uneven for it, or the current's "
        "sign is reversed");
  }
  if (!arguments.svg.empty()) plot(arguments.svg, analysis.windows, lab);

  // Window by window, so that a long file's result is never in memory as JSON.
  fmt::print("{}", arguments.json ? "{\"windows\": [" : "  Start, s  SOC, %  T, °C  Mean, A  Valid       Real part\n");
  ImpedanceScore overall;
  ImpedanceScore under_load;
  for (const OnlineSpectrum& window : analysis.windows) {
    Json described = describe(window);
    if (arguments.fit) described["fit"] = fit_circuit(window);
    if (const LabSpectrum* match = lab.match(window)) {
      described["lab_soc_pct"] = match->soc_pct;
      const auto score = [&](const std::string& suffix, const Spectrum& against, ImpedanceScore& total) {
        ImpedanceScore own;
        own.add(window, against);
        total.add(window, against);
        described["score" + suffix] = own.to_json();
        for (size_t i = 0; i < window.points.size(); ++i)
          described["points"][i]["error" + suffix + "_pct"] = error_pct(window.points[i], against);
      };
      score("", match->points, overall);
      if (known(match->temperature_c)) {
        score(
            "_under_load",
            spectrum_under_load(match->points, lab.circuit_of(*match), match->temperature_c, window, arguments.series),
            under_load);
      }
    }
    arguments.json ? fmt::print("{}\n{}", &window == analysis.windows.data() ? "" : ",", to_text(described))
                   : print_window(window, described);
  }
  Json rest = {{"voltage_filter_s", lag.filter_s}, {"voltage_delay_s", lag.delay_s}};
  for (const auto& [key, total] : {std::pair{"score", &overall}, std::pair{"score_under_load", &under_load}}) {
    if (Json score = total->to_json(); score["points"] != 0) rest[key] = std::move(score);
  }
  if (!arguments.lab.empty() && !rest.contains("score"))
    warn("no window is within 5 points of a lab spectrum's state of charge, and at its frequencies");
  if (arguments.json) {
    fmt::print("\n], {}\n", to_text(rest).substr(1));
    return 0;
  }
  if (arguments.calibrate_lag)
    fmt::print("\nThe voltage's lag: --voltage-filter-s {:.3g} --voltage-delay-s {:.3g}\n", lag.filter_s, lag.delay_s);
  if (rest.contains("score")) fmt::print("\nAgainst the lab: {}\n", score_text(rest["score"]));
  if (rest.contains("score_under_load"))
    fmt::print("At the load's current and temperature: {}\n", score_text(rest["score_under_load"]));
  return 0;
}

}  // namespace cellbench
