#include "protocols/language/step_parser.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"

namespace cellbench {
namespace {

bool is_ascii_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// A keyword and the text up to the next one. The first clause's keyword is the verb.
struct Clause {
  std::string keyword;
  std::string_view text;
};

std::vector<Clause> split_clauses(std::string_view text) {
  static const std::vector<std::string> keywords = {"at", "to", "for", "or", "until"};
  std::vector<Clause> clauses;
  size_t start = 0;
  int braces = 0;
  for (size_t i = 0; i < text.size();) {
    braces += text[i] == '{' ? 1 : text[i] == '}' ? -1 : 0;
    size_t end = i;
    while (end < text.size() && (is_ascii_letter(text[end]) || text[end] == '_')) ++end;
    std::string word = lower(text.substr(i, end - i));
    if (i == 0 || (braces == 0 && std::find(keywords.begin(), keywords.end(), word) != keywords.end())) {
      if (!clauses.empty()) clauses.back().text = trim(text.substr(start, i - start));
      clauses.push_back({std::move(word), {}});
      start = end;
    }
    i = std::max(end, i + 1);
  }
  if (!clauses.empty()) clauses.back().text = trim(text.substr(start));
  return clauses;
}

bool remove_suffix_word(std::string_view& text, std::string_view word) {
  if (text.size() <= word.size() || lower(text.substr(text.size() - word.size())) != word) return false;
  const char before = text[text.size() - word.size() - 1];
  if (is_ascii_letter(before) || before == '_' || before == '.') return false;
  text = trim(text.substr(0, text.size() - word.size()));
  return true;
}

class StepReader {
 public:
  StepReader(std::string_view text, const Names& names, const Place& place)
      : text_(text), names_(names), place_(place) {}

  Step read() {
    Step step{.text = std::string(text_)};
    const std::vector<Clause> clauses = split_clauses(take_period(step));
    if (clauses.empty()) fail("the step is empty");
    const std::string& verb = clauses[0].keyword;
    const std::vector<std::string> verbs = {"charge", "discharge", "hold", "rest", "go"};
    if (std::find(verbs.begin(), verbs.end(), verb) == verbs.end()) {
      fail(fmt::format("a step cannot start with \"{}\"", verb), suggest(verb, verbs));
    }
    if (!clauses[0].text.empty()) {
      fail(fmt::format("cannot read \"{}\"", clauses[0].text), "After the verb come \"at\", \"for\" or \"until\".");
    }
    size_t next = 1;
    const auto take = [&](std::string_view keyword) -> std::optional<std::string_view> {
      if (next >= clauses.size() || clauses[next].keyword != keyword) return std::nullopt;
      return clauses[next++].text;
    };
    if (verb == "go") {
      const auto target = take("to");
      read_go_to(step, target, take("at"));
    } else if (verb != "rest") {
      read_level(step, verb, take("at"));
      if (const auto voltage = take("to")) read_hold_voltage(step, *voltage);
    }
    for (; next < clauses.size(); ++next) read_end_clause(step, clauses[next], next + 1 == clauses.size());
    return step;
  }

  End read_end(std::string_view text, const Step& step) const {
    std::optional<bool> above;
    if (text.starts_with('<') || text.starts_with('>')) {
      above = text[0] == '>';
      text = trim(text.substr(text.size() > 1 && text[1] == '=' ? 2 : 1));
    }
    const bool says_soc = text.find_first_of("<>=") == std::string_view::npos && remove_suffix_word(text, "soc");
    End end{.threshold = parse_value(text, names_, place_)};
    end.kind = kind_of(end.threshold.dimension, says_soc || text.ends_with('%'));
    const std::optional<bool> natural = natural_side(end.kind, step);
    if (!above && !natural) {
      fail("it is not clear from which side this end is reached", "Write \"until < ...\" or \"until > ...\".");
    }
    end.above = above ? *above : natural.value_or(true);
    check_end(end, step);
    return end;
  }

