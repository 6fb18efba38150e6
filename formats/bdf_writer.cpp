#include "formats/bdf_writer.h"

#include <fmt/format.h>

#include <array>
#include <charconv>

#include "formats/csv_writer.h"

namespace cellbench {
namespace {

void append_count(std::string& out, const std::optional<int64_t>& count) {
  if (!count) return;
  const fmt::format_int digits(*count);
  out.append(digits.data(), digits.size());
}

/// The same text as `append_csv_number`, but several times faster for a value of few decimals, as stored samples are.
/// A decimal of up to 15 digits that reads back as the value is the shortest that does, once its last zeros are gone.
template <uint64_t kCountsPerUnit>
bool append_short_decimal(std::string& out, double value) {
  constexpr auto kScale = static_cast<double>(kCountsPerUnit);
  const double size = std::abs(value);
  if (!(size * kScale < 1e15)) return false;
  const auto count = static_cast<uint64_t>(std::rint(size * kScale));
  if (static_cast<double>(count) / kScale != size) return false;
  std::array<char, 32> text;
  char* end = text.data();
  if (value < 0) *end++ = '-';
  end = std::to_chars(end, text.end(), count / kCountsPerUnit).ptr;
  if (count % kCountsPerUnit != 0) {
    // A leading 1 keeps the fraction's first zeros, and holds the place of the point.
    char* point = end;
    end = std::to_chars(point, text.end(), kCountsPerUnit + count % kCountsPerUnit).ptr;
    *point = '.';
    while (end[-1] == '0') --end;
  }
  out.append(text.data(), static_cast<size_t>(end - text.data()));
  return true;
}

void append_measurement(std::string& out, double value) {
  if (append_short_decimal<1'000>(out, value) || append_short_decimal<1'000'000>(out, value) ||
      append_short_decimal<1'000'000'000>(out, value)) {
    return;
  }
  append_csv_number(out, value);
}

}  // namespace

void append_bdf_header(std::string& out) {
  out +=
      "Test Time / s,Voltage / V,Current / A,Unix Time / s,Cycle Count / 1,Step Count / 1,Step Type,"
      "Surface Temperature / degC,Ambient Temperature / degC\n";
}

void append_bdf_row(std::string& out, const SeriesRow& row) {
  for (const double value : {row.sample.time_s, row.sample.voltage_v, row.sample.current_a, row.utc_s}) {
    append_measurement(out, value);
    out += ',';
  }
  append_count(out, row.cycle);
  out += ',';
  append_count(out, row.step);
  out += ',';
  append_csv_text(out, row.step_type);
  out += ',';
  append_measurement(out, row.sample.temperature_c);
  out += ',';
  append_measurement(out, row.sample.ambient_c);
  out += '\n';
}

}  // namespace cellbench
