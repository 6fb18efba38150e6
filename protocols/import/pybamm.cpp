#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "protocols/import/import.h"
#include "protocols/import/make_node.h"
#include "protocols/language/expression_parser.h"

namespace cellbench {
namespace {

constexpr double kDefaultPeriodS = 60;
constexpr double kDefaultLimitS = 24 * 3600;
constexpr double kZeroCelsiusK = 273.15;
constexpr const char* kHiddenLimit =
    "steps without a duration were given PyBaMM's hidden time limit: 24 h, or at a C-rate twice the time of a full "
    "charge";
constexpr const char* kUndirectedVoltage =
    "a voltage end of a rest or a hold was left out, as PyBaMM ignores it without < or >";

/// 1C counts as 1 A here, so a C-rate's value is the rate itself.
Expression quantity(std::string_view text, const Node& node) {
  const std::optional<Expression> parsed = parse_quantity(text, {}, node.place);
  if (!parsed) node.fail(fmt::format("cannot read \"{}\" as a number with a unit", text));
  return *parsed;
}

double seconds(const Node& node) {
  const Expression time =
      node.is_text() ? quantity(node.text, node) : Expression::constant(node.as_number(), dim::time);
  if (time.dimension != dim::time || !(time.value > 0)) node.fail("this is not a time above zero");
  return time.value;
}

double celsius(const Node& node) {
  if (!node.is_text()) return node.as_number(150, 500) - kZeroCelsiusK;
  const std::string text = lower(trim(node.text));
  for (const std::string_view unit : {"k", "oc", "°c"}) {
    const auto number =
        text.ends_with(unit) ? parse_number(trim(text.substr(0, text.size() - unit.size()))) : std::nullopt;
    if (number) return unit == "k" ? *number - kZeroCelsiusK : *number;
  }
  node.fail("a temperature ends in K or oC");
}

/// A signed comparison of PyBaMM's current, in which discharge is positive, as one of ours.
std::string current_condition(bool above, const std::string& value) {
  return fmt::format("{{-current {} {}}}", above ? ">" : "<", value);
}

class Importer {
 public:
  explicit Importer(const Node& experiment) : experiment_(experiment) {}

  Node run() {
    Node protocol = make_object(experiment_, {{"name", make_text(experiment_, "imported from PyBaMM")}});
    const Node* cycles = &experiment_;
    double period_s = kDefaultPeriodS;
    if (experiment_.is_object()) {
      Fields fields(experiment_);
      cycles = fields.optional("cycles");
      if (cycles == nullptr) cycles = &fields.required("steps");
      if (const Node* period = fields.optional("period")) period_s = seconds(*period);
      if (const Node* temperature = fields.optional("temperature")) standard_c_ = celsius(*temperature);
      if (const Node* ends = fields.optional("termination")) {
        for (const Node& end : ends->is_list() ? ends->children : std::vector<Node>{*ends}) read_termination(end);
      }
      fields.finish();
    }
    set_member(protocol, "record_period_s", make_number(experiment_, period_s));
    if (!capacity_tests_.empty()) {
      warnings_.insert(
          "a real cell's capacity is not known as a model's is, so the capacity termination compares what a cycle has "
          "discharged at its end voltage with the largest so far");
      set_member(protocol, "variables",
                 make_object(experiment_, {{"cycle_ah", make_text(experiment_, "0 Ah")},
                                           {"best_cycle_ah", make_text(experiment_, "0 Ah")},
                                           {"full_cycle_ah", make_text(experiment_, "0 Ah")}}));
    }
    set_member(protocol, "steps", convert_cycles(*cycles));
    problems_.throw_if_any();
    return protocol;
  }

  const std::set<std::string>& warnings() const { return warnings_; }

 private:
  void read_termination(const Node& node) {
    std::string text = lower(trim(node.as_text()));
    const bool of_capacity = text.ends_with("capacity");
    if (of_capacity) text.resize(text.size() - 8);
    if (const size_t dotted = text.find("a.h"); dotted != std::string::npos) text.erase(dotted + 1, 1);
    const Expression limit = quantity(text, node);
    if (of_capacity && limit.dimension == dim::number) {
      capacity_tests_.push_back(fmt::format("full_cycle_ah <= {} * best_cycle_ah", limit.value));
    } else if (of_capacity && limit.dimension == dim::charge) {
      capacity_tests_.push_back(
          fmt::format("full_cycle_ah <= {0} Ah and best_cycle_ah > {0} Ah", limit.value / kSecondsPerHour));
    } else if (limit.dimension == dim::voltage || limit.dimension == dim::time) {
      experiment_ends_.push_back(limit.dimension == dim::time ? fmt::format("time >= {} s", limit.value)
                                                              : fmt::format("voltage <= {} V", limit.value));
    } else {
      node.fail("an experiment ends on a capacity, a voltage or a time");
    }
  }