 private:
  [[noreturn]] void fail(const std::string& cause, const std::string& fix = {}) const {
    throw InputError(place_, fmt::format("{} in \"{}\"", cause, text_), fix);
  }

  Expression positive(std::string_view text, const Dimension& wanted) const {
    Expression value = parse_value(text, names_, place_);
    if (value.dimension != wanted) {
      fail(fmt::format("\"{}\" is {}, not {}", text, value.dimension.describe(), wanted.describe()),
           value.dimension == dim::number ? "Add its unit." : "");
    }
    if (!(value.constant_value().value_or(1) > 0)) fail(fmt::format("\"{}\" is not above zero", text));
    return value;
  }

  /// Removes a trailing "(10 s period)".
  std::string_view take_period(Step& step) const {
    const size_t open = text_.rfind('(');
    if (!text_.ends_with(')') || open == std::string_view::npos) return text_;
    std::string_view inner = trim(text_.substr(open + 1, text_.size() - open - 2));
    if (!remove_suffix_word(inner, "period")) return text_;
    step.own_period_s = positive(inner, dim::time).constant_value();
    if (!step.own_period_s) fail("the period must be a constant");
    return trim(text_.substr(0, open));
  }

  void read_level(Step& step, const std::string& verb, std::optional<std::string_view> text) const {
    if (!text) fail("\"at\" and a level are missing", "Write, for example, \"Charge at 0.5C until 4.2 V\".");
    step.level = parse_value(*text, names_, place_);
    const Dimension& dimension = step.level.dimension;
    if (verb == "hold") {
      if (dimension != dim::voltage) fail("only a voltage can be held", "Say \"Charge at\" or \"Discharge at\".");
      step.kind = Step::Kind::voltage;
    } else if (dimension == dim::voltage) {
      fail(fmt::format("\"{}\" needs a current, a power or a resistance", verb), "For a voltage, say \"Hold at\".");
    } else if (dimension == dim::current || dimension == dim::power) {
      step.kind = dimension == dim::current ? Step::Kind::current : Step::Kind::power;
    } else if (dimension == dim::resistance) {
      if (verb == "charge") fail("a resistance cannot charge a cell");
      step.kind = Step::Kind::resistance;
    } else {
      fail(fmt::format("the level is {}", dimension.describe()), "Give it in A, C, W or Ohm.");
    }
    step.direction = verb == "charge" ? 1 : verb == "discharge" ? -1 : 0;
    if (!(step.level.constant_value().value_or(1) > 0)) {
      fail("the level is not above zero", "The verb gives the direction; for no current, say \"Rest\".");
    }
  }

  void read_hold_voltage(Step& step, std::string_view text) const {
    if (step.kind != Step::Kind::current && step.kind != Step::Kind::power) fail("\"to\" cannot follow this level");
    step.hold_voltage = positive(text, dim::voltage);
  }

  void read_go_to(Step& step, std::optional<std::string_view> target, std::optional<std::string_view> rate) const {
    if (!target || !remove_suffix_word(*target, "soc")) fail("expected \"Go to 50 % SOC\", or the like");
    step.kind = Step::Kind::to_soc;
    step.level = positive(rate.value_or("min(0.5C, cell.max_charge, cell.max_discharge)"), dim::current);
    End end{.kind = End::Kind::soc, .threshold = parse_value(*target, names_, place_)};
    if (end.threshold.dimension != dim::number) fail("a state of charge is given in %");
    check_end(end, step);
    step.ends.push_back(std::move(end));
  }

  void read_end_clause(Step& step, const Clause& clause, bool last) const {
    if (clause.keyword == "or" && clause.text.empty() && !last) return;
    if (clause.keyword == "for") {
      step.ends.push_back({.threshold = positive(clause.text, dim::time)});
    } else if (clause.keyword == "until" || (clause.keyword == "or" && !step.ends.empty())) {
      step.ends.push_back(read_end(clause.text, step));
    } else {
      fail(fmt::format("\"{}\" is out of place", clause.keyword));
    }
  }

