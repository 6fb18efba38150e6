#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/text.h"
#include "protocols/compile.h"
#include "protocols/import/import.h"
#include "protocols/import/make_node.h"

namespace cellbench {
namespace {

constexpr double kNoCurrentA = 0.01;

/// Blank text and zero both mean "not set".
std::optional<double> setting(Fields& fields, const std::string& key) {
  const Node* node = fields.optional(key);
  if (node == nullptr || (node->is_text() && trim(node->text).empty())) return std::nullopt;
  const double value = node->as_number();
  return value != 0 ? std::optional(value) : std::nullopt;
}

/// A number, or a fraction such as "1/5", "C/3", "2C/3" or "3D/4", where D discharges.
std::optional<double> c_rate(Fields& fields, const std::string& key) {
  const Node* node = fields.optional(key);
  if (node == nullptr || node->text.find('/') == std::string::npos) return setting(fields, key);
  std::string text = lower(node->text);
  std::erase(text, ' ');
  std::string top = text.substr(0, text.find('/'));
  const double sign = top.ends_with('d') ? -1 : 1;
  const bool has_letter = top.ends_with('c') || top.ends_with('d');
  if (has_letter) top.pop_back();
  const std::optional<double> numerator = has_letter && top.empty() ? 1 : parse_number(top);
  const std::optional<double> denominator = parse_number(text.substr(text.find('/') + 1));
  if (!numerator || !denominator || *denominator <= 0 || (has_letter && *numerator < 0)) {
    node->fail(fmt::format("cannot read \"{}\" as a C-rate", node->text),
               "Write, for example, 0.5, \"C/2\" or \"D/2\".");
  }
  return *numerator != 0 ? std::optional(sign * *numerator / *denominator) : std::nullopt;
}

struct Current {
  double sign = 0;
  std::string magnitude;
};

class Importer {
 public:
  Node run(const Node& document) {
    Fields fields(document);
    fields.optional("unicycler");
    std::string name = "imported from unicycler";
    if (const Node* node = fields.optional("sample")) {
      Fields sample(*node);
      if (const std::string given = sample.text("name", "$NAME"); given != "$NAME") name = given;
      capacity_mah_ = sample.number("capacity_mAh", kUnknown, 1e-9);
      sample.finish();
    }
    Node protocol = make_object(document, {{"name", make_text(document, name)}});
    problems_.attempt([&] { read_record(fields.required("record"), protocol); });
    if (const Node* safety = fields.optional("safety")) problems_.attempt([&] { read_safety(*safety, protocol); });
    const Node& method = fields.required("method");
    for (const Node& entry : method.as_list()) {
      ++position_;
      problems_.attempt([&] { read_entry(entry); });
    }
    problems_.attempt([&] { fields.finish(); });
    problems_.throw_if_any();
    Node steps = make_list(method);
    for (Block& block : blocks_) steps.children.push_back(std::move(block.node));
    set_member(protocol, "steps", std::move(steps));
    return protocol;
  }

  const std::set<std::string>& warnings() const { return warnings_; }

 private:
  /// A step, or a loop with all that it encloses, and the positions in the method that it spans.
  struct Block {
    long first;
    long last;
    int depth;
    Node node;
  };

  static void read_record(const Node& node, Node& protocol) {
    Fields fields(node);
    set_member(protocol, "record_period_s", make_number(node, fields.required("time_s").as_number(1e-9)));
    if (const auto volts = setting(fields, "voltage_V"))
      set_member(protocol, "record_voltage_change_v", make_number(node, *volts));
    if (const auto ma = setting(fields, "current_mA"))
      set_member(protocol, "record_current_change_a", make_number(node, *ma / 1e3));
    fields.finish();
  }

