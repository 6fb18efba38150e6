#include "formats/csv_writer.h"

#include <array>
#include <charconv>
#include <cmath>

namespace cellbench {
namespace {

/// The smallest double has 324 decimals.
constexpr size_t kMaxFixedBytes = 352;

bool starts_formula(char c) { return c == '=' || c == '+' || c == '-' || c == '@'; }
bool is_control(char c) { return static_cast<unsigned char>(c) < ' '; }

}  // namespace

double to_digits(double value, int digits) {
  std::array<char, 32> text{};
  std::from_chars(text.data(), std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr,
                  value);
  return value;
}

void append_csv_number(std::string& out, double value) {
  if (!std::isfinite(value)) return;
  std::array<char, kMaxFixedBytes> digits;
  const double without_negative_zero = value + 0.0;
  const auto result = std::to_chars(digits.begin(), digits.end(), without_negative_zero, std::chars_format::fixed);
  out.append(digits.data(), static_cast<size_t>(result.ptr - digits.data()));
}

void append_csv_text(std::string& out, std::string_view text) {
  bool quoted = false;
  for (const char c : text) quoted = quoted || c == ',' || c == ';' || c == '"';
  if (quoted) out += '"';
  // A spreadsheet that splits at semicolons sees a new cell after each one, whatever the quotes say.
  bool starts_cell = true;
  for (const char c : text) {
    if (starts_cell && starts_formula(c)) out += '\'';
    if (c == '"') out += '"';
    out += is_control(c) ? ' ' : c;
    starts_cell = c == ';' || (starts_cell && (c == ' ' || c == '"' || is_control(c)));
  }
  if (quoted) out += '"';
}

std::string_view without_formula_guard(std::string_view text) {
  return text.size() > 1 && text[0] == '\'' && starts_formula(text[1]) ? text.substr(1) : text;
}

}  // namespace cellbench
