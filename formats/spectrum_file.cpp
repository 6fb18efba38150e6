#include "formats/spectrum_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/repeated_warning.h"
#include "formats/spectrum_table.h"

namespace cellbench {
namespace {

constexpr size_t kMinSweepPoints = 3;
constexpr size_t kMaxSweepPoints = 2000;
/// A meter's own current moves the state of charge less than this from one frequency to the next.
constexpr double kSocStepBetweenSweepsPct = 0.5;

using Row = SpectrumRow;
using Sweep = std::vector<Row>;

bool rises(const Sweep& sweep) { return sweep.back().point.frequency_hz > sweep.front().point.frequency_hz; }

bool soc_steps(const Row& before, const Row& row) {
  return std::abs(row.soc_pct - before.soc_pct) >= kSocStepBetweenSweepsPct;
}

/// A sweep ends where the frequency turns back or the state of charge steps.
std::vector<Sweep> split_sweeps(const std::vector<Row>& rows, const std::string& path, RepeatedWarning* repeated) {
  std::vector<Sweep> sweeps;
  for (const Row& row : rows) {
    if (sweeps.empty() || soc_steps(sweeps.back().back(), row)) {
      sweeps.push_back({row});
      continue;
    }
    Sweep& sweep = sweeps.back();
    const double step_hz = row.point.frequency_hz - sweep.back().point.frequency_hz;
    if (step_hz == 0) {
      if (repeated == nullptr) throw InputError({path, row.line}, "the row repeats the frequency before it");
      repeated->note({path, row.line});
    } else if (sweep.size() == 1 || (step_hz > 0) == rises(sweep)) {
      sweep.push_back(row);
    } else {
      sweeps.push_back({row});
    }
  }
  return sweeps;
}

/// A row out of order looks like the start of a sweep that carries on where the last one stopped.
bool carries_on(const Sweep& before, const Sweep& sweep) {
  const auto distance = [&](const Row& row) {
    return std::abs(std::log(row.point.frequency_hz / sweep.front().point.frequency_hz));
  };
  return !soc_steps(before.back(), sweep.front()) && rises(before) == rises(sweep) &&
         distance(before.back()) < distance(before.front());
}

LabSpectrum to_spectrum(const Sweep& sweep, const SpectrumTable& table) {
  if (sweep.size() < kMinSweepPoints) {
    throw InputError({table.imaginary_column.source, sweep.front().line},
                     fmt::format("the sweep that starts here has fewer than {} frequencies", kMinSweepPoints),
                     "Keep the rows of each sweep together and in order of frequency, or remove these.");
  }
  if (sweep.size() > kMaxSweepPoints) {
    throw InputError(
        {table.imaginary_column.source, sweep.front().line},
        fmt::format("the sweep that starts here has more than the limit of {} frequencies", kMaxSweepPoints));
  }
  LabSpectrum spectrum;
  double sum_c = 0;
  double readings = 0;
  for (const Row& row : sweep) {
    spectrum.points.push_back(row.point);
    if (!known(spectrum.soc_pct)) spectrum.soc_pct = row.soc_pct;
    if (!known(row.temperature_c)) continue;
    sum_c += row.temperature_c;
    ++readings;
  }
  if (readings > 0) spectrum.temperature_c = sum_c / readings;
  if (rises(sweep)) std::ranges::reverse(spectrum.points);
  table.check_sign(spectrum.points, sweep.front().line);
  return spectrum;
}

}  // namespace

std::vector<LabSpectrum> read_spectrum_file(const InputFile& file, const ReadOptions& options, FileReport* report) {
  SpectrumTable table = read_spectrum_table(LineReader(file), options);
  RepeatedWarning repeated("the row repeats the frequency before it, and is skipped");
  RepeatedWarning disordered("the frequency turns back only a little, yet a new sweep is taken to start here");
  // A caller that takes no warnings must not lose a row unawares.
  if (report == nullptr && table.first_skipped) throw InputError({*table.first_skipped});
  const std::vector<Sweep> sweeps = split_sweeps(table.rows, file.name, report != nullptr ? &repeated : nullptr);
  std::vector<LabSpectrum> spectra;
  for (size_t i = 0; i < sweeps.size(); ++i) {
    spectra.push_back(to_spectrum(sweeps[i], table));
    if (i > 0 && carries_on(sweeps[i - 1], sweeps[i])) disordered.note({file.name, sweeps[i].front().line});
  }
  if (report != nullptr) {
    *report = std::move(table.report);
    for (const RepeatedWarning* warning : {&repeated, &disordered}) warning->append_to(report->warnings);
  }
  return spectra;
}

}  // namespace cellbench
