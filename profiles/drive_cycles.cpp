#include "profiles/drive_cycles.h"

#include <algorithm>
#include <stdexcept>

#include "core/embedded.h"
#include "core/text.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_cycles();

namespace {

constexpr double kKmPerMile = 1.609344;

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return trim(line);
}

double table_number(std::string_view field) {
  const std::optional<double> number = parse_number(field);
  if (!number) throw std::logic_error("a built-in drive cycle is damaged");
  return *number;
}

}  // namespace

std::optional<LoadTrace> built_in_cycle(std::string_view name) {
  const EmbeddedFile* file = find_by_stem(embedded_cycles(), name);
  if (file == nullptr) return std::nullopt;
  LoadTrace trace{std::string(file->stem())};
  std::string_view text = file->content;
  const double to_kmh = take_line(text).ends_with("mph") ? kKmPerMile : 1;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const size_t comma = line.find(',');
    trace.time_s.push_back(table_number(line.substr(0, comma)));
    trace.speed_kmh.push_back(table_number(line.substr(comma + 1)) * to_kmh);
  }
  return trace;
}

std::vector<std::string> built_in_cycle_names() { return stems_of(embedded_cycles()); }

bool asks_for_wltc_class(std::string_view name) {
  const std::string word = lower(trim(name));
  return word == "wltc" || word == "wltp";
}

bool is_cycle_name(std::string_view name) {
  return asks_for_wltc_class(name) || find_by_stem(embedded_cycles(), name) != nullptr;
}

}  // namespace cellbench
