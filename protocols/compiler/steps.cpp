// Statements that are one step: strings, profiles and chamber temperatures.
#include <fmt/format.h>

#include "core/text.h"
#include "profiles/drive_cycles.h"
#include "profiles/profile_builder.h"
#include "protocols/compiler/builder.h"
#include "protocols/language/step_parser.h"

namespace cellbench {
namespace {

/// The current at which a CV charge counts as full: 65 mA on a 3.2 Ah cell, roughly.
constexpr double kFullCRate = 0.02;

LoadTrace read_trace(const Node& node, const std::string& name) {
  Fields fields(node);
  LoadTrace trace{.name = name};
  const size_t length = fields.required("time_s").as_list().size();
  for (const auto& [key, series] : kTraceSeries) {
    const Node* list = fields.optional(key);
    if (list == nullptr) continue;
    if (list->as_list().size() != length) list->fail(fmt::format("this is not as long as time_s ({})", length));
    for (const Node& item : list->children) (trace.*series).push_back(item.as_number());
  }
  fields.finish();
  if (length < 2) node.fail("a trace needs two points or more");
  if (trace.speed_kmh.empty() && trace.power_w.empty()) node.fail("a trace needs \"speed_kmh\" or \"power_w\"");
  for (size_t i = 1; i < length; ++i) {
    if (trace.time_s[i] <= trace.time_s[i - 1]) node.find("time_s")->children[i].fail("time does not rise here");
  }
  return trace;
}

bool names_file(const std::string& name) { return name.find_first_of("./") != std::string::npos; }

Vehicle find_vehicle(Builder& builder, const Node& node) {
  if (node.is_object()) return read_vehicle(node);
  const std::string& name = node.as_text();
  if (builder.holds_file(name) || names_file(name)) return read_vehicle(builder.file(node, FileKind::document));
  std::optional<Vehicle> vehicle = built_in_vehicle(name);
  if (!vehicle)
    node.fail(fmt::format("there is no vehicle \"{}\"", name), suggest(name, stems_of(embedded_vehicles())));
  // A later release may correct a built-in vehicle, and must not change a run in progress.
  builder.program.files[name] = vehicle->definition;
  return std::move(*vehicle);
}

ProfileRequest read_profile_request(Builder& builder, Fields& fields) {
  const Node& source = fields.required("profile");
  ProfileRequest request{.cell = builder.program.cell, .place = source.place};
  request.cell->pulse_charge_a = builder.program.bounds.pulse_charge_a;
  request.cell->pulse_discharge_a = builder.program.bounds.pulse_discharge_a;
  if (source.is_object()) {
    request.trace = read_trace(source, "trace at " + source.place.path);
  } else if (builder.holds_file(source.as_text()) || names_file(source.text)) {
    request.trace = read_trace(builder.file(source, FileKind::trace), source.text);
  } else {
    request.cycle = source.text;
  }
  if (const Node* vehicle = fields.optional("vehicle")) {
    // After a mistake here, any vehicle will do for checking the rest.
    if (!builder.problems.attempt([&] { request.vehicle = find_vehicle(builder, *vehicle); })) {
      request.vehicle = built_in_vehicle(embedded_vehicles().back().stem());
    }
  }
  request.lossless = builder.constant(fields, "lossless", dim::truth, 0, 0, 1) != 0;
  request.grade_pct = builder.constant(fields, "grade_pct", dim::number, 0, -50, 50);
  request.speed_cap_kmh = builder.constant(fields, "speed_cap_kmh", dim::number, kUnlimited, 1, 500);
  request.scale = builder.constant(fields, "scale", dim::number, 1, 1e-9, 1e6);
  return request;
}

}  // namespace

void read_step_options(Builder& builder, Step& step, Fields& fields) {
  step.recording = builder.read_recording(fields, step.recording);
  if (const Node* duration = fields.optional("duration")) {
    step.ends.push_back({.threshold = builder.value(*duration, dim::time)});
    if (step.ends.back().threshold.constant_value().value_or(1) <= 0) duration->fail("this is not above zero");
  }
  const Node* until = fields.optional("until");
  if (until == nullptr) return;
  for (const Node& end : until->is_list() ? until->children : std::vector<Node>{*until}) {
    step.ends.push_back(parse_end(end.as_text(), step, builder.names, end.place));
    step.text += (step.ends.size() == 1 ? " until " : " or until ") + end.text;
  }
}

Step full_charge(const Builder& builder, const Node& node) {
  const Program& program = builder.program;
  const double rate_a = std::min(program.cell.rated_ah / 2, program.bounds.max_charge_a);
  return builder.step_from(fmt::format("Charge at {:.6g} A to {:.6g} V until {:.6g} A", rate_a,
                                       program.bounds.max_voltage_v, kFullCRate * program.cell.rated_ah),
                           node);
}

Effects emit_go_to_soc(Builder& builder, Step step, const Node& node) {
  Step charge = full_charge(builder, node);
  charge.recording = step.recording;
  if (step.ends[0].threshold.constant_value().value_or(0) >= 1) {
    // Counting cannot find "full": only the CV tail can.
    charge.level = step.level;
    charge.text = step.text;
    charge.ends.insert(charge.ends.end(), step.ends.begin() + 1, step.ends.end());
    return builder.emit_step(std::move(charge), node);
  }
  step.ends.push_back(charge.ends[0]);
  const size_t skip = builder.emit_jump(node, builder.formula("not known(soc)", node));
  builder.emit_step(std::move(charge), node);
  builder.land(skip);
  return builder.emit_step(std::move(step), node);
}

Effects compile_plain_step(Builder& builder, const Node& text, Fields* options) {
  Step step = builder.step_from(text.as_text(), text);
  step.recording.period_s = step.own_period_s.value_or(step.recording.period_s);
  if (options != nullptr) {
    read_step_options(builder, step, *options);
    step.pulse = options->flag("pulse", false);
    const auto brief = [](const End& end) {
      return end.kind == End::Kind::time && end.threshold.constant_value().value_or(kUnlimited) <= kLongestPulseS;
    };
    if (step.pulse && std::none_of(step.ends.begin(), step.ends.end(), brief)) {
      text.fail("a pulse must end within 30 s", "Add \"for 10 s\", or remove \"pulse\".");
    }
  }
  const Node& node = options != nullptr ? options->node() : text;
  if (step.kind == Step::Kind::to_soc) return emit_go_to_soc(builder, std::move(step), node);
  return builder.emit_step(std::move(step), node);
}

Effects compile_profile(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const ProfileRequest request = read_profile_request(builder, fields);
  BuiltProfile built = build_profile(request);
  for (const std::string& warning : built.warnings) builder.warn(node, warning);

  Step step{.kind = Step::Kind::profile,
            .direction = built.regeneration_wh > built.traction_wh ? 1 : -1,
            .recording = builder.program.recording,
            .pulse = true,
            .text = "Play " + built.profile.name};
  // The estimators need a sample a second from a profile, however thinly the rest is recorded.
  const double one_hertz_s = std::max(1.0, builder.environment.channel.fastest_record_s());
  step.recording.period_s = std::min(step.recording.period_s, one_hertz_s);
  step.profile = std::make_shared<const PowerProfile>(std::move(built.profile));
  read_step_options(builder, step, fields);
  const Node* times = fields.optional("times");
  if (times != nullptr || step.ends.empty()) {
    step.ends.push_back({.kind = End::Kind::profile,
                         .threshold = times != nullptr ? builder.value(*times, dim::number) : Expression::constant(1)});
    if (step.ends.back().threshold.constant_value().value_or(1) <= 0) node.fail("\"times\" is not above zero");
  }
  return builder.emit_step(std::move(step), node);
}

Effects compile_temperature(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const Node& target = fields.required("temperature");
  const Expression temperature = builder.value(target, dim::temperature);
  const double soak_s =
      builder.in_fault_handler ? 0 : builder.constant(fields, "soak", dim::time, 1800, 0, 30 * 86400.0);
  if (!builder.environment.channel.has_chamber) {
    target.fail("this channel has no chamber", "Give it one in the rack, or remove this step.");
  }
  const Bounds& bounds = builder.program.bounds;
  const double target_c = temperature.constant_value().value_or(bounds.min_temperature_c);
  if (!(target_c >= bounds.min_temperature_c && target_c <= bounds.max_temperature_c)) {
    target.fail(fmt::format("{:g} °C is outside the {:g} to {:g} °C allowed for {} in this chamber", target_c,
                            bounds.min_temperature_c, bounds.max_temperature_c, builder.program.cell.name));
  }
  Instruction& instruction = builder.emit(Instruction::Op::set_temperature, node);
  instruction.value = temperature;
  instruction.second = Expression::constant(soak_s, dim::time);
  if (builder.in_fault_handler) return {};
  Step soak{.kind = Step::Kind::soak,
            .ends = {{.threshold = Expression::constant(soak_s, dim::time)}},
            .recording = builder.read_recording(fields, builder.program.recording),
            .text = "Soak for " + describe_duration(soak_s)};
  Effects effects = builder.emit_step(std::move(soak), node);
  effects.takes_time = soak_s > 0;
  return effects;
}

}  // namespace cellbench
