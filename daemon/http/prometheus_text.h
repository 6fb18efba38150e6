#pragma once

#include <string>
#include <vector>

#include "daemon/runtime/lateness.h"

namespace cellbench {

/// Writes Prometheus's text format: a family, and then its values.
class PrometheusText {
 public:
  using Labels = std::vector<std::pair<const char*, std::string>>;

  /// A counter if its name ends with _total, and else a gauge.
  PrometheusText& family(const std::string& name, const char* help);
  /// An unknown value is left out.
  template <class Number>
  void add(Number value, const Labels& labels = {}) {
    add_line(name_, labels, static_cast<double>(value));
  }
  void histogram(const std::string& name, const char* help, const Lateness& lateness);

  std::string take() { return std::move(text_); }

 private:
  void add_line(const std::string& name, const Labels& labels, double value);

  std::string name_;
  std::string text_;
};

}  // namespace cellbench
