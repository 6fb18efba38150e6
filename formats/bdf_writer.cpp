#include "formats/bdf_writer.h"

#include <fmt/format.h>

#include "formats/csv_writer.h"

namespace cellbench {
namespace {

void append_count(std::string& out, const std::optional<int64_t>& count) {
  if (!count) return;
  const fmt::format_int digits(*count);
  out.append(digits.data(), digits.size());
}

}  // namespace

void append_bdf_header(std::string& out) {
  out +=
      "Test Time / s,Voltage / V,Current / A,Unix Time / s,Cycle Count / 1,Step Count / 1,Step Type,"
      "Surface Temperature / degC,Ambient Temperature / degC\n";
}

void append_bdf_row(std::string& out, const SeriesRow& row) {
  for (const double value : {row.sample.time_s, row.sample.voltage_v, row.sample.current_a, row.utc_s}) {
    append_csv_number(out, value);
    out += ',';
  }
  append_count(out, row.cycle);
  out += ',';
  append_count(out, row.step);
  out += ',';
  append_csv_text(out, row.step_type);
  out += ',';
  append_csv_number(out, row.sample.temperature_c);
  out += ',';
  append_csv_number(out, row.sample.ambient_c);
  out += '\n';
}

}  // namespace cellbench
