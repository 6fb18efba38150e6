#include "protocols/language/expression_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/text.h"

namespace cellbench {
namespace {

using Op = Expression::Op;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0; }

/// An outside signal's name ends with its unit, as every name in the project does.
Unit unit_of_outside(const std::string& name) {
  if (name.starts_with("estimate.")) return *find_unit("ah");
  const size_t underscore = name.rfind('_');
  const std::string suffix = underscore == std::string::npos ? "" : name.substr(underscore + 1);
  if (suffix == "c") return *find_unit("degc");
  if (suffix == "pct") return *find_unit("%");
  for (const char* symbol : {"v", "a", "w", "ah", "wh", "ohm", "s", "hz"}) {
    if (suffix == symbol) return *find_unit(symbol);
  }
  return {};
}

class Parser {
 public:
  Parser(std::string_view text, const Names& names, const Place& place)
      : text_(text), rest_(text), names_(names), place_(place) {}

  Expression parse() {
    if (text_.size() > kMaxExpressionLength) {
      throw InputError(place_, fmt::format("an expression is longer than {} characters", kMaxExpressionLength));
    }
    Expression result = parse_or();
    if (!trim(rest_).empty()) {
      fail(fmt::format("cannot read \"{}\"", trim(rest_)),
           rest_.starts_with(',') ? "In a formula, write decimals with a point." : "");
    }
    return result;
  }

 private:
  [[noreturn]] void fail(const std::string& cause, const std::string& fix = {}) const {
    throw InputError(place_, fmt::format("{} in \"{}\"", cause, text_), fix);
  }

  bool take(std::string_view symbol) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  std::string_view peek_word() {
    rest_ = trim(rest_);
    if (rest_.empty() || !is_letter(rest_[0])) return {};
    const auto* end =
        std::find_if_not(rest_.begin(), rest_.end(), [](char c) { return is_letter(c) || is_digit(c) || c == '.'; });
    return {rest_.begin(), end};
  }

