#include "daemon/report/sections.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/clock.h"

namespace cellbench {
namespace {

constexpr int64_t kFewestCyclesOnAxis = 10;

}  // namespace

AgeAxis ReportedRun::time_axis() const {
  if (row.progress.duration_s >= 4 * 86400) return {"Time / days", 86400};
  if (row.progress.duration_s >= 3 * 3600) return {"Time / h", 3600};
  return row.progress.duration_s >= 300 ? AgeAxis{"Time / min", 60} : AgeAxis{"Time / s", 1};
}

AgeAxis ReportedRun::age_axis() const {
  return row.progress.cycles >= kFewestCyclesOnAxis ? AgeAxis{"Cycle"} : time_axis();
}

std::string ReportedRun::charge_text(double charge_ah) const {
  const double decimals = std::clamp(4 - std::floor(std::log10(per_ah() * row.rated_ah)), 1.0, 9.0);
  return fixed_text(per_ah() * charge_ah, static_cast<int>(decimals));
}

double number_at(const Json& object, const char* key) {
  double value = kUnknown;
  read_field(object, key, value);
  return value;
}

std::string fixed_text(double value, int decimals) {
  if (!std::isfinite(value)) return "–";
  const std::string digits = fmt::format("{:.{}f}", std::abs(value), decimals);
  return value < 0 && digits.find_first_not_of("0.") != std::string::npos ? "−" + digits : digits;
}

std::string count_text(int64_t count, const std::string& noun) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits + " " + noun + (count == 1 ? "" : "s");
}

std::string date_text(double utc_s) {
  std::string text = format_utc(utc_s);
  std::replace(text.begin(), text.end(), 'T', ' ');
  std::erase(text, 'Z');
  return text;
}

std::string run_time_text(double time_s) {
  if (!(time_s >= 0)) return fixed_text(time_s, 0) + (known(time_s) ? " s" : "");
  const auto seconds = static_cast<int64_t>(time_s);
  const std::string clock = fmt::format("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
  return seconds < 86400 ? clock : fmt::format("{} d {}", seconds / 86400, clock);
}

std::string sentence_text(std::string text) {
  if (text.empty()) return text;
  text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text.ends_with('.') ? text : text + ".";
}

void add_point(PlotSeries& series, double x, double y) {
  if (!known(x) || !known(y)) return;
  series.x.push_back(x);
  series.y.push_back(y);
}

}  // namespace cellbench
