// estimate indicators: the 14 health indicators of a file's voltage.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/resampled_voltage.h"
#include "estimators/indicators/indicators.h"

namespace cellbench {
namespace {

struct IndicatorFlags {
  std::string file;
  ReadOptions reading;
  double rate_hz = 1;
  int64_t segment = 256;
  bool remove_outliers = false;
  bool normalise = false;
  bool spectrum = false;
  bool json = false;
};

int indicators_command(const IndicatorFlags& flags) {
  IndicatorMeter meter{flags.rate_hz, flags.normalise, {static_cast<size_t>(flags.segment)}};
  SeriesReader reader(flags.file, flags.reading);
  const int64_t outliers = resample_voltage(reader, {flags.rate_hz, flags.remove_outliers, "the high frequencies"},
                                            [&](double voltage_v) { meter.push(voltage_v); });
  if (meter.count < IndicatorMeter::kShortest) {
    throw InputError({flags.file}, fmt::format("it gives {} samples at {:g} Hz, and the indicators need {} or more",
                                               meter.count, flags.rate_hz, IndicatorMeter::kShortest));
  }
  const Indicators indicators = meter.indicators();
  if (flags.json || flags.spectrum) {
    Json result = {{"samples", meter.count}, {"rate_hz", flags.rate_hz}, {"outliers_removed", outliers}};
    for (size_t k = 0; k < kIndicatorCount; ++k) result[kIndicatorNames[k]] = indicators[k];
    if (flags.spectrum) {
      const PowerSpectrum spectrum = meter.spectrum();
      result["spectrum"] = {{"spacing_hz", spectrum.spacing_hz}, {"density", spectrum.density}};
    }
    fmt::print("{}\n", to_text(result));
    return 0;
  }
  fmt::print("Indicators of {} voltage samples at {:g} Hz, {}\n", meter.count, flags.rate_hz,
             flags.normalise ? "scaled from 0 to 1" : "in V and V²/Hz");
  if (flags.remove_outliers) fmt::print("Outliers removed: {}\n", outliers);
  for (size_t k = 0; k < kIndicatorCount; ++k) {
    fmt::print("  {:20} {}\n", kIndicatorNames[k],
               known(indicators[k]) ? fmt::format("{:.6g}", indicators[k]) : "not defined");
  }
  return 0;
}

}  // namespace

void add_indicators_command(Subcommand estimate) {
  static IndicatorFlags flags;
  const Subcommand command =
      estimate.add("indicators", "Time and frequency indicators of the voltage", indicators_command, flags);
  command.text("FILE", flags.file, "A time series").required();
  command.number("--rate-hz", flags.rate_hz, 1e-3, 1e4, "Resample to this rate").shows_default();
  command.integer("--segment", flags.segment, 8, 16384, "Samples in a segment of Welch's spectrum").shows_default();
  command.toggle("--remove-outliers", flags.remove_outliers, "Drop lone spikes that the current does not explain");
  command.toggle("--normalise", flags.normalise, "Scale the voltage to run from 0 to 1");
  command.toggle("--spectrum", flags.spectrum, "Print the spectrum too, as JSON");
  command.json(flags.json);
  add_series_flags(command, flags.reading);
}

}  // namespace cellbench