  void read_safety(const Node& node, Node& protocol) {
    Fields fields(node);
    Node limits = make_object(node);
    const std::tuple<const char*, const char*, double> kLimits[] = {{"max_voltage_V", "max_voltage_v", 1},
                                                                    {"min_voltage_V", "min_voltage_v", 1},
                                                                    {"max_current_mA", "max_charge_a", 1e3},
                                                                    {"min_current_mA", "max_discharge_a", -1e3},
                                                                    {"max_capacity_mAh", "max_one_way_ah", 1e3}};
    for (const auto& [theirs, ours, divisor] : kLimits) {
      const Node* limit = fields.optional(theirs);
      if (limit == nullptr) continue;
      double value = limit->as_number() / divisor;
      if (value == 0 && std::string_view(ours) == "max_one_way_ah") continue;
      // "No current this way" needs room for a reading's noise.
      if (value == 0 && std::string_view(ours).ends_with("_a")) {
        value = kNoCurrentA;
        warnings_.insert("a current limit of 0 became 10 mA, so that a reading's noise does not trip it");
      }
      // A negative lowest voltage limits nothing on a cell.
      if (value <= 0 && std::string_view(ours) == "min_voltage_v") continue;
      if (value <= 0) limit->fail("this limit would trip at rest");
      set_member(limits, ours, make_number(*limit, value));
    }
    // Ours trip at once, which is the safer.
    if (fields.number("delay_s", 0, 0) > 0) warnings_.insert("safety limits trip at once: \"delay_s\" is ignored");
    fields.finish();
    set_member(protocol, "limits", std::move(limits));
  }

  /// The sample's own capacity defines 1C if it is given; else the cell's rating does.
  Current current(Fields& fields, const std::string& rate_key, const std::string& milliamp_key) {
    const std::optional<double> rate = c_rate(fields, rate_key);
    std::optional<double> milliamps = setting(fields, milliamp_key);
    if (rate && !known(capacity_mah_)) return {*rate, fmt::format("{:.9g} C", std::abs(*rate))};
    if (rate) {
      milliamps = *rate * capacity_mah_;
      warnings_.insert(
          fmt::format("C-rates became currents for the sample's {:g} mAh, and do not follow the cell that is chosen",
                      capacity_mah_));
    }
    return milliamps ? Current{*milliamps, fmt::format("{:.9g} mA", std::abs(*milliamps))} : Current{};
  }

  static std::string time_clause(Fields& fields) {
    const std::optional<double> time_s = setting(fields, "until_time_s");
    return time_s ? fmt::format(" for {} s", *time_s) : "";
  }

  Node constant_current(Fields& fields) {
    const Current level = current(fields, "rate_C", "current_mA");
    const std::optional<double> until_v = setting(fields, "until_voltage_V");
    if (level.sign == 0) fields.node().fail("this step needs \"rate_C\" or \"current_mA\"");
    approach_ = {level, until_v.value_or(kUnknown)};
    return make_text(fields.node(),
                     fmt::format("{} at {}{}{}", level.sign > 0 ? "Charge" : "Discharge", level.magnitude,
                                 time_clause(fields), until_v ? fmt::format(" until {} V", *until_v) : ""));
  }

  /// A voltage step keeps the current limit of a current step that has just ended at the same voltage.
  Node constant_voltage(Fields& fields, const std::pair<Current, double>& before) {
    const double voltage_v = fields.required("voltage_V").as_number();
    const Current stop = current(fields, "until_rate_C", "until_current_mA");
    const std::string action = before.second == voltage_v
                                   ? fmt::format("{} at {} to {} V", before.first.sign > 0 ? "Charge" : "Discharge",
                                                 before.first.magnitude, voltage_v)
                                   : fmt::format("Hold at {} V", voltage_v);
    return make_text(fields.node(), action + time_clause(fields) + (stop.sign != 0 ? " until " + stop.magnitude : ""));
  }

