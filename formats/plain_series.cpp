#include "formats/csv_writer.h"
#include "formats/repeated_warning.h"
#include "formats/series_source.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

/// In the year 5138, and in 1973 as milliseconds.
constexpr double kMaxUnixTimeS = 1e11;

enum : size_t { kTime, kVoltage, kCurrent, kTemperature, kAmbient, kUnixTime, kCycle, kStep, kStepType };

std::vector<ColumnSpec> series_columns() {
  return {
      {"test_time_s", Quantity::time, {"testtime", "time", "elapsedtime"}, true},
      {"voltage_v", Quantity::voltage, {"voltage", "cellvoltage"}, true},
      {"current_a", Quantity::current, {"current", "cellcurrent"}, true},
      {"temperature_c",
       Quantity::temperature,
       {"surfacetemperature", "celltemperature", "temperature", "temp", "temperaturet1", "surfacetemperaturet1"}},
      {"ambient_temperature_c", Quantity::temperature, {"ambienttemperature", "ambient", "chambertemperature"}},
      {"unix_time_s", Quantity::time, {"unixtime"}},
      {"cycle", Quantity::count, {"cyclecount", "cycle", "cyclenumber", "cycleindex"}},
      {"step", Quantity::count, {"stepcount", "step", "stepid", "stepindex"}},
      {"step_type", Quantity::text, {"steptype"}},
  };
}

class PlainSeries final : public SeriesSource {
 public:
  explicit PlainSeries(LineReader lines) : table_(std::move(lines), series_columns()) {}

  bool next(SeriesRow& row) override {
    if (!table_.next_row()) return false;
    row.sample = {table_.number(kTime), table_.number(kVoltage), table_.number(kCurrent), table_.number(kTemperature),
                  table_.number(kAmbient)};
    row.utc_s = table_.number(kUnixTime);
    if (row.utc_s > kMaxUnixTimeS) {
      throw InputError(table_.place(kUnixTime), "the date lies thousands of years ahead",
                       "If these are milliseconds, name the column \"unix_time_ms\".");
    }
    row.cycle = count(kCycle);
    row.step = count(kStep);
    row.step_type = without_formula_guard(table_.text(kStepType));
    return true;
  }

  long line() const override { return table_.line(); }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = table_.warnings();
    fractional_count_.append_to(warnings);
    return warnings;
  }

 private:
  /// Not an error, because one of BDF's own reference files has a fractional cycle count.
  std::optional<int64_t> count(size_t column) {
    const double value = table_.number(column);
    const std::optional<int64_t> whole = whole_number(value);
    if (known(value) && !whole) fractional_count_.note(table_.place(column));
    return whole;
  }

  TableReader table_;
  RepeatedWarning fractional_count_{"the count is not a whole number, and is left unknown"};
};

}  // namespace

std::unique_ptr<SeriesSource> open_plain_series(LineReader lines) {
  return std::make_unique<PlainSeries>(std::move(lines));
}

}  // namespace cellbench
