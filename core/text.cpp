#include "core/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace cellbench {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (size_t i = 0; i < a.size(); ++i) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replaced = diagonal + (a[i] == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\r", "\n", "\xC2\xA0"}) {
      while (text.starts_with(blank)) text.remove_prefix(blank.size());
      while (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::format("{}", fmt::join(parts, separator));
}

std::vector<std::string> split_fields(std::string_view text, char separator) {
  std::vector<std::string> fields;
  for (size_t start = 0; start <= text.size();) {
    const size_t end = std::min(text.find(separator, start), text.size());
    fields.emplace_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return fields;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
  const std::string typed = lower(word.substr(0, 64));
  const std::string* best = nullptr;
  size_t best_distance = std::max<size_t>(2, typed.size() / 3) + 1;
  for (const std::string& candidate : known) {
    const bool lacks_unit = typed.size() > 2 && candidate.starts_with(typed + "_");
    const size_t distance = lacks_unit ? 1 : edit_distance(typed, lower(candidate));
    if (distance < best_distance && distance < std::max<size_t>(typed.size(), 2)) {
      best_distance = distance;
      best = &candidate;
    }
  }
  if (best != nullptr) return fmt::format("Did you mean \"{}\"?", *best);
  return known.empty() ? "None is defined." : fmt::format("Use one of: {}.", join(known));
}

std::string describe_duration(double duration_s) {
  if (duration_s < 120) return fmt::format("{:.3g} s", duration_s);
  if (duration_s < 2 * 3600) return fmt::format("{:.3g} min", duration_s / 60);
  if (duration_s < 2 * 86400) return fmt::format("{:.3g} h", duration_s / 3600);
  return fmt::format("{:.1f} days", duration_s / 86400);
}

}  // namespace cellbench
