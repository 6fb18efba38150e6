#include "drivers/eis/methodscript.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/sample.h"

namespace cellbench::methodscript {
namespace {

constexpr std::string_view kPrefixes = "afpnum kMGTPE";
constexpr size_t kUnity = 6;
constexpr long kOffset = 0x8000000;
constexpr size_t kFieldLength = 10;
constexpr std::string_view kNoNumber = "     nan";
constexpr unsigned kOverload = 2;

double factor_of(size_t prefix) { return std::pow(1000.0, static_cast<double>(prefix) - kUnity); }

std::optional<double> factor_named(char name) {
  const size_t prefix = kPrefixes.find(name == 'i' ? ' ' : name);
  return prefix == std::string_view::npos ? std::nullopt : std::optional(factor_of(prefix));
}

/// The finest prefix that keeps the digits below `most`.
size_t prefix_for(double value, double most) {
  size_t prefix = 0;
  while (prefix + 1 < kPrefixes.size() && std::abs(value) / factor_of(prefix) >= most) ++prefix;
  return prefix;
}

template <class T>
std::optional<T> parse_integer(std::string_view text, int base) {
  T value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<double> parse_value(std::string_view text) {
  if (text == kNoNumber) return kUnknown;
  const std::optional<unsigned> digits = parse_integer<unsigned>(text.substr(0, 7), 16);
  const std::optional<double> factor = factor_named(text[7]);
  if (!digits || !factor) return std::nullopt;
  return static_cast<double>(static_cast<long>(*digits) - kOffset) * *factor;
}

std::string format_value(double value) {
  if (!known(value)) return std::string(kNoNumber);
  const size_t prefix = prefix_for(value, kOffset - 1);
  return fmt::format("{:07X}{}", std::lround(value / factor_of(prefix)) + kOffset, kPrefixes[prefix]);
}

/// Takes the text up to the separator off the front of `rest`.
std::string_view take_until(std::string_view& rest, char separator) {
  const std::string_view part = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(part.size() + 1, rest.size()));
  return part;
}

/// How many frequencies at the front share one ratio.
size_t log_spaced_count(std::span<const double> hz) {
  size_t count = std::min<size_t>(hz.size(), 2);
  while (count < hz.size() && std::abs(hz[count] / hz[count - 1] * hz[0] / hz[1] - 1) < 1e-6) ++count;
  return count;
}

}  // namespace

std::string format_literal(double value) {
  size_t prefix = prefix_for(value, 1e8);
  long digits = std::lround(value / factor_of(prefix));
  if (digits == 0) return "0";
  for (; digits % 1000 == 0 && prefix + 1 < kPrefixes.size(); ++prefix) digits /= 1000;
  return prefix == kUnity ? std::to_string(digits) : fmt::format("{}{}", digits, kPrefixes[prefix]);
}

std::optional<double> parse_literal(std::string_view text) {
  const std::optional<double> factor = text.empty() ? std::nullopt : factor_named(text.back());
  const std::optional<int> digits = parse_integer<int>(text.substr(0, text.size() - (factor ? 1 : 0)), 10);
  return digits ? std::optional(*digits * factor.value_or(1)) : std::nullopt;
}

std::string sweep_script(const Sweep& sweep) {
  std::string script = "e\n";
  for (const char name : std::string_view("frjastnd")) script += fmt::format("var {}\n", name);
  script += fmt::format(
      "store_var a {0} ja\nstore_var d 0 ja\nset_pgstat_chan 0\nset_pgstat_mode 6\nset_max_bandwidth {1}\n"
      "set_range ab {2}\nset_autoranging ab 100m {2}\nset_range db {3}\nset_autoranging db {3} {3}\nset_i 0\ncell_on\n",
      format_literal(sweep.amplitude_a), format_literal(10 * std::ranges::max(sweep.frequencies_hz)),
      format_literal(sweep.voltage_range_v), format_literal(sweep.current_range_a));
  for (std::span<const double> left = sweep.frequencies_hz; !left.empty();) {
    const size_t count = log_spaced_count(left);
    script += fmt::format(
        "store_var s {} ja\nstore_var t {} ja\nstore_var n {}i ja\nmeas_loop_geis f r j a s t n d\n"
        "pck_start\npck_add f\npck_add r\npck_add j\npck_end\nendloop\n",
        format_literal(left[0]), format_literal(left[count - 1]), count);
    left = left.subspan(count);
  }
  return script + "on_finished:\ncell_off\n\n";
}

std::optional<Package> parse_package(std::string_view line) {
  if (!line.starts_with('P')) return std::nullopt;
  line.remove_prefix(1);
  std::optional<double> frequency_hz, re_ohm, im_ohm;
  bool overloaded = false;
  while (!line.empty()) {
    std::string_view items = take_until(line, ';');
    const std::string_view field = take_until(items, ',');
    const std::optional<double> value = field.size() == kFieldLength ? parse_value(field.substr(2)) : std::nullopt;
    if (!value) return std::nullopt;
    if (field.starts_with("dc")) frequency_hz = value;
    if (field.starts_with("cc")) re_ohm = value;
    if (field.starts_with("cd")) im_ohm = value;
    while (!items.empty()) {
      const std::string_view item = take_until(items, ',');
      if (!item.starts_with('1')) continue;
      const std::optional<unsigned> status = parse_integer<unsigned>(item.substr(1), 16);
      if (!status) return std::nullopt;
      overloaded = overloaded || (*status & kOverload) != 0;
    }
  }
  if (!frequency_hz || !re_ohm || !im_ohm) return std::nullopt;
  return Package{{*frequency_hz, *re_ohm, *im_ohm}, overloaded};
}

std::string format_package(const Package& package) {
  return fmt::format("Pdc{0};cc{1},1{3:X},287;cd{2},1{3:X},287", format_value(package.point.frequency_hz),
                     format_value(package.point.re_ohm), format_value(package.point.im_ohm),
                     package.overloaded ? kOverload : 0);
}

}  // namespace cellbench::methodscript