  /// PyBaMM repeats by listing; equal cycles in a row become one loop.
  Node convert_cycles(const Node& cycles) {
    Node steps = make_list(cycles);
    const std::vector<Node>& list = cycles.as_list();
    for (size_t i = 0, next = 0; i < list.size(); i = next) {
      const std::string text = list[i].dump();
      while (next < list.size() && list[next].dump() == text) ++next;
      Node body = make_list(list[i]);
      const std::vector<Node> items = list[i].is_list() ? list[i].children : std::vector<Node>{list[i]};
      for (const Node& item : items) problems_.attempt([&] { append_step(item, body.children); });
      if (!capacity_tests_.empty()) add_capacity_test(list[i], body.children);
      if (items.size() == 1 && next - i == 1) {
        std::ranges::move(body.children, std::back_inserter(steps.children));
      } else {
        steps.children.push_back(
            make_object(list[i], {{"repeat", make_number(list[i], static_cast<double>(next - i))}, {"steps", body}}));
      }
    }
    return steps;
  }

  static Node assignment(const Node& from, const std::string& variable, const std::string& value) {
    return make_object(from, {{"set", make_object(from, {{variable, make_text(from, value)}})}});
  }

  static Node when(const Node& from, const std::string& condition, Node action) {
    return make_object(from, {{"if", make_text(from, condition)}, {"then", make_list(from, {std::move(action)})}});
  }

  static Node stop_when(const Node& from, const std::string& condition) {
    return when(from, condition,
                make_object(from, {{"stop", make_text(from, "the experiment's termination was reached")}}));
  }

  /// A real cell's capacity is not known as a model's is: what a cycle has discharged when it reaches an end
  /// voltage stands for it. The first cycle may start part full, so the largest is the reference.
  void add_capacity_test(const Node& from, std::vector<Node>& body) const {
    body.insert(body.begin(), assignment(from, "cycle_ah", "0 Ah"));
    body.push_back(assignment(from, "best_cycle_ah", "max(best_cycle_ah, full_cycle_ah)"));
    body.push_back(stop_when(from, "full_cycle_ah > 0 and (" + join(capacity_tests_, " or ") + ")"));
  }

  void append_step(const Node& item, std::vector<Node>& body) {
    double temperature_c = standard_c_;
    std::vector<std::string> ends;
    Node step = item.is_text() ? from_string(item, ends) : from_object(item, ends, temperature_c);
    for (const std::string& end : experiment_ends_) ends.push_back("{" + end + "}");
    Node until = make_list(item);
    for (const std::string& end : ends) until.children.push_back(make_text(item, end));
    if (!ends.empty()) set_member(step, "until", std::move(until));

    // Said again at the start of each cycle, since a loop may come round from another temperature.
    if (known(temperature_c) && (body.empty() || temperature_c != last_c_)) {
      warnings_.insert("temperatures are set without a soak, so the cell may lag behind its chamber");
      body.push_back(make_object(item, {{"temperature", make_number(item, std::round(temperature_c * 1e6) / 1e6)},
                                        {"soak", make_number(item, 0)}}));
    }
    last_c_ = temperature_c;
    const Node* text = step.find("step");
    if (text == nullptr) warnings_.insert("a drive cycle is not interpolated: each interval is held at its mean power");
    const bool discharges = text == nullptr || lower(text->text).starts_with("discharge");
    body.push_back(std::move(step));
    if (discharges && !capacity_tests_.empty()) {
      body.push_back(assignment(item, "cycle_ah", "cycle_ah + step.charge"));
      body.push_back(when(item, "ended_on(voltage)", assignment(item, "full_cycle_ah", "cycle_ah")));
    }
    if (!experiment_ends_.empty()) body.push_back(stop_when(item, join(experiment_ends_, " or ")));
  }

  /// Our strings are PyBaMM's but for signed current stops, stops that it ignores, and its hidden time limit.
  Node from_string(const Node& item, std::vector<std::string>& ends) {
    std::string text(trim(item.text));
    Node step = make_object(item);
    if (const size_t open = text.rfind('('); open != std::string::npos && lower(text).ends_with("period)")) {
      const std::string period = text.substr(open + 1, text.size() - open - 8);
      set_member(step, "record_period_s", make_number(item, seconds(make_text(item, period))));
      text = std::string(trim(text.substr(0, open)));
    }
    const std::string small = lower(text);
    const size_t until = small.find(" until ");
    if (until != std::string::npos) {
      std::string_view stop = trim(std::string_view(text).substr(until + 7));
      const char side = stop.starts_with('<') || stop.starts_with('>') ? stop[0] : '\0';
      if (side != '\0') stop = trim(stop.substr(1));
      const bool is_voltage = quantity(stop, item).dimension == dim::voltage;
      const bool directed = small.starts_with("charge") || small.starts_with("discharge");
      if (is_voltage && side != '\0') {
        ends.push_back(fmt::format("{} {}", side, stop));
      } else if (side != '\0' && lower(stop).ends_with('a')) {
        ends.push_back(current_condition(side == '>', std::string(stop)));
      } else if (!is_voltage || directed) {
        ends.emplace_back(stop);
      } else {
        warnings_.insert(kUndirectedVoltage);
      }
      text.resize(small.substr(0, until).ends_with(" or") ? until - 3 : until);
    }
    if (small.find(" for ") == std::string::npos && until != std::string::npos) {
      const size_t at = small.find(" at ");
      const std::string level = at != std::string::npos && at + 4 < text.size() ? lower(text.substr(at + 4)) : "";
      const double rate = level.ends_with('c') || level.starts_with("c/") ? quantity(level, item).value : 0;
      warnings_.insert(kHiddenLimit);
      set_member(step, "duration", make_number(item, rate > 0 ? 2 * kSecondsPerHour / rate : kDefaultLimitS));
    }
    step.children.insert(step.children.begin(), make_text(item, text));
    step.children.front().key = "step";
    return step;
  }