  bool take_word(std::string_view word) {
    if (lower(peek_word()) != word) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  void need(const Expression& operand, const Dimension& wanted) const {
    if (operand.dimension != wanted) {
      fail(fmt::format("expected {}, found {}", wanted.describe(), operand.dimension.describe()));
    }
  }

  void need_quantity(const Expression& operand) const {
    if (operand.dimension.truth) fail("a condition stands where a value should");
  }

  /// A bare zero fits any unit.
  Dimension common_dimension(const Expression& a, const Expression& b) const {
    const auto is_zero = [](const Expression& e) { return e.dimension == dim::number && e.constant_value() == 0.0; };
    need_quantity(a);
    need_quantity(b);
    if (a.dimension != b.dimension && !is_zero(a) && !is_zero(b)) {
      fail(fmt::format("{} is mixed with {}", a.dimension.describe(), b.dimension.describe()),
           "Give both sides the same kind of unit. A temperature is in °C or degC; C alone is a C-rate.");
    }
    return is_zero(a) ? b.dimension : a.dimension;
  }

  static Expression binary(Op op, Dimension dimension, Expression a, Expression b) {
    std::vector<Expression> operands;
    operands.push_back(std::move(a));
    operands.push_back(std::move(b));
    return Expression::apply(op, dimension, std::move(operands));
  }

  Expression logical(Op op, Expression a, Expression b) const {
    need(a, dim::truth);
    need(b, dim::truth);
    return binary(op, dim::truth, std::move(a), std::move(b));
  }

  Expression nested(Expression (Parser::*rule)()) {
    if (++depth_ > kMaxExpressionDepth) fail(fmt::format("more than {} levels are nested", kMaxExpressionDepth));
    Expression result = (this->*rule)();
    --depth_;
    return result;
  }

  Expression parse_or() {
    Expression left = parse_and();
    while (take_word("or") || take("||")) left = logical(Op::either, std::move(left), parse_and());
    return left;
  }

  Expression parse_and() {
    Expression left = parse_not();
    while (take_word("and") || take("&&")) left = logical(Op::both, std::move(left), parse_not());
    return left;
  }

  Expression parse_not() {
    if (!take_word("not")) return parse_comparison();
    const Expression operand = nested(&Parser::parse_not);
    need(operand, dim::truth);
    return Expression::apply(Op::invert, dim::truth, {operand});
  }

  Expression parse_comparison() {
    static constexpr std::pair<std::string_view, Op> kComparisons[] = {
        {"<=", Op::less_equal}, {">=", Op::greater_equal}, {"==", Op::equal}, {"!=", Op::not_equal},
        {"<", Op::less},        {">", Op::greater},        {"=", Op::equal}};
    Expression left = parse_sum();
    for (const auto& [symbol, op] : kComparisons) {
      if (!take(symbol)) continue;
      Expression right = parse_sum();
      common_dimension(left, right);
      const auto lacks_percent = [](const Expression& share, const Expression& bound) {
        return (share.is(Signal::soc) || share.is(Signal::soh)) && bound.constant_value().value_or(0) > 1.5;
      };
      if (lacks_percent(left, right) || lacks_percent(right, left))
        fail("a share is compared with more than 150 %", "Add the % sign.");
      return binary(op, dim::truth, std::move(left), std::move(right));
    }
    return left;
  }

  Expression parse_sum() {
    Expression left = parse_product();
    for (bool plus = false; (plus = take("+")) || take("-");) {
      Expression right = parse_product();
      const Dimension dimension = common_dimension(left, right);
      left = binary(plus ? Op::add : Op::subtract, dimension, std::move(left), std::move(right));
    }
    return left;
  }

  Expression parse_product() {
    Expression left = parse_signed();
    for (bool times = false; (times = take("*")) || take("/");) {
      Expression right = parse_signed();
      need_quantity(left);
      need_quantity(right);
      if (!times && right.constant_value() == 0.0) fail("there is a division by zero");
      const Dimension dimension = left.dimension.times(right.dimension, times ? 1 : -1);
      left = binary(times ? Op::multiply : Op::divide, dimension, std::move(left), std::move(right));
    }
    return left;
  }

  Expression parse_signed() {
    if (take("+")) return nested(&Parser::parse_signed);
    if (!take("-")) return parse_atom();
    const Expression operand = nested(&Parser::parse_signed);
    need_quantity(operand);
    return Expression::apply(Op::negate, operand.dimension, {operand});
  }

  Expression parse_atom() {
    if (take("(")) {
      Expression inner = nested(&Parser::parse_or);
      if (!take(")")) fail("a closing bracket is missing");
      return inner;
    }
    if (!rest_.empty() && (is_digit(rest_[0]) || rest_[0] == '.')) return parse_literal();
    const std::string word = lower(peek_word());
    if (word.empty()) fail(rest_.empty() ? "a value is missing at the end" : fmt::format("cannot read \"{}\"", rest_));
    rest_.remove_prefix(word.size());
    return take("(") ? parse_call(word) : look_up(word);
  }

  std::optional<Unit> take_unit() {
    if (take("%")) return find_unit("%");
    const std::string_view word = peek_word();
    const std::optional<Unit> unit = find_unit(word);
    if (unit) rest_.remove_prefix(word.size());
    return unit;
  }

  Expression parse_literal() {
    double number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) fail("a number is malformed or too large");
    rest_ = {end, rest_.end()};
    std::optional<Unit> unit = take_unit();
    if (!unit) {
      const std::string_view word = peek_word();
      if (!word.empty() && lower(word) != "and" && lower(word) != "or") {
        fail(fmt::format("\"{}\" is not a known unit", word),
             "Use A, C, V, W, Ohm, Ah, Wh, Hz (with k, m or u), s, min, h, days, °C, % or km.");
      }
      return Expression::constant(number);
    }
    // A rate such as mV/min is one unit.
    const std::string_view before = rest_;
    const std::optional<Unit> per = take("/") ? take_unit() : std::nullopt;
    if (per && per->dimension == dim::time && !unit->c_rate) {
      unit = Unit{unit->dimension.times(dim::time, -1), unit->factor / per->factor};
    } else {
      rest_ = before;
    }
    if (!unit->c_rate) return Expression::constant(number * unit->factor, unit->dimension);
    return binary(Op::multiply, dim::current, Expression::constant(number * unit->factor), names_.one_c);
  }