  Node impedance(Fields& fields) {
    const Node& node = fields.node();
    if (setting(fields, "amplitude_V"))
      node.fail("EIS is galvanostatic here", "Give \"amplitude_mA\" instead of \"amplitude_V\".");
    const auto with_unit = [&](const char* key, const char* unit) {
      return make_text(node, fmt::format("{} {}", fields.required(key).as_number(), unit));
    };
    if (fields.flag("drift_correction", false)) warnings_.insert("\"drift_correction\" is ignored");
    return make_object(node, {{"checkpoint", make_text(node, "eis")},
                              {"from", with_unit("start_frequency_Hz", "Hz")},
                              {"to", with_unit("end_frequency_Hz", "Hz")},
                              {"amplitude", with_unit("amplitude_mA", "mA")},
                              {"points_per_decade", make_number(node, fields.number("points_per_decade", 10, 1))},
                              {"averages", make_number(node, fields.number("measures_per_point", 1, 1))}});
  }

  void close_loop(Fields& fields) {
    const Node& node = fields.node();
    const Node* target = fields.optional("loop_to");
    const long passes = fields.required("cycle_count").as_integer(1, 1000000000);
    long first = 1;
    if (target != nullptr && target->is_text() && tags_.contains(target->text)) {
      first = tags_[target->text];
    } else if (target != nullptr && target->is_text() && !parse_number(trim(target->text))) {
      target->fail(fmt::format("no tag \"{}\" comes before this loop", target->text));
    } else if (target != nullptr) {
      first = target->as_integer(1, position_ - 1);
    }
    const auto start =
        std::find_if(blocks_.begin(), blocks_.end(), [&](const Block& block) { return block.last >= first; });
    if (start == blocks_.end()) node.fail("this loop has no step in it");
    if (start->first < first)
      node.fail("this loop crosses another", "Loops must lie wholly inside or outside each other.");
    Block loop{start->first, position_, 0};
    Node body = make_list(node);
    for (auto block = start; block != blocks_.end(); ++block) {
      loop.depth = std::max(loop.depth, block->depth + 1);
      if (loop.depth > kMaxBlockDepth) node.fail(fmt::format("loops are nested more than {} deep", kMaxBlockDepth));
    }
    for (auto block = start; block != blocks_.end(); ++block) body.children.push_back(std::move(block->node));
    loop.node =
        make_object(node, {{"repeat", make_number(node, static_cast<double>(passes))}, {"steps", std::move(body)}});
    blocks_.erase(start, blocks_.end());
    blocks_.push_back(std::move(loop));
  }

  void read_entry(const Node& entry) {
    Fields fields(entry);
    fields.optional("id");
    const size_t kind =
        fields.required("step").as_choice({"open_circuit_voltage", "constant_current", "constant_voltage",
                                           "impedance_spectroscopy", "tag", "loop", "voltage_scan"});
    const auto before = std::exchange(approach_, {{}, kUnknown});
    const auto add = [&](Node step) { blocks_.push_back({position_, position_, 0, std::move(step)}); };
    if (kind == 0) add(make_text(entry, fmt::format("Rest for {} s", fields.required("until_time_s").as_number())));
    if (kind == 1) add(constant_current(fields));
    if (kind == 2) add(constant_voltage(fields, before));
    if (kind == 3) add(impedance(fields));
    if (kind == 4 && !tags_.emplace(fields.required("tag").as_text(), position_).second)
      entry.fail("this tag is used twice");
    if (kind == 5) close_loop(fields);
    if (kind == 6)
      entry.fail("a voltage scan cannot be run", "Use a stepped \"ocv\" checkpoint, or a slow constant current.");
    fields.finish();
  }

  Problems problems_;
  std::set<std::string> warnings_;
  double capacity_mah_ = kUnknown;
  long position_ = 0;
  std::vector<Block> blocks_;
  std::map<std::string, long> tags_;
  std::pair<Current, double> approach_{{}, kUnknown};  ///< The step before, if it was a current, and its end voltage.
};

}  // namespace

Node import_unicycler(const Node& method, std::vector<std::string>* warnings) {
  Importer importer;
  Node protocol = importer.run(method);
  if (warnings != nullptr) warnings->insert(warnings->end(), importer.warnings().begin(), importer.warnings().end());
  return protocol;
}

}  // namespace cellbench
