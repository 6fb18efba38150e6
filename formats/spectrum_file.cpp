#include "formats/spectrum_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "core/text.h"
#include "formats/repeated_warning.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

constexpr size_t kMaxRows = 200'000;
constexpr size_t kMinSweepPoints = 3;
constexpr size_t kMaxSweepPoints = 2000;
/// A meter's own current moves the state of charge less than this from one frequency to the next.
constexpr double kSocStepBetweenSweepsPct = 0.5;

enum : size_t { kFrequency, kReal, kImaginary, kSoc, kTemperature };

std::vector<ColumnSpec> spectrum_columns() {
  return {
      {"frequency_hz", Quantity::frequency, {"frequency", "freq", "f"}, true},
      {"re_ohm",
       Quantity::impedance,
       {"realimpedance", "impedancereal", "rez", "realz", "zre", "zreal", "realpart", "real", "re"},
       true},
      {"im_ohm",
       Quantity::impedance,
       {"imaginaryimpedance",
        "impedanceimaginary",
        "imz",
        "imagz",
        "zim",
        "zimag",
        "zimg",
        "imaginarypart",
        "imaginary",
        "imag",
        "im",
        "-imaginaryimpedance",
        "-imz",
        "-imagz",
        "-zim",
        "-zimag",
        "-zimg",
        "-imaginary",
        "-imag",
        "-im",
        "minusim",
        "negim"},
       true},
      // A count has no unit, which leaves it to soc_scale() to tell a fraction from a percentage.
      {"soc_pct",
       Quantity::count,
       {"socpct", "socpercent", "stateofchargepct", "stateofchargepercent", "socfraction", "soc", "stateofcharge"}},
      {"temperature_c", Quantity::temperature, {"surfacetemperature", "celltemperature", "temperature", "temp"}},
  };
}

struct Row {
  ImpedancePoint point;
  double soc = kUnknown;  ///< A fraction or a percentage, until the whole column is known.
  double temperature_c = kUnknown;
  long line = 0;
};

using Sweep = std::vector<Row>;

/// -1 for a column that holds the negated imaginary part, as Nyquist plots do.
double imaginary_sign(const Place& column) {
  const std::string& label = column.path;
  const std::string words = join(label_words(label), "");
  if (words.starts_with('-') || words.starts_with("minus") || words.starts_with("neg")) return -1;
  for (size_t at = 1; at + 1 < label.size(); ++at) {
    const auto is_letter = [&](size_t i) { return std::isalpha(static_cast<unsigned char>(label[i])) != 0; };
    if (label[at] == '-' && !is_letter(at - 1) && is_letter(at + 1)) {
      throw InputError(column, "the minus in this label may or may not negate the column",
                       R"(Name it "im_ohm" or "-im_ohm".)");
    }
  }
  return 1;
}

/// What turns the column's values into percent.
double soc_scale(const std::vector<Row>& rows, const Place& column) {
  const std::string words = join(label_words(column.path), "");
  if (words.ends_with("pct") || words.ends_with("percent")) return 1;
  if (words.ends_with("fraction") || words.ends_with('1')) return 100;
  return std::ranges::any_of(rows, [](const Row& row) { return row.soc > 1.5; }) ? 1 : 100;
}

/// With their state of charge in percent.
std::vector<Row> read_rows(TableReader& table, RepeatedWarning* incomplete) {
  const double sign = imaginary_sign(table.place(kImaginary));
  std::vector<Row> rows;
  while (table.next_row()) {
    if (rows.size() == kMaxRows) {
      throw InputError(table.place(), fmt::format("the table has more than the limit of {} rows", kMaxRows));
    }
    const ImpedancePoint point{table.number(kFrequency), table.number(kReal), sign * table.number(kImaginary)};
    // Testers write the rests and pulses between sweeps into the same table, with these three empty or zero.
    const auto blank = [](double value) { return !known(value) || value == 0; };
    if (blank(point.frequency_hz) && blank(point.re_ohm) && blank(point.im_ohm)) continue;
    if (!known(point.frequency_hz) || !known(point.re_ohm) || !known(point.im_ohm)) {
      if (incomplete == nullptr)
        throw InputError(table.place(), "the row lacks its frequency or a part of its impedance");
      incomplete->note(table.place());
      continue;
    }
    if (point.frequency_hz < 1e-9 || point.frequency_hz > 1e9) {
      throw InputError(table.place(kFrequency), "the frequency is not between 1 nHz and 1 GHz");
    }
    if (const double size_ohm = std::hypot(point.re_ohm, point.im_ohm); size_ohm < 1e-9 || size_ohm > 1e9) {
      throw InputError(table.place(), "the impedance is not between 1 nΩ and 1 GΩ",
                       "Remove the row if the meter was out of range.");
    }
    rows.push_back({point, table.number(kSoc), table.number(kTemperature), table.line()});
  }
  Place soc_place = table.place(kSoc);
  const double scale = soc_scale(rows, soc_place);
  for (Row& row : rows) {
    row.soc *= scale;
    if (row.soc < -20 || row.soc > 120) {
      soc_place.line = row.line;
      throw InputError(soc_place, fmt::format("{:g} % is no state of charge", row.soc));
    }
  }
  return rows;
}

