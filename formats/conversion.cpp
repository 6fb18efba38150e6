#include "formats/conversion.h"

#include <algorithm>

#include "formats/bdf_writer.h"
#include "formats/csv_writer.h"

namespace cellbench {
namespace {

constexpr int kRowsInPiece = 2000;

}  // namespace

Conversion::Conversion(const InputFile& file, const ReadOptions& options, FileContent content) {
  LineReader lines(file);
  const bool chooses = content == FileContent::either;
  if (chooses) content = content_of(lines, options);
  if (content == FileContent::series) {
    if (chooses && options.text("as").empty() && may_hold_spectrum(FileHead(lines)))
      notes_.push_back(file.name + ": it also has columns of impedance. --as spectrum gives those.");
    series_ = std::make_unique<SeriesReader>(std::move(lines), options);
    return;
  }
  spectrum_ = read_spectrum_table(std::move(lines), options);
  Spectrum points;
  for (const SpectrumRow& row : spectrum_.rows) points.push_back(row.point);
  std::ranges::sort(points, std::greater(), &ImpedancePoint::frequency_hz);
  spectrum_.check_sign(points, spectrum_.rows.front().line);
}

/// BDF's step count never falls, whereas a tester's step numbers recur. Numbers that already rise are kept.
void Conversion::count_step(SeriesRow& row) {
  if (!row.step) return;
  const bool recurs = series_->steps_recur();
  if (row.step != file_step_ || (recurs && row.cycle != file_cycle_)) {
    const int64_t next_count = step_count_.value_or(0) + 1;
    step_count_ = recurs ? next_count : step_count_ ? std::max(next_count, *row.step) : *row.step;
  }
  file_step_ = row.step;
  file_cycle_ = row.cycle;
  row.step = step_count_;
}

bool Conversion::advance(std::string* out) {
  if (!series_) return advance_spectrum(out);
  int count = 0;
  for (SeriesRow row; count < kRowsInPiece && series_->next(row); ++count) {
    const Sample& sample = row.sample;
    const std::array values = {sample.time_s, sample.voltage_v, sample.current_a, sample.temperature_c,
                               sample.ambient_c};
    for (size_t i = 0; i < values.size(); ++i) ranges_[i].add(values[i]);
    if (rows_++ == 0 && out != nullptr) append_bdf_header(*out);
    if (out == nullptr) continue;
    count_step(row);
    append_bdf_row(*out, row);
  }
  return count > 0;
}

bool Conversion::advance_spectrum(std::string* out) {
  if (rows_ > 0) return false;
  if (out != nullptr) *out += "Frequency / Hz,Real Impedance / ohm,Imaginary Impedance / ohm\n";
  for (const SpectrumRow& row : spectrum_.rows) {
    const std::array values = {row.point.frequency_hz, row.point.re_ohm, row.point.im_ohm};
    for (size_t i = 0; i < values.size(); ++i) {
      ranges_[i].add(values[i]);
      if (out == nullptr) continue;
      append_csv_number(*out, values[i]);
      *out += i + 1 < values.size() ? ',' : '\n';
    }
    ++rows_;
  }
  return true;
}

void Conversion::skip_rest() {
  while (advance(nullptr)) {
  }
}

FileReport Conversion::report() const {
  FileReport report = series_ ? series_->report() : spectrum_.report;
  report.notes.insert(report.notes.end(), notes_.begin(), notes_.end());
  return report;
}

std::vector<std::pair<std::string, ValueRange>> Conversion::ranges() const {
  static const std::vector<std::string> series_names = {"time_s", "voltage_v", "current_a", "temperature_c",
                                                        "ambient_c"};
  static const std::vector<std::string> spectrum_names = {"frequency_hz", "re_ohm", "im_ohm"};
  const std::vector<std::string>& names = series_ ? series_names : spectrum_names;
  std::vector<std::pair<std::string, ValueRange>> named;
  for (size_t i = 0; i < names.size(); ++i) {
    if (known(ranges_[i].low)) named.emplace_back(names[i], ranges_[i]);
  }
  return named;
}

}  // namespace cellbench
