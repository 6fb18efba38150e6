#include "protocols/language/units.h"

#include <fmt/format.h>

#include <map>

#include "core/text.h"

namespace cellbench {
namespace {

struct Named {
  Dimension dimension;
  const char* noun;
  const char* unit;
  double factor;
};

constexpr Named kNamed[] = {
    {dim::number, "a plain number", "", 1},
    {dim::truth, "a condition", "", 1},
    {dim::current, "a current", "A", 1},
    {dim::voltage, "a voltage", "V", 1},
    {dim::time, "a time", "s", 1},
    {dim::frequency, "a frequency", "Hz", 1},
    {dim::power, "a power", "W", 1},
    {dim::resistance, "a resistance", "Ohm", 1},
    {dim::charge, "a charge", "Ah", 3600},
    {dim::energy, "an energy", "Wh", 3600},
    {dim::temperature, "a temperature", "°C", 1},
    {dim::slope, "a voltage slope", "V/s", 1},
    {dim::distance, "a distance", "km", 1},
};

std::map<std::string, Unit, std::less<>> make_units() {
  std::map<std::string, Unit, std::less<>> units;
  const std::pair<std::string, Unit> prefixable[] = {
      {"a", {dim::current}},       {"v", {dim::voltage}},       {"w", {dim::power}},
      {"ohm", {dim::resistance}},  {"ohms", {dim::resistance}}, {"Ω", {dim::resistance}},
      {"ah", {dim::charge, 3600}}, {"wh", {dim::energy, 3600}}, {"hz", {dim::frequency}}};
  const std::pair<std::string, double> prefixes[] = {{"", 1},     {"k", 1e3},  {"m", 1e-3}, {"u", 1e-6},
                                                     {"µ", 1e-6}, {"μ", 1e-6}, {"n", 1e-9}};
  for (const auto& [symbol, unit] : prefixable) {
    for (const auto& [prefix, factor] : prefixes) units[prefix + symbol] = {unit.dimension, unit.factor * factor};
  }
  const auto add = [&](std::initializer_list<const char*> symbols, Unit unit) {
    for (const char* symbol : symbols) units[symbol] = unit;
  };
  add({"c"}, {dim::current, 1, true});
  add({"mc"}, {dim::current, 1e-3, true});
  add({"ms"}, {dim::time, 1e-3});
  add({"s", "sec", "secs", "second", "seconds"}, {dim::time, 1});
  add({"m", "min", "mins", "minute", "minutes"}, {dim::time, 60});
  add({"h", "hr", "hrs", "hour", "hours"}, {dim::time, 3600});
  add({"d", "day", "days"}, {dim::time, 86400});
  add({"week", "weeks"}, {dim::time, 7 * 86400});
  add({"°c", "ºc", "℃", "degc", "oc"}, {dim::temperature});
  add({"%"}, {dim::number, 0.01});
  add({"km"}, {dim::distance});
  return units;
}

const Named* find_named(const Dimension& dimension) {
  for (const Named& named : kNamed) {
    if (named.dimension == dimension) return &named;
  }
  return nullptr;
}

std::string base_units(const Dimension& d) {
  std::vector<std::string> parts;
  for (const auto& [symbol, power] : {std::pair{"A", d.ampere}, std::pair{"V", d.volt}, std::pair{"s", d.second},
                                      std::pair{"°C", d.celsius}, std::pair{"km", d.kilometre}}) {
    if (power != 0) parts.push_back(power == 1 ? symbol : fmt::format("{}^{}", symbol, power));
  }
  return join(parts, " ");
}

}  // namespace

Dimension Dimension::times(const Dimension& other, int power) const {
  return {ampere + power * other.ampere, volt + power * other.volt, second + power * other.second,
          celsius + power * other.celsius, kilometre + power * other.kilometre};
}

std::string Dimension::describe() const {
  const Named* named = find_named(*this);
  return named != nullptr ? named->noun : "a value in " + base_units(*this);
}

std::optional<Unit> find_unit(std::string_view symbol) {
  static const auto units = make_units();
  const std::string key = lower(symbol);
  const auto found = units.find(key);
  if (found == units.end()) return std::nullopt;
  // "65 MA" can only mean milliamperes, but megohms and megahertz are real in this trade.
  const Dimension& dimension = found->second.dimension;
  if (symbol.starts_with('M') && (dimension == dim::resistance || dimension == dim::frequency)) return std::nullopt;
  return found->second;
}

Displayed display(double value, const Dimension& dimension) {
  const Named* named = find_named(dimension);
  return named != nullptr ? Displayed{value / named->factor, named->unit} : Displayed{value, base_units(dimension)};
}

std::string Displayed::text() const { return fmt::format("{:.6g}{}{}", value, unit.empty() ? "" : " ", unit); }

}  // namespace cellbench
