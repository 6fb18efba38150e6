#include "formats/spectrum_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/text.h"
#include "formats/repeated_warning.h"
#include "formats/table_dialect.h"

namespace cellbench {
namespace {

constexpr size_t kMaxRows = 200'000;

/// -1 for a column that holds the negated imaginary part, as Nyquist plots do.
double imaginary_sign(const Place& column) {
  const std::string& label = column.path;
  const std::string words = join(label_words(label), "");
  if (words.starts_with('-') || words.starts_with("minus") || words.starts_with("neg")) return -1;
  for (size_t at = 1; at + 1 < label.size(); ++at) {
    const auto is_letter = [&](size_t i) { return std::isalpha(static_cast<unsigned char>(label[i])) != 0; };
    if (label[at] == '-' && !is_letter(at - 1) && is_letter(at + 1)) {
      throw InputError(column, "the minus in this label may or may not negate the column",
                       "Give --capacitive negative or --capacitive positive.");
    }
  }
  return 1;
}

/// What turns the column's values into percent.
double soc_scale(const std::vector<SpectrumRow>& rows, const Place& column) {
  const std::string words = join(label_words(column.path), "");
  if (words.ends_with("pct") || words.ends_with("percent")) return 1;
  if (words.ends_with("fraction") || words.ends_with('1')) return 100;
  return std::ranges::any_of(rows, [](const SpectrumRow& row) { return row.soc_pct > 1.5; }) ? 1 : 100;
}

ImpedancePoint read_point(TableReader& table, bool is_polar, double sign) {
  const double frequency_hz = table.number(SpectrumColumn::frequency);
  const double first = table.number(SpectrumColumn::real);
  const double second = sign * table.number(SpectrumColumn::imaginary);
  if (!is_polar) return {frequency_hz, first, second};
  if (first < 0) throw InputError(table.place(SpectrumColumn::real), "a magnitude cannot be negative");
  if (std::abs(second) > 360) {
    throw InputError(table.place(SpectrumColumn::imaginary), "the phase is more than a full turn",
                     "Give --phase-unit deg or --phase-unit rad.");
  }
  const double phase_rad = second * std::numbers::pi / 180;
  return {frequency_hz, first * std::cos(phase_rad), first * std::sin(phase_rad)};
}

/// No cell is almost purely reactive over most of a sweep, but a phase or another unit makes it look so.
bool is_mostly_reactive(const std::vector<SpectrumRow>& rows) {
  const auto reactive = [](const SpectrumRow& row) {
    return std::abs(row.point.im_ohm) > 10 * std::abs(row.point.re_ohm);
  };
  return 2 * std::ranges::count_if(rows, reactive) > std::ssize(rows);
}

/// With their state of charge in percent.
std::vector<SpectrumRow> read_rows(TableReader& table, bool is_polar, double sign, RepeatedWarning& incomplete) {
  std::vector<SpectrumRow> rows;
  while (table.next_row()) {
    if (rows.size() == kMaxRows) {
      throw InputError(table.place(), fmt::format("the table has more than the limit of {} rows", kMaxRows));
    }
    const ImpedancePoint point = read_point(table, is_polar, sign);
    // Testers write the rests and pulses between sweeps into the same table, with these three empty or zero.
    const auto blank = [](double value) { return !known(value) || value == 0; };
    if (blank(point.frequency_hz) && blank(point.re_ohm) && blank(point.im_ohm)) continue;
    if (blank(point.frequency_hz) || !known(point.re_ohm) || !known(point.im_ohm)) {
      incomplete.note(table.place());
      continue;
    }
    if (point.frequency_hz < 1e-9 || point.frequency_hz > 1e9) {
      throw InputError(table.place(SpectrumColumn::frequency), "the frequency is not between 1 nHz and 1 GHz");
    }
    if (const double size_ohm = std::hypot(point.re_ohm, point.im_ohm); size_ohm < 1e-9 || size_ohm > 1e9) {
      throw InputError(table.place(), "the impedance is not between 1 nΩ and 1 GΩ",
                       "Remove the row if the meter was out of range.");
    }
    rows.push_back({point, table.number(SpectrumColumn::soc), table.number(SpectrumColumn::temperature), table.line()});
  }
  Place soc_place = table.place(SpectrumColumn::soc);
  const double scale = soc_scale(rows, soc_place);
  for (SpectrumRow& row : rows) {
    row.soc_pct *= scale;
    if (row.soc_pct < -20 || row.soc_pct > 120) {
      soc_place.line = row.line;
      throw InputError(soc_place, fmt::format("{:g} % is no state of charge", row.soc_pct));
    }
  }
  return rows;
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

/// Between its sweeps, a tester's table has rows without a frequency, or that repeat the last result.
bool is_mostly_sweeps(LineReader preview, const SpectrumDialect& dialect) {
  long balance = 0;
  double before_ohm = kUnknown;
  try {
    for (TableReader table(std::move(preview), dialect.columns, dialect.layout); table.next_row();) {
      const double re_ohm = table.number(SpectrumColumn::real);
      balance += re_ohm != std::exchange(before_ohm, re_ohm) && table.number(SpectrumColumn::frequency) > 0 ? 1 : -1;
    }
  } catch (const InputError&) {
    // Whichever reader is chosen meets the same fault, and reports it.
  }
  return balance >= 0;
}

}  // namespace

void SpectrumTable::check_sign(const Spectrum& points, long line) const {
  if (sign_is_known || !looks_negated(points)) return;
  throw InputError(
      {imaginary_column.source, line, imaginary_column.path},
      "the sweep that starts here is inductive at low frequencies, which no cell is",
      "Give the sign that a capacitive part has in the file: --capacitive negative or --capacitive positive.");
}

SpectrumTable read_spectrum_table(LineReader lines, const ReadOptions& options) {
  const FileHead head(lines);
  SpectrumDialect dialect = spectrum_dialect_of(head, options);
  dialect.apply(options, head);
  if (dialect.find_table) dialect.find_table(lines, dialect.layout);
  TableReader table(std::move(lines), dialect.columns, dialect.layout);
  const std::optional<size_t> capacitive = options.choice("capacitive", {"negative", "positive"});
  SpectrumTable result{.imaginary_column = table.place(SpectrumColumn::imaginary),
                       .sign_is_known = capacitive || dialect.layout.is_export};
  const double sign = !capacitive ? imaginary_sign(result.imaginary_column) : *capacitive == 0 ? 1 : -1;
  RepeatedWarning incomplete("the row lacks its frequency or a part of its impedance, and is skipped");
  result.rows = read_rows(table, dialect.is_polar, sign, incomplete);
  if (result.rows.empty()) throw InputError({table.place().source}, "no row has a frequency and an impedance");
  if (sign < 0) {
    dialect.notes.push_back(fmt::format("the file holds the negated {}, which gets its true sign back",
                                        dialect.is_polar ? "phase" : "imaginary part"));
  }
  result.report = dialect.report(table);
  if (!dialect.is_polar && is_mostly_reactive(result.rows)) {
    const Problem doubt{result.imaginary_column, "in most rows this is over ten times the real part, unlike any cell",
                        "Check its unit. If it is a phase, give --magnitude-column and --phase-column."};
    result.report.warnings.push_back(doubt.describe());
  }
  incomplete.append_to(result.report.warnings);
  result.first_skipped = incomplete.first();
  return result;
}

bool may_hold_spectrum(const FileHead& head) {
  const SpectrumDialect dialect = spectrum_dialect_of(head);
  return dialect.holds_no_series || head.find_header(dialect.columns) != nullptr;
}

FileContent content_of(LineReader& lines, const ReadOptions& options) {
  if (const std::optional<size_t> given = options.choice("as", {"series", "spectrum"}))
    return static_cast<FileContent>(*given);
  for (const ReadSetting& setting : read_settings()) {
    if (setting.of != FileContent::either && setting.name.ends_with("-column") && !options.text(setting.name).empty())
      return setting.of;
  }
  const FileHead head(lines);
  const SpectrumDialect dialect = spectrum_dialect_of(head);
  if (!may_hold_spectrum(head)) {
    // The reader that comes closer explains what is missing.
    const bool nearly = head.find_header(dialect.columns, 1) != nullptr &&
                        head.find_header(series_dialect_of(head).columns, 1) == nullptr;
    return nearly ? FileContent::spectrum : FileContent::series;
  }
  if (dialect.holds_no_series || head.find_header(series_dialect_of(head).columns) == nullptr)
    return FileContent::spectrum;
  return is_mostly_sweeps(lines.preview(), dialect) ? FileContent::spectrum : FileContent::series;
}

}  // namespace cellbench