bool rises(const Sweep& sweep) { return sweep.back().point.frequency_hz > sweep.front().point.frequency_hz; }

bool soc_steps(const Row& before, const Row& row) { return std::abs(row.soc - before.soc) >= kSocStepBetweenSweepsPct; }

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

/// A cell is capacitive at low frequencies and inductive at high ones, never the other way round.
bool looks_negated(const Spectrum& points) {
  constexpr double kClearPhase = 0.01;
  const auto inductive = [](const ImpedancePoint& p) { return p.im_ohm > kClearPhase * std::abs(p.re_ohm); };
  const auto capacitive = [](const ImpedancePoint& p) { return p.im_ohm < -kClearPhase * std::abs(p.re_ohm); };
  const auto low = std::ranges::find_if(points, [](const ImpedancePoint& p) { return p.frequency_hz <= 10; });
  if (low == points.end()) return inductive(points.back()) && points.back().im_ohm > points.front().im_ohm;
  return std::count_if(low, points.end(), inductive) > 1 + std::count_if(low, points.end(), capacitive);
}

LabSpectrum to_spectrum(const Sweep& sweep, Place imaginary_column) {
  if (sweep.size() < kMinSweepPoints) {
    throw InputError({imaginary_column.source, sweep.front().line},
                     fmt::format("the sweep that starts here has fewer than {} frequencies", kMinSweepPoints),
                     "Keep the rows of each sweep together and in order of frequency, or remove these.");
  }
  if (sweep.size() > kMaxSweepPoints) {
    throw InputError(
        {imaginary_column.source, sweep.front().line},
        fmt::format("the sweep that starts here has more than the limit of {} frequencies", kMaxSweepPoints));
  }
  LabSpectrum spectrum;
  double sum_c = 0;
  double readings = 0;
  for (const Row& row : sweep) {
    spectrum.points.push_back(row.point);
    if (!known(spectrum.soc_pct)) spectrum.soc_pct = row.soc;
    if (!known(row.temperature_c)) continue;
    sum_c += row.temperature_c;
    ++readings;
  }
  if (readings > 0) spectrum.temperature_c = sum_c / readings;
  if (rises(sweep)) std::ranges::reverse(spectrum.points);
  if (looks_negated(spectrum.points)) {
    imaginary_column.line = sweep.front().line;
    throw InputError(
        imaginary_column, "the sweep that starts here is inductive at low frequencies, which no cell is",
        R"(Check the sign: name the column "im_ohm" if capacitive is negative, "-im_ohm" if it is positive.)");
  }
  return spectrum;
}

}  // namespace

std::vector<LabSpectrum> read_spectrum_file(const std::string& path, std::vector<std::string>* warnings) {
  TableReader table(LineReader(path), spectrum_columns());
  RepeatedWarning incomplete("the row lacks its frequency or a part of its impedance, and is skipped");
  RepeatedWarning repeated("the row repeats the frequency before it, and is skipped");
  RepeatedWarning disordered("the frequency turns back only a little, yet a new sweep is taken to start here");
  // A caller that takes no warnings must not lose a row unawares.
  const bool may_skip = warnings != nullptr;
  const std::vector<Sweep> sweeps =
      split_sweeps(read_rows(table, may_skip ? &incomplete : nullptr), path, may_skip ? &repeated : nullptr);
  if (sweeps.empty()) throw InputError({path}, "no row has a frequency and an impedance");
  std::vector<LabSpectrum> spectra;
  for (size_t i = 0; i < sweeps.size(); ++i) {
    spectra.push_back(to_spectrum(sweeps[i], table.place(kImaginary)));
    if (i > 0 && carries_on(sweeps[i - 1], sweeps[i])) disordered.note({path, sweeps[i].front().line});
  }
  if (warnings != nullptr) {
    for (std::string& warning : table.warnings()) warnings->push_back(std::move(warning));
    for (const RepeatedWarning* warning : {&incomplete, &repeated, &disordered}) warning->append_to(*warnings);
  }
  return spectra;
}

}  // namespace cellbench
