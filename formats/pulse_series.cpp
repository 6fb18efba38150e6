// Tables of test pulses that have been cut out of a test: each starts at 0 s and at 0 V.
#include <fmt/format.h>

#include "formats/series_source.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

constexpr double kGapBetweenPulsesS = 600;

enum : size_t { kCheckup, kSoc, kStepTime, kVoltageChange, kCurrent };

std::vector<ColumnSpec> pulse_columns() {
  return {
      {"checkup", Quantity::count, {"checkup", "cycle"}, true},
      {"soc_pct", Quantity::count, {"socpct", "socpercent"}, true},
      {"step_time_s", Quantity::time, {"steptime"}, true},
      {"delta_voltage_v", Quantity::voltage, {"deltavoltage"}, true},
      {"nominal_current_a", Quantity::current, {"nominalcurrent", "current"}, true},
  };
}

class PulseSeries final : public SeriesSource {
 public:
  explicit PulseSeries(LineReader lines) : table_(std::move(lines), pulse_columns()) {}

  bool next(SeriesRow& row) override {
    if (!table_.next_row()) return false;
    table_.required_number(kCheckup);
    const std::optional<int64_t> checkup = table_.integer(kCheckup);
    const double soc_pct = table_.required_number(kSoc);
    const double step_time_s = table_.required_number(kStepTime);
    if (checkup != checkup_ || soc_pct != soc_pct_ || step_time_s < step_time_s_) {
      if (pulses_++ > 0) start_s_ += step_time_s_ + kGapBetweenPulsesS;
      checkup_ = checkup;
      soc_pct_ = soc_pct;
      load_ = fmt::format("pulse at {:g} % SOC", soc_pct);
    }
    step_time_s_ = step_time_s;
    row = {.sample = {start_s_ + step_time_s, table_.number(kVoltageChange), table_.number(kCurrent)},
           .cycle = checkup,
           .step = pulses_,
           .step_type = "pulse",
           .load = load_};
    return true;
  }

  long line() const override { return table_.line(); }

  FileReport report() const override {
    const std::string path = table_.place().source;
    FileReport report{"table of pulses", {path + ": table of pulses"}, table_.warnings()};
    report.warnings.push_back(fmt::format(
        "{}: these are separate pulses, so the voltage counts from the start of each, and the clock is made up, with "
        "{:g} s between them",
        path, kGapBetweenPulsesS));
    return report;
  }

 private:
  TableReader table_;
  std::optional<int64_t> checkup_;
  double soc_pct_ = kUnknown;
  double step_time_s_ = 0;
  double start_s_ = 0;
  int64_t pulses_ = 0;
  std::string load_;
};

}  // namespace

bool is_pulse_table(const FileHead& head) { return head.find_header(pulse_columns()) != nullptr; }

std::unique_ptr<SeriesSource> open_pulse_series(LineReader lines) {
  return std::make_unique<PulseSeries>(std::move(lines));
}

}  // namespace cellbench
