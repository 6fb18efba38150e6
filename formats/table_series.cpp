// A time series in a table of any dialect.
#include <utility>

#include "formats/csv_writer.h"
#include "formats/current_sign.h"
#include "formats/series_source.h"
#include "formats/sign_check.h"
#include "formats/timeline.h"

namespace cellbench {
namespace {

/// How many rows are read ahead to settle a unit or a sign.
constexpr size_t kRowsStudied = 2000;
/// Testers write values such as -327 or -2501 for an input that has no sensor.
constexpr double kColdestC = -200;
constexpr double kHottestC = 2000;

class TableSeries final : public SeriesSource {
 public:
  TableSeries(LineReader lines, SeriesDialect dialect, const ReadOptions& options)
      : dialect_(std::move(dialect)),
        table_(std::move(lines), dialect_.columns, dialect_.layout),
        timeline_(table_, dialect_, options),
        sign_(table_.place(SeriesColumn::current), dialect_, options),
        has_counters_(!dialect_.sign_is_fixed && table_.has(SeriesColumn::charged) &&
                      table_.has(SeriesColumn::discharged)) {
    read_ahead();
    timeline_.study(ahead_);
    sign_.study(ahead_);
  }

  bool next(SeriesRow& row) override {
    if (!take_row()) return finish();
    if (sign_.needs_study(raw_)) {
      ahead_.push_front(raw_);
      read_ahead();
      sign_.study(ahead_);
      take_row();
    }
    timeline_.settle(raw_);
    sign_.settle(raw_);
    check_.add(raw_.row, raw_.line);
    row = raw_.row;
    return true;
  }

  long line() const override { return raw_.line; }
  bool steps_recur() const override { return dialect_.layout.is_export; }

  FileReport report() const override {
    FileReport report = dialect_.report(table_);
    timeline_.add_to(report);
    sign_.add_to(report);
    no_sensor_.append_to(report.notes);
    fractional_count_.append_to(report.warnings);
    if (const std::optional<Problem> doubt = sign_doubt()) report.warnings.push_back(doubt->describe());
    return report;
  }

 private:
  std::optional<Problem> sign_doubt() const {
    return sign_.is_given() ? std::nullopt : check_.doubt(table_.place(SeriesColumn::current));
  }

  /// Where the tester can leave the sign out, and no mode made up for it, this is no accident of the data.
  bool finish() const {
    const std::optional<Problem> doubt = sign_doubt();
    if (doubt && dialect_.sign_is_optional && !has_flows_ && check_.lacks_sign()) throw InputError({*doubt});
    return false;
  }

  bool take_row() {
    if (ahead_.empty()) return read(raw_);
    raw_ = std::move(ahead_.front());
    ahead_.pop_front();
    return true;
  }

  void read_ahead() {
    for (RawRow raw; ahead_.size() < kRowsStudied && read(raw);) ahead_.push_back(raw);
  }

  bool read(RawRow& raw) {
    if (!table_.next_row()) return false;
    SeriesRow& row = raw.row;
    raw.line = table_.line();
    timeline_.read(raw);
    row.sample.voltage_v = table_.number(SeriesColumn::voltage);
    row.sample.current_a = table_.number(SeriesColumn::current);
    row.sample.temperature_c = table_.number(SeriesColumn::temperature);
    row.sample.ambient_c = table_.number(SeriesColumn::ambient);
    row.cycle = count(SeriesColumn::cycle);
    row.step = count(SeriesColumn::step);
    const std::string_view mode = table_.text(SeriesColumn::mode);
    row.step_type.clear();
    if (!mode.empty()) row.step_type.append(without_formula_guard(mode));
    if (dialect_.finish_row) dialect_.finish_row(table_, row);
    for (double* temperature_c : {&row.sample.temperature_c, &row.sample.ambient_c}) {
      if (!dialect_.layout.is_export || !(*temperature_c < kColdestC || *temperature_c > kHottestC)) continue;
      *temperature_c = kUnknown;
      no_sensor_.note(table_.place());
    }
    if (row.step_type != mode_) mode_flow_ = flow_named(mode_ = row.step_type);
    const StatedFlow counted = has_counters_ ? counted_flow(row.sample.current_a) : StatedFlow::unstated;
    raw.flow = mode_flow_ != StatedFlow::unstated ? mode_flow_ : counted;
    has_flows_ = has_flows_ || raw.flow == StatedFlow::charge || raw.flow == StatedFlow::discharge;
    return true;
  }

  /// Which of the two counters has risen since the row before.
  StatedFlow counted_flow(double current_a) {
    const auto rises = [this](size_t column, double& before) {
      const double value = parse_any_number(table_.text(column)).value_or(kUnknown);
      return value > std::exchange(before, value);
    };
    const bool charged = rises(SeriesColumn::charged, charged_);
    const bool discharged = rises(SeriesColumn::discharged, discharged_);
    const bool turned = current_a * std::exchange(current_before_a_, current_a) < 0;
    if (turned || charged == discharged) return StatedFlow::unstated;
    return charged ? StatedFlow::charge : StatedFlow::discharge;
  }

  /// Not an error, because one of BDF's own reference files has a fractional cycle count.
  std::optional<int64_t> count(size_t column) {
    const double value = table_.number(column);
    const std::optional<int64_t> whole = whole_number(value);
    if (known(value) && !whole) fractional_count_.note(table_.place(column));
    return whole;
  }

  SeriesDialect dialect_;
  TableReader table_;
  Timeline timeline_;
  CurrentSign sign_;
  SignCheck check_;
  RawRows ahead_;
  RawRow raw_;

  std::string mode_;
  StatedFlow mode_flow_ = StatedFlow::unstated;
  bool has_flows_ = false;
  bool has_counters_;
  double charged_ = kUnknown;
  double discharged_ = kUnknown;
  double current_before_a_ = 0;
  RepeatedWarning fractional_count_{"the count is not a whole number, and is left unknown"};
  RepeatedWarning no_sensor_{"the temperature is that of an input without a sensor, and is left unknown"};
};

}  // namespace

std::unique_ptr<SeriesSource> open_table_series(LineReader lines, const FileHead& head, const ReadOptions& options) {
  SeriesDialect dialect = series_dialect_of(head);
  dialect.apply(options, head);
  if (dialect.find_table) dialect.find_table(lines, dialect.layout);
  return std::make_unique<TableSeries>(std::move(lines), std::move(dialect), options);
}

}  // namespace cellbench