  Expression look_up(const std::string& name) const {
    if (const auto found = names_.values.find(name); found != names_.values.end()) return found->second;
    if (name == "c") return names_.one_c;
    if (name == "true" || name == "false") return Expression::constant(name == "true" ? 1 : 0, dim::truth);
    if (name.starts_with("estimate.") || name.starts_with("bms.") || name.starts_with("aux.")) {
      const Unit unit = unit_of_outside(name);
      return {.op = Op::outside, .dimension = unit.dimension, .value = unit.factor, .name = name};
    }
    std::vector<std::string> known_names;
    for (const auto& entry : names_.values) known_names.push_back(entry.first);
    const std::string hint = suggest(name, known_names);
    fail(fmt::format("\"{}\" is not defined", name),
         hint.starts_with("Did") ? hint : "Declare it under \"parameters\" or \"variables\".");
  }

  Expression parse_ended_on() {
    const std::string end = lower(peek_word());
    rest_.remove_prefix(end.size());
    const auto& ends = end_names();
    if (std::find(ends.begin(), ends.end(), end) == ends.end()) {
      fail(fmt::format("\"{}\" is no way for a step to end", end), suggest(end, ends));
    }
    if (!take(")")) fail("a closing bracket is missing");
    return {.op = Op::ended_on, .dimension = dim::truth, .name = end};
  }

  Expression parse_call(const std::string& function) {
    struct Function {
      Op op;
      size_t least;
      size_t most;
    };
    static const std::map<std::string, Function> functions = {
        {"abs", {Op::abs, 1, 1}},         {"min", {Op::min, 2, 100}},
        {"max", {Op::max, 2, 100}},       {"round", {Op::round, 1, 1}},
        {"floor", {Op::floor, 1, 1}},     {"mod", {Op::modulo, 2, 2}},
        {"known", {Op::is_known, 1, 1}},  {"random", {Op::random, 2, 2}},
        {"choose", {Op::choose, 2, 100}}, {"eis_change", {Op::eis_change, 1, 1}}};
    if (function == "ended_on") return parse_ended_on();
    const auto found = functions.find(function);
    if (found == functions.end()) {
      std::vector<std::string> known_names = {"ended_on"};
      for (const auto& entry : functions) known_names.push_back(entry.first);
      fail(fmt::format("there is no function \"{}\"", function), suggest(function, known_names));
    }
    std::vector<Expression> arguments = parse_arguments();
    const auto [op, least, most] = found->second;
    if (arguments.size() < least || arguments.size() > most) {
      fail(fmt::format("{} takes {}{} values", function, least, most > least ? " or more" : ""));
    }
    return call(op, std::move(arguments));
  }

  std::vector<Expression> parse_arguments() {
    std::vector<Expression> arguments;
    for (;;) {
      arguments.push_back(nested(&Parser::parse_or));
      const bool after_digit = rest_.data() > text_.data() && is_digit(*(rest_.data() - 1));
      if (after_digit && rest_.size() > 1 && rest_[0] == ',' && is_digit(rest_[1])) {
        fail("a comma between digits is ambiguous", "Write decimals with a point, and put a space after a comma.");
      }
      if (take(")")) return arguments;
      if (!take(",")) fail("a closing bracket is missing");
    }
  }

  Expression call(Op op, std::vector<Expression> arguments) const {
    Dimension dimension = arguments[0].dimension;
    for (const Expression& argument : arguments) {
      const Dimension common = common_dimension(arguments[0], argument);
      if (dimension != dim::number && common != dim::number) need({.dimension = common}, dimension);
      if (common != dim::number) dimension = common;
    }
    if (op == Op::round || op == Op::floor) need(arguments[0], dim::number);
    if (op == Op::eis_change) need(arguments[0], dim::frequency);
    if (op == Op::eis_change) dimension = dim::number;
    if (op == Op::is_known) dimension = dim::truth;
    if (op != Op::min && op != Op::max) return Expression::apply(op, dimension, std::move(arguments));
    Expression result = std::move(arguments[0]);
    for (size_t i = 1; i < arguments.size(); ++i) result = binary(op, dimension, std::move(result), arguments[i]);
    return result;
  }

