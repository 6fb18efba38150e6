#include "formats/units.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "core/text.h"

namespace cellbench {
namespace {

// Labels are matched in any letter case, so mW and mHz are missing: they could not be told from MW and MHz.
// No cell has an impedance of megaohms.
constexpr ColumnUnit kUnits[] = {
    {Quantity::time, "s", "s sec secs second seconds"},
    {Quantity::time, "ms", "ms msec millisecond milliseconds", 1, 1e3},
    {Quantity::time, "µs", "us microsecond microseconds", 1, 1e6},
    {Quantity::time, "min", "min mins minute minutes", 60},
    {Quantity::time, "h", "h hr hrs hour hours", 3600},
    {Quantity::time, "d", "d day days", 86400},
    {Quantity::voltage, "V", "v volt volts"},
    {Quantity::voltage, "mV", "mv mvolts millivolt millivolts", 1, 1e3},
    {Quantity::current, "A", "a amp amps ampere amperes"},
    {Quantity::current, "mA", "ma mamp mamps milliamp milliamps milliampere", 1, 1e3},
    {Quantity::current, "µA", "ua uamps microampere", 1, 1e6},
    {Quantity::current, "nA", "na nanoampere", 1, 1e9},
    {Quantity::temperature, "degC", "c degc celsius degreecelsius"},
    {Quantity::temperature, "K", "k kelvin", 1, 1, -273.15},
    {Quantity::temperature, "degF", "f degf fahrenheit", 5, 9, -32},
    {Quantity::power, "W", "w watt watts"},
    {Quantity::power, "kW", "kw kilowatt kilowatts", 1e3},
    {Quantity::capacity, "Ah", "ah ahr amphr amperehour"},
    {Quantity::capacity, "mAh", "mah mahr mamphr", 1, 1e3},
    {Quantity::speed, "km/h", "kmh kph kmph kmhr"},
    {Quantity::speed, "mph", "mph mih", 1.609344},
    {Quantity::speed, "m/s", "ms mps", 3.6},
    {Quantity::grade, "%", "pct percent"},
    {Quantity::frequency, "Hz", "hz hertz"},
    {Quantity::frequency, "kHz", "khz kilohertz", 1e3},
    {Quantity::impedance, "Ohm", "ohm ohms"},
    {Quantity::impedance, "kOhm", "kohm kohms kiloohm", 1e3},
    {Quantity::impedance, "mOhm", "mohm mohms milliohm milliohms", 1, 1e3},
    {Quantity::impedance, "µOhm", "uohm uohms microohm microohms", 1, 1e6},
    {Quantity::angle, "deg", "deg degree degrees"},
    {Quantity::angle, "rad", "rad radian radians", 180, std::numbers::pi},
};

/// U+FFFD is what is left of a degree sign after a wrong conversion. |I| and <I> are not I.
constexpr std::pair<std::string_view, std::string_view> kSigns[] = {
    {"%", " pct "},  {"|", " abs "},     {"<", " mean "},   {"Â", ""},         {"µ", "u"},        {"μ", "u"},
    {"°", " deg"},   {"º", " deg"},      {"℃", " degc"},    {"·", " "},        {"（", " "},       {"）", " "},
    {"\u00A0", " "}, {"\uFFFD", " deg"}, {"\u03A9", "ohm"}, {"\u2126", "ohm"}, {"\u03C9", "ohm"}, {"\u2212", "-"},
    {"\u2013", "-"}, {"′", "'"},         {"’", "'"},        {"″", "''"},       {"”", "''"},       {"\"", "''"}};

/// Z' and Z'' differ only in punctuation, which words do not keep.
void spell_out_primes(std::string& label) {
  const size_t at = label.find_first_not_of("- ");
  if (at == std::string::npos) return;
  if (label.compare(at, 3, "z''") == 0) label.replace(at, 3, "zim ");
  if (label.compare(at, 2, "z'") == 0) label.replace(at, 2, "zre ");
}

}  // namespace

std::vector<std::string> label_words(std::string_view label) {
  std::string text = lower(label);
  for (const auto& [sign, spelling] : kSigns) {
    for (size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at)) {
      text.replace(at, sign.size(), spelling);
    }
  }
  spell_out_primes(text);
  std::vector<std::string> words;
  bool in_word = false;
  for (const char& c : text) {
    // A leading minus is kept, so that "-Current" is not taken for the current.
    const bool letter = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || static_cast<unsigned char>(c) >= 0x80 ||
                        (c == '-' && &c == text.data() && text.size() > 1);
    if (letter && !in_word) words.emplace_back();
    if (letter) words.back() += c;
    in_word = letter;
  }
  return words;
}

std::string label_name(std::string_view label) {
  return label.size() <= kMaxLabelBytes ? join(label_words(label), "") : std::string();
}

const ColumnUnit* find_unit(Quantity quantity, std::string_view spelling) {
  for (const ColumnUnit& unit : kUnits) {
    if (unit.quantity != quantity) continue;
    for (std::string_view rest = unit.spellings; !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find(' '));
      if (word == spelling) return &unit;
      rest.remove_prefix(std::min(rest.size(), word.size() + 1));
    }
  }
  return nullptr;
}

const ColumnUnit* usual_unit(Quantity quantity) {
  if (quantity == Quantity::power || quantity == Quantity::speed || quantity == Quantity::grade) return nullptr;
  for (const ColumnUnit& unit : kUnits) {
    if (unit.quantity == quantity) return &unit;
  }
  return nullptr;
}

std::vector<std::string> unit_symbols(Quantity quantity) {
  std::vector<std::string> symbols;
  for (const ColumnUnit& unit : kUnits) {
    if (unit.quantity == quantity) symbols.emplace_back(unit.symbol);
  }
  return symbols;
}

}  // namespace cellbench
