#include "drivers/chambers/chamber_replies.h"

#include <cmath>
#include <cstdint>
#include <cstdlib>

using namespace cellbench;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view line(reinterpret_cast<const char*>(data), size);
  const auto type = espec::parse_type(line);
  const auto temperatures = espec::parse_temperatures(line);
  const auto monitor = espec::parse_monitor(line);
  const auto mode = espec::parse_mode(line);
  // A late reply to one query must never pass for the answer to another.
  if (type.has_value() + temperatures.has_value() + monitor.has_value() + mode.has_value() > 1) std::abort();
  if (type && !std::isfinite(type->top_c)) std::abort();
  if (temperatures && !(std::isfinite(temperatures->air_c) && std::isfinite(temperatures->set_point_c))) std::abort();
  if (monitor && (!std::isfinite(monitor->air_c) || monitor->mode.empty() || monitor->alarm_count < 0)) std::abort();
  if (const auto alarms = espec::parse_alarms(line); alarms && alarms->size() > size / 2) std::abort();

  if (const auto reply = simserv::parse_reply(line)) {
    for (const std::string& value : reply->values) {
      if (value.find(simserv::kSeparator) != std::string::npos) std::abort();
    }
  }
  return 0;
}
