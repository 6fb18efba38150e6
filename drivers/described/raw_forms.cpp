#include "drivers/described/raw_forms.h"

#include <fmt/format.h>

#include "core/text.h"
#include "drivers/links/scpi_link.h"

namespace cellbench::described {

using Type = Value::Type;

double from_registers(const Value& value, std::span<const uint16_t> registers) {
  if (value.type == Type::float32) return registers_to_float(registers, value.order);
  if (value.registers == 1) return value.type == Type::s16 ? static_cast<int16_t>(registers[0]) : registers[0];
  const size_t high = value.order == WordOrder::high_first ? 0 : 1;
  const uint32_t bits = uint32_t{registers[high]} << 16U | registers[1 - high];
  return value.type == Type::s32 ? static_cast<double>(static_cast<int32_t>(bits)) : bits;
}

std::vector<uint16_t> to_registers(const Value& value, double raw) {
  if (value.type == Type::float32) return float_to_registers(static_cast<float>(raw), value.order);
  const auto bits = static_cast<uint32_t>(static_cast<int64_t>(raw));
  const auto low = static_cast<uint16_t>(bits);
  const auto high = static_cast<uint16_t>(bits >> 16U);
  if (value.registers == 1) return {low};
  return value.order == WordOrder::high_first ? std::vector{high, low} : std::vector{low, high};
}

std::string text_of_registers(std::span<const uint16_t> registers) {
  std::string text;
  for (const unsigned pair : registers) {
    for (const unsigned character : {pair >> 8U, pair & 0xFFU}) {
      if (character >= ' ' && character < 127) text += static_cast<char>(character);
    }
  }
  return std::string(trim(text));
}

std::optional<double> from_scpi(const Value& value, std::string_view text) {
  if (value.type == Type::number) return parse_scpi_number(text);
  const std::string typed = lower(trim(text));
  if (typed.empty()) return std::nullopt;
  // An instrument may give back a word's long form, so the longest one that it starts with counts.
  double found = -1;
  size_t longest = 0;
  for (size_t i = 0; i < value.words.size(); ++i) {
    const std::string word = lower(value.words[i]);
    if (word.size() <= longest || !(value.type == Type::word ? typed.starts_with(word) : typed == word)) continue;
    found = static_cast<double>(i);
    longest = word.size();
  }
  if (value.type == Type::word || found >= 0) return found;
  if (typed == "1" || typed == "on") return 1;
  return typed == "0" || typed == "off" ? std::optional(0.0) : std::nullopt;
}

std::string to_scpi(const Value& value, double raw) {
  if (value.type != Type::number) return value.words.at(static_cast<size_t>(raw));
  // A status register needs all of its digits.
  return raw == std::floor(raw) ? fmt::format("{:.10g}", raw) : fmt::format("{:.7g}", raw);
}

}  // namespace cellbench::described