  End::Kind kind_of(const Dimension& dimension, bool is_percentage) const {
    static constexpr std::pair<Dimension, End::Kind> kKinds[] = {
        {dim::time, End::Kind::time},       {dim::voltage, End::Kind::voltage},
        {dim::current, End::Kind::current}, {dim::charge, End::Kind::charge},
        {dim::energy, End::Kind::energy},   {dim::temperature, End::Kind::temperature},
        {dim::slope, End::Kind::dvdt},      {dim::truth, End::Kind::condition}};
    for (const auto& [candidate, kind] : kKinds) {
      if (candidate == dimension) return kind;
    }
    if (dimension == dim::number && is_percentage) return End::Kind::soc;
    fail(fmt::format("a step cannot end on {}", dimension.describe()),
         "Give a time, V, A, C, Ah, Wh, % SOC, °C or V/s, or a condition in braces.");
  }

  static std::optional<bool> natural_side(End::Kind kind, const Step& step) {
    if (kind == End::Kind::current || kind == End::Kind::dvdt) return false;
    if (kind == End::Kind::temperature) return step.loaded() ? std::optional(true) : std::nullopt;
    if (kind != End::Kind::voltage && kind != End::Kind::soc) return true;
    return step.direction == 0 ? std::nullopt : std::optional(step.direction > 0);
  }

  void check_end(const End& end, const Step& step) const {
    using Kind = End::Kind;
    const std::optional<double> value = end.threshold.constant_value();
    const bool accumulates = end.kind == Kind::time || end.kind == Kind::charge || end.kind == Kind::energy;
    const bool is_magnitude = accumulates || end.kind == Kind::current || end.kind == Kind::dvdt;
    if (value && !known(*value)) fail("an end has no finite value");
    if (is_magnitude && value && *value <= 0) {
      fail("an end is not above zero", "Ends take magnitudes; for a signed one, write a condition in braces.");
    }
    if (accumulates && !end.above) fail("this end holds from the start");
    if (end.kind == Kind::soc && value && (*value < 0 || *value > 1)) {
      fail("the state of charge is outside 0 to 100 %", "Write it with a % sign.");
    }
    if (end.kind == Kind::condition && value == 0.0) fail("this condition is never true");
    if (!step.loaded() &&
        (end.kind == Kind::current || end.kind == Kind::charge || end.kind == Kind::energy || end.kind == Kind::soc)) {
      fail("no current flows in a rest, so this end means nothing", "A temperature is in °C; C alone is a C-rate.");
    }
    if (end.kind == Kind::current && step.kind == Step::Kind::current && !step.hold_voltage) {
      fail("a constant current cannot end on a current",
           "For CC-CV, write \"Charge at 1C to 4.2 V until C/20\". A temperature is in °C; C alone is a C-rate.");
    }
  }

  std::string_view text_;
  const Names& names_;
  const Place& place_;
};

void check_length(std::string_view text, const Place& place) {
  if (text.size() > kMaxStepLength) {
    throw InputError(place, fmt::format("a step is longer than {} characters", kMaxStepLength));
  }
}

/// No-break spaces, tabs and line breaks become plain spaces.
std::string with_plain_spaces(std::string_view text) {
  std::string result(trim(text));
  for (const std::string_view blank : {"\xC2\xA0", "\xE2\x80\xAF", "\t", "\n", "\r"}) {
    for (size_t at = 0; (at = result.find(blank, at)) != std::string::npos;) result.replace(at, blank.size(), " ");
  }
  return std::string(trim(result));
}

}  // namespace

Step parse_step(std::string_view text, const Names& names, const Place& place) {
  check_length(text, place);
  const std::string plain = with_plain_spaces(text);
  return StepReader(plain, names, place).read();
}

End parse_end(std::string_view text, const Step& step, const Names& names, const Place& place) {
  check_length(text, place);
  const std::string plain = with_plain_spaces(text);
  return StepReader(plain, names, place).read_end(plain, step);
}

}  // namespace cellbench