  static Node from_drive_cycle(const Node& table, size_t type) {
    if (type != 4) table.fail("only a drive cycle of power can be played", "Give it in watts.");
    Node time = make_list(table);
    Node power = make_list(table);
    const std::vector<Node>& rows = table.as_list();
    for (const Node& row : rows) {
      if (row.as_list().size() != 2) row.fail("a drive cycle's row is [seconds, watts]");
    }
    // PyBaMM interpolates and we hold, so each interval gets its mean, which keeps the energy.
    for (size_t i = 0; i < rows.size(); ++i) {
      time.children.push_back(make_number(rows[i], rows[i].children[0].as_number()));
      const double mean_w =
          i + 1 < rows.size() ? (rows[i].children[1].as_number() + rows[i + 1].children[1].as_number()) / 2 : 0;
      power.children.push_back(make_number(rows[i], 0 - mean_w));
    }
    return make_object(table, {{"profile", make_object(table, {{"time_s", time}, {"power_w", power}})}});
  }

  void read_step_termination(const Node& node, bool directed, std::vector<std::string>& ends) {
    Fields fields(node);
    const size_t type = fields.required("type").as_choice({"voltage", "current", "c-rate"});
    const double value = fields.required("value").as_number();
    const Node* side = fields.optional("operator");
    const bool above = side != nullptr && side->as_choice({"<", ">"}) == 1;
    fields.finish();
    if (type == 0 && (side != nullptr || directed)) {
      ends.push_back(fmt::format("{}{} V", side == nullptr ? "" : above ? "> " : "< ", value));
    } else if (type == 1 && side != nullptr) {
      ends.push_back(current_condition(above, fmt::format("{} A", value)));
    } else if (type != 0) {
      ends.push_back(fmt::format("{} {}", value, type == 1 ? "A" : "C"));
    } else {
      warnings_.insert(kUndirectedVoltage);
    }
  }

  Node from_object(const Node& item, std::vector<std::string>& ends, double& temperature_c) {
    static constexpr const char* kUnits[] = {"", "A", "C", "V", "W", "Ohm"};
    Fields fields(item);
    const size_t type =
        fields.required("type").as_choice({"rest", "current", "c-rate", "voltage", "power", "resistance"});
    const Node* value = type == 0 ? fields.optional("value") : &fields.required("value");
    const bool is_table = type != 0 && value->is_list();
    const double level = type == 0 || is_table ? 0 : value->as_number();
    const std::string text =
        type == 3    ? fmt::format("Hold at {} V", level)
        : level == 0 ? "Rest"
                     : fmt::format("{} at {} {}", level > 0 ? "Discharge" : "Charge", std::abs(level), kUnits[type]);
    Node step = is_table ? from_drive_cycle(*value, type) : make_object(item, {{"step", make_text(item, text)}});
    if (const Node* stops = fields.optional("terminations")) {
      for (const Node& stop : stops->as_list())
        read_step_termination(stop, is_table || (type != 3 && level != 0), ends);
    }
    if (const Node* duration = fields.optional("duration")) {
      set_member(step, "duration", make_number(*duration, seconds(*duration)));
    } else if (is_table) {
      set_member(step, "times", make_number(item, 1));
    } else {
      warnings_.insert(kHiddenLimit);
      set_member(step, "duration",
                 make_number(item, type == 2 && level != 0 ? 2 * kSecondsPerHour / std::abs(level) : kDefaultLimitS));
    }
    if (const Node* period = fields.optional("period"))
      set_member(step, "record_period_s", make_number(*period, seconds(*period)));
    if (const Node* temperature = fields.optional("temperature")) temperature_c = celsius(*temperature);
    if (const Node* start = fields.optional("start_time"))
      start->fail("a step cannot have a start time", "Give the run one.");
    for (const char* unused : {"tags", "description", "direction", "skip_ok"}) fields.optional(unused);
    fields.finish();
    return step;
  }

  const Node& experiment_;
  Problems problems_;
  std::set<std::string> warnings_;
  double standard_c_ = kUnknown;
  double last_c_ = kUnknown;
  std::vector<std::string> capacity_tests_;
  std::vector<std::string> experiment_ends_;
};

}  // namespace

Node import_pybamm(const Node& experiment, std::vector<std::string>* warnings) {
  Importer importer(experiment);
  Node protocol = importer.run();
  if (warnings != nullptr) warnings->insert(warnings->end(), importer.warnings().begin(), importer.warnings().end());
  return protocol;
}

}  // namespace cellbench
