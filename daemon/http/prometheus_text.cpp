#include "daemon/http/prometheus_text.h"

#include <fmt/format.h>

#include <cmath>

#include "core/json.h"

namespace cellbench {
namespace {

std::string escaped(const std::string& value) {
  std::string text;
  // By way of JSON, which mends what is not UTF-8.
  for (const char c : Json::parse(to_text(value)).get<std::string>()) {
    if (c == '\\' || c == '"' || c == '\n') text += '\\';
    text += c == '\n' ? 'n' : c;
  }
  return text;
}

bool is_plain(const std::string& value) {
  return std::ranges::all_of(value, [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; });
}

}  // namespace

PrometheusText& PrometheusText::family(const std::string& name, const char* help) {
  name_ = name;
  text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, name.ends_with("_total") ? "counter" : "gauge");
  return *this;
}

void PrometheusText::histogram(const std::string& name, const char* help, const Lateness& lateness) {
  text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} histogram\n", name, help);
  double count = 0;
  for (size_t i = 0; i <= Lateness::kBoundsS.size(); ++i) {
    count += static_cast<double>(lateness.count(i));
    add_line(name + "_bucket", {{"le", i < Lateness::kBoundsS.size() ? fmt::to_string(Lateness::kBoundsS[i]) : "+Inf"}},
             count);
  }
  add_line(name + "_sum", {}, lateness.total_s());
  add_line(name + "_count", {}, count);
}

void PrometheusText::add_line(const std::string& name, const Labels& labels, double value) {
  if (!std::isfinite(value)) return;
  text_ += name;
  char before = '{';
  for (const auto& [label, text] : labels)
    text_ += fmt::format("{}{}=\"{}\"", std::exchange(before, ','), label, is_plain(text) ? text : escaped(text));
  text_ += fmt::format("{} {}\n", labels.empty() ? "" : "}", value);
}

}  // namespace cellbench