  std::string_view text_;
  std::string_view rest_;
  const Names& names_;
  const Place& place_;
  int depth_ = 0;
};

/// "4,2" becomes "4.2". "4,200" could be either of two numbers a thousand times apart, and is refused.
std::string with_decimal_point(std::string_view text, const Place& place) {
  std::string result(text);
  const size_t comma = result.find(',');
  if (comma == std::string::npos) return result;
  const size_t start = result.find_first_of("0123456789,");
  const size_t decimals = std::min(result.find_first_not_of("0123456789", comma + 1), result.size()) - comma - 1;
  const bool could_be_thousands = decimals == 3 && comma > start && comma - start <= 3 && result[start] != '0';
  if (could_be_thousands || result.find_first_of(",.", comma + 1) != std::string::npos || result.find('.') < comma) {
    throw InputError(place, fmt::format("\"{}\" is ambiguous: the comma could mark decimals or thousands", text),
                     "Write decimals with a point, and thousands without a mark.");
  }
  result[comma] = '.';
  return result;
}

}  // namespace

Names Names::with_signals() {
  static const std::tuple<const char*, Signal, Dimension> kSignals[] = {
      {"voltage", Signal::voltage, dim::voltage},
      {"current", Signal::current, dim::current},
      {"power", Signal::power, dim::power},
      {"temperature", Signal::temperature, dim::temperature},
      {"chamber_temperature", Signal::chamber_temperature, dim::temperature},
      {"dvdt", Signal::dvdt, dim::slope},
      {"time", Signal::time, dim::time},
      {"cycle", Signal::cycle, dim::number},
      {"throughput", Signal::throughput, dim::charge},
      {"soc", Signal::soc, dim::number},
      {"soh", Signal::soh, dim::number},
      {"capacity", Signal::capacity, dim::charge},
      {"initial_capacity", Signal::initial_capacity, dim::charge},
      {"resistance", Signal::resistance, dim::resistance},
      {"initial_resistance", Signal::initial_resistance, dim::resistance},
      {"step.time", Signal::step_time, dim::time},
      {"step.charge", Signal::step_charge, dim::charge},
      {"step.energy", Signal::step_energy, dim::energy},
      {"step.distance", Signal::step_distance, dim::distance},
      {"step.passes", Signal::step_passes, dim::number},
  };
  Names names;
  for (const auto& [name, signal, dimension] : kSignals) names.values[name] = Expression::of_signal(signal, dimension);
  return names;
}

const std::vector<std::string>& end_names() {
  static const std::vector<std::string> names = {"time",  "voltage",       "current", "charge",       "energy",
                                                 "soc",   "temperature",   "dvdt",    "condition",    "profile",
                                                 "sweep", "voltage_limit", "skipped", "cell_voltage", "bms_limit"};
  return names;
}

Expression parse_expression(std::string_view text, const Names& names, const Place& place) {
  return Parser(text, names, place).parse();
}

std::optional<Expression> parse_quantity(std::string_view text, const Names& names, const Place& place) {
  text = trim(text);
  std::string_view rest = text.substr(0, kMaxExpressionLength + 1);
  const auto skip = [&](auto&& matches) {
    const size_t before = rest.size();
    while (!rest.empty() && matches(rest[0])) rest.remove_prefix(1);
    rest = trim(rest);
    return rest.size() < before;
  };
  const auto skip_number = [&] {
    if (rest.empty() || !(is_digit(rest[0]) || rest[0] == '.' || rest[0] == ',')) return false;
    skip([](char c) { return is_digit(c) || c == '.' || c == ','; });
    const size_t digit = rest.size() > 2 && (rest[1] == '-' || rest[1] == '+') ? 2 : 1;
    if (rest.size() > digit && (rest[0] == 'e' || rest[0] == 'E') && is_digit(rest[digit])) {
      rest.remove_prefix(digit);
      skip(is_digit);
    }
    return true;
  };
  skip([](char c) { return c == '-' || c == '+'; });
  const bool has_number = skip_number();
  const std::string_view unit = rest;
  skip([](char c) { return is_letter(c) || c == '%'; });
  const bool is_c_rate = lower(trim(unit.substr(0, unit.size() - rest.size()))) == "c";
  if (!has_number && !is_c_rate) return std::nullopt;
  if (skip([](char c) { return c == '/'; }) && !(is_c_rate ? skip_number() : skip(is_letter))) return std::nullopt;
  if (!rest.empty()) return std::nullopt;
  return parse_expression(with_decimal_point(text, place), names, place);
}

Expression parse_value(std::string_view text, const Names& names, const Place& place) {
  text = trim(text);
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  std::optional<Expression> quantity = parse_quantity(text, names, place);
  return quantity ? std::move(*quantity) : parse_expression(text, names, place);
}

}  // namespace cellbench
