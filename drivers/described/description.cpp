// The parts of a description, and the rules that keep an unsafe one out.
#include "drivers/described/description.h"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/described/source.h"
#include "drivers/described/values.h"
#include "drivers/described/vocabulary.h"

namespace cellbench::described {
namespace {

using Use = Vocabulary::Use;
using Names = std::vector<std::string>;

void read_modbus_link(Fields& fields, const LinkDefaults& usual, LinkPart& link) {
  link.modbus = {.unit = static_cast<int>(fields.integer("unit", 1, 0, 247)),
                 .rtu_port = usual.port,
                 .baud = usual.baud,
                 .timeout_s = usual.timeout_s,
                 .network_gap_s = usual.gap_s,
                 .serial_gap_s = usual.gap_s};
  if (const Node* framing = fields.optional("framing")) {
    link.modbus.framing = static_cast<ModbusFraming>(framing->as_choice({"tcp", "rtu"}));
  }
  if (usual.port != 0 && link.modbus.framing == ModbusFraming::tcp) {
    fields.required("port").fail("Modbus TCP has port 502", "Give any other port in the rack file's \"address\".");
  }
  link.only_function_16 = fields.flag("only_function_16", false);
  const Node* exceptions = fields.optional("exceptions");
  if (exceptions == nullptr) return;
  for (const Node& exception : exceptions->as_list()) {
    Fields parts(exception);
    const auto code = static_cast<uint8_t>(read_whole(parts.required("code"), 1, 254));
    link.modbus.own_exceptions[code] = read_line(parts.required("text"));
    if (parts.flag("busy", false)) link.modbus.busy_exceptions.push_back(code);
    parts.finish();
  }
}

LinkPart read_link_part(const Node& node) {
  static constexpr const char* kLineEnds[] = {"\n", "\r\n", "\r"};
  Fields fields(node);
  LinkPart link{.is_modbus = fields.required("protocol").as_choice({"modbus", "scpi"}) == 0,
                .one_connection = fields.flag("one_connection", false),
                .settle_s = fields.number("settle_s", 1, 0, 5)};
  const LinkDefaults usual{.port = static_cast<uint16_t>(fields.integer("port", 0, 1, 65535)),
                           .baud = static_cast<int>(fields.integer("baud", 9600, 300, 4'000'000)),
                           .timeout_s = fields.number("timeout_s", 0.5, 0.01, 10),
                           .gap_s = fields.number("gap_s", 0, 0, 2)};
  if (link.is_modbus) {
    read_modbus_link(fields, usual, link);
  } else {
    link.scpi = usual;
    if (const Node* end = fields.optional("line_end")) link.line_end = kLineEnds[end->as_choice({"lf", "crlf", "cr"})];
    if (const Node* query = fields.optional("error_query")) link.error_query = read_line(*query);
  }
  fields.finish();
  return link;
}

/// Whether what the sequence always reads back rules out `is_on`.
bool shows_off(const Steps& off, const Conditions& is_on) {
  bool shown = false;
  for (const Condition& on : is_on) {
    bool ruled_out = false;
    for (const Step& step : off) {
      for (const Condition& given : step.gives) {
        if (given.value != on.value) continue;
        const auto means_on = [&](const Operand& operand) { return is_met(on, operand.number, 0, {}); };
        ruled_out = step.only_if.empty() && !given.is.empty() && std::ranges::none_of(given.is, means_on);
      }
    }
    shown = shown || ruled_out;
  }
  return shown;
}

Switching read_switching(Fields& fields, const Vocabulary& vocabulary, const Node* on) {
  const char* fix =
      "\"off\" needs a step without \"if\" that sets or gives a value of \"is_on\", so that it is not met.";
  const Node* off = fields.optional("off");
  if (off == nullptr)
    fields.node().fail("there is no \"off\": an instrument that cannot be switched off is not used", fix);
  Switching switching{.is_on = vocabulary.conditions(fields.required("is_on")),
                      .on = on != nullptr ? vocabulary.steps(*on) : Steps{},
                      .off = vocabulary.steps(*off)};
  if (std::ranges::any_of(switching.off, [](const Step& step) { return !step.refusal.empty(); })) {
    off->fail("switching off is never refused");
  }
  if (!shows_off(switching.off, switching.is_on)) off->fail("no read-back shows that this has switched it off", fix);
  return switching;
}

/// A sequence that must set and read back each of `needed`. Of "a|b", either will do.
Steps read_sequence(const Node& node, const Vocabulary& vocabulary, const Names& variables, const Names& needed,
                    const char* why) {
  Steps steps = vocabulary.steps(node, variables);
  for (const std::string& names : needed) {
    const std::string first = names.substr(0, names.find('|'));
    if (verifies(steps, first) || verifies(steps, names.substr(names.find('|') + 1))) continue;
    node.fail(fmt::format("\"{}\" does not set and read back \"{}\"", node.key, first), why);
  }
  return steps;
}

ChamberPart read_chamber(const Node& node, const Vocabulary& vocabulary) {
  Fields fields(node);
  ChamberPart chamber{.air = &vocabulary.value(fields.required("air"), Use::read_number),
                      .set_point = &vocabulary.value(fields.required("set_point"), Use::read_number),
                      .min_c = vocabulary.rating(fields.required("min_c"), -273, 2000),
                      .max_c = vocabulary.rating(fields.required("max_c"), -273, 2000),
                      .set = read_sequence(fields.required("set"), vocabulary, {"target_c"}, {"target_c"},
                                           "Add a step that sets the set point to it."),
                      .switching = read_switching(fields, vocabulary, fields.optional("on"))};
  if (chamber.min_c.value == nullptr && chamber.min_c.number >= chamber.max_c.number) {
    fields.required("max_c").fail("this is not above \"min_c\"");
  }
  fields.finish();
  return chamber;
}

void read_set_point_sequences(Fields& fields, const Vocabulary& vocabulary, CyclerPart& cycler) {
  const auto read = [&](const char* key, Names variables, const Names& needed) {
    variables.insert(variables.end(),
                     {"min_voltage_v", "max_voltage_v", "max_charge_a", "max_discharge_a", "max_power_w"});
    return read_sequence(fields.required(key), vocabulary, variables, needed,
                         "The instrument itself must keep to the level and its bounds, in case the host dies.");
  };
  const Names levels = {"current_a", "magnitude_a"};
  if (fields.optional("set_current") != nullptr) {
    cycler.set_current = read("set_current", levels, {"current_a", "max_voltage_v", "min_voltage_v"});
  } else {
    cycler.charge = read("charge", levels, {"current_a|magnitude_a", "max_voltage_v"});
    cycler.discharge = read("discharge", levels, {"current_a|magnitude_a", "min_voltage_v"});
  }
  cycler.hold = read("hold", {"voltage_v"}, {"voltage_v", "max_charge_a", "max_discharge_a"});
}

CyclerPart read_cycler(const Node& node, const Vocabulary& vocabulary) {
  Fields fields(node);
  const auto rating = [&](const char* key) { return vocabulary.rating(fields.required(key), 1e-9, 1e9); };
  CyclerPart cycler{.voltage = &vocabulary.value(fields.required("voltage"), Use::read_number),
                    .current = &vocabulary.value(fields.required("current"), Use::read_number),
                    .temperature = vocabulary.optional_value(fields.optional("temperature"), Use::read_number),
                    .max_voltage_v = rating("max_voltage_v"),
                    .max_charge_a = rating("max_charge_a"),
                    .max_discharge_a = rating("max_discharge_a"),
                    .max_power_w = rating("max_power_w"),
                    .arm = vocabulary.steps(fields.required("arm"),
                                            {"min_voltage_v", "max_voltage_v", "max_charge_a", "max_discharge_a",
                                             "max_current_a", "max_power_w", "watchdog_s"}),
                    .switching = read_switching(fields, vocabulary, &fields.required("on"))};
  read_set_point_sequences(fields, vocabulary, cycler);
  if (const Node* steps = fields.optional("keep_alive")) cycler.keep_alive = vocabulary.steps(*steps);
  CyclerInfo& info = cycler.info;
  info.min_sample_period_s = fields.required("min_sample_period_s").as_number(0.001, 60);
  info.max_sample_period_s = fields.number("max_sample_period_s", kUnlimited, info.min_sample_period_s);
  info.voltage_resolution_v = fields.number("voltage_resolution_v", 0, 0, 100);
  info.current_resolution_a = fields.number("current_resolution_a", 0, 0, 100);
  info.current_error_a = fields.number("current_error_a", 0, 0, 100);
  info.response_s = fields.number("response_s", 0, 0, 60);
  info.reads_voltage_when_off = fields.flag("reads_voltage_when_off", true);
  info.has_temperature = cycler.temperature != nullptr;
  info.watchdog = verifies(cycler.arm, "watchdog_s") ? Watchdog::armed : Watchdog::none;
  fields.finish();
  return cycler;
}

Alarm read_alarm(const Node& node, const Vocabulary& vocabulary) {
  Fields fields(node);
  Alarm alarm{vocabulary.conditions(fields.required("if")), read_line(fields.required("text")),
              vocabulary.optional_value(fields.optional("detail"), Use::read_text)};
  fields.finish();
  return alarm;
}

void read_capabilities(Fields& fields, const Vocabulary& vocabulary, Description& description) {
  if (const Node* node = fields.optional("chamber")) description.chamber = read_chamber(*node, vocabulary);
  if (const Node* node = fields.optional("cycler")) description.cycler = read_cycler(*node, vocabulary);
  if (const Node* node = fields.optional("thermometers")) {
    description.thermometers = vocabulary.ports(*node, Use::read_number);
  }
  if (const Node* node = fields.optional("relays")) {
    // A relay is both read and written.
    vocabulary.ports(*node, Use::read_number);
    description.relays = vocabulary.ports(*node, Use::write);
  }
}

}  // namespace

bool verifies(const Steps& steps, const std::string& variable) {
  const auto names_it = [&](const Condition& given) {
    return given.is.size() == 1 && given.is[0].variable == variable;
  };
  for (auto step = steps.begin(); step != steps.end(); ++step) {
    const bool is_overwritten = std::ranges::count(step + 1, steps.end(), step->target, &Step::target) > 0;
    const bool sets_it = step->only_if.empty() && step->to.variable == variable && !is_overwritten;
    if (sets_it && std::ranges::any_of(step->gives, names_it)) return true;
  }
  return false;
}

std::unique_ptr<const Description> read_description(Fields& entry) {
  const Node document = filled_description(entry);
  Fields fields(document);
  for (const char* read_elsewhere : {"format", "parameters"}) fields.optional(read_elsewhere);
  fields.flag("experimental", false);
  auto description = std::make_unique<Description>();
  description->model = fields.required("model").as_text();
  description->link = read_link_part(fields.required("link"));
  const Vocabulary vocabulary(fields.required("values"), *description);
  description->identity = vocabulary.conditions(fields.required("identity"));
  description->model_value = vocabulary.optional_value(fields.optional("model_from"), Use::read_text);
  description->serial_value = vocabulary.optional_value(fields.optional("serial_from"), Use::read_any);
  if (const Node* alarms = fields.optional("alarms")) {
    for (const Node& alarm : alarms->as_list()) description->alarms.push_back(read_alarm(alarm, vocabulary));
  }
  read_capabilities(fields, vocabulary, *description);
  fields.finish();
  if (!description->chamber && !description->cycler && description->thermometers.empty() &&
      description->relays.empty()) {
    document.fail("this describes nothing to use", "Add \"chamber\", \"cycler\", \"thermometers\" or \"relays\".");
  }
  return description;
}

}  // namespace cellbench::described
