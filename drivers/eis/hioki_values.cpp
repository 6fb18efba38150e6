#include "drivers/eis/hioki_values.h"

#include "drivers/links/scpi_link.h"

namespace cellbench::hioki {

double rounded_hz(double frequency_hz) {
  const double steps_per_hz = frequency_hz < 1 ? 100 : frequency_hz < 10 ? 10 : 1;
  return frequency_hz < 100 ? std::round(frequency_hz * steps_per_hz) / steps_per_hz
                            : 10 * std::round(frequency_hz / 10);
}

bool Reading::is_fault() const {
  return !(std::abs(re_ohm) < kFaultValue && std::abs(im_ohm) < kFaultValue && std::abs(voltage_v) < kFaultValue);
}

std::optional<Reading> parse_reading(std::string_view line) {
  std::vector<double> values;
  for (const std::string& part : split_fields(line)) {
    const std::optional<double> value = parse_scpi_number(part);
    if (!value) return std::nullopt;
    values.push_back(*value);
  }
  if (values.size() != 3) return std::nullopt;
  return Reading{values[0], values[1], values[2]};
}

}  // namespace cellbench::hioki
