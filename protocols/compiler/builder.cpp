#include "protocols/compiler/builder.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/random.h"
#include "core/text.h"
#include "protocols/language/step_parser.h"

namespace cellbench {
namespace {

constexpr size_t kMaxUnfoldedBytes = 100'000'000;

}  // namespace

void Effects::add(const Effects& other) {
  charges += other.charges;
  discharges += other.discharges;
  either_way += other.either_way;
  takes_time |= other.takes_time;
  counts_cycles |= other.counts_cycles;
  leaves_loop |= other.leaves_loop;
  stops |= other.stops;
}

bool Effects::is_cycle() const {
  return !counts_cycles && std::min(charges, 1) + std::min(discharges, 1) + either_way >= 2;
}

Builder::Builder(const Environment& for_environment, const Node& document)
    : environment(for_environment), protocol(document) {}

void Builder::count_statement(const Node& node) {
  if (++statements_ > 2 * kMaxInstructions || here() >= kMaxInstructions) {
    throw TooLarge{{node.place, fmt::format("the protocol unfolds into more than {} instructions", kMaxInstructions),
                    "Use \"repeat\" instead of listing or calling the same steps many times."}};
  }
}

Instruction& Builder::emit(Instruction::Op op, const Node& node) {
  count_statement(node);
  const std::string place = id_prefix + node.place.path;
  return program.instructions.emplace_back(
      Instruction{.op = op, .id = fmt::format("{}#{}", place, ids_[place]++), .place = node.place});
}

size_t Builder::emit_jump(const Node& node, std::optional<Expression> unless) {
  Instruction& jump = emit(unless ? Instruction::Op::jump_unless : Instruction::Op::jump, node);
  if (unless) jump.value = std::move(*unless);
  return here() - 1;
}

void Builder::emit_assignment(const Node& node, size_t slot, Expression value) {
  Instruction& assignment = emit(Instruction::Op::assign, node);
  assignment.slot = slot;
  assignment.value = std::move(value);
}

std::string Builder::with_values(std::string text) const {
  for (size_t open = 0; (open = text.find('{', open)) != std::string::npos; ++open) {
    const size_t length = text.find('}', open) - open + 1;
    Problems().attempt([&] {
      const Expression inner = parse_value(text.substr(open, length), names, {});
      if (!inner.constant_value() || inner.dimension.truth) return;
      const bool is_share = inner.dimension == dim::number;
      text.replace(open, length,
                   is_share ? Displayed{100 * inner.value, "%"}.text() : display(inner.value, inner.dimension).text());
    });
  }
  return text;
}

Effects Builder::emit_step(Step step, const Node& node) {
  if (step.text.size() <= kMaxStepLength) step.text = with_values(step.text);
  check_step(step, node);
  const Effects effects{.charges = direction_of(step) > 0 ? 1 : 0,
                        .discharges = direction_of(step) < 0 ? 1 : 0,
                        .either_way = step.kind == Step::Kind::to_soc ? 1 : 0,
                        .takes_time = true};
  const std::string source = node.dump();
  unfolded_bytes_ += source.size() + (step.profile ? 3 * sizeof(double) * step.profile->time_s.size() : 0);
  if (unfolded_bytes_ > kMaxUnfoldedBytes) {
    throw TooLarge{
        {node.place, "the protocol unfolds into more than 100 MB of steps and traces", "Use \"repeat\" or \"times\"."}};
  }
  Instruction& instruction = emit(Instruction::Op::step, node);
  instruction.step = std::move(step);
  instruction.fingerprint = hash_text(source);
  if (outside_cycles == 0) ordinary_steps.push_back(here() - 1);
  return effects;
}

Step Builder::step_from(const std::string& text, const Node& node) const {
  Step step = parse_step(text, names, node.place);
  step.recording = program.recording;
  return step;
}

size_t Builder::hidden_variable(const std::string& role, const Node& node, Dimension dimension) {
  program.variables.push_back({role + "@" + id_prefix + node.place.path, dimension});
  return program.variables.size() - 1;
}

std::string Builder::new_name(const Node& member, std::string_view name) const {
  static const std::set<std::string> reserved = {"and", "or", "not", "true", "false", "c", "at", "to", "for", "until"};
  std::string key = lower(trim(name));
  if (key.empty() || key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos ||
      (key[0] >= '0' && key[0] <= '9')) {
    member.fail(fmt::format("\"{}\" cannot be a name", name), "Use letters, digits and _, and start with a letter.");
  }
  if (reserved.contains(key) || names.values.contains(key)) {
    member.fail(fmt::format("the name \"{}\" is taken", name), "Choose another.");
  }
  return key;
}

Expression Builder::value(const Node& node) const {
  if (node.is_number()) return Expression::constant(node.number);
  if (node.kind == Node::Kind::boolean) return Expression::constant(node.number, dim::truth);
  Expression result = parse_value(node.as_text(), names, node.place);
  check_signals(result, node);
  return result;
}

Expression Builder::value(const Node& node, const Dimension& wanted) const {
  const std::optional<double> bare = node.is_number() ? node.number : parse_number(trim(node.text));
  if (bare && (wanted == dim::time || wanted == dim::temperature)) return Expression::constant(*bare, wanted);
  if (wanted == dim::temperature && node.is_text() && lower(trim(node.text)).ends_with('c')) {
    const std::string_view number = trim(trim(node.text).substr(0, trim(node.text).size() - 1));
    if (const auto celsius = parse_number(number)) return Expression::constant(*celsius, wanted);
  }
  Expression result = value(node);
  if (result.dimension != wanted) {
    node.fail(fmt::format("expected {}, found {}", wanted.describe(), result.dimension.describe()),
              result.dimension == dim::number && !wanted.truth
                  ? fmt::format("Add a unit, as in \"1 {}\".", display(1, wanted).unit)
                  : "");
  }
  return result;
}

double Builder::constant(const Node& node, const Dimension& wanted, double min, double max) const {
  // A checkpoint must be the same test each time, so its C-rates are on the rated capacity.
  Expression result = value(node, wanted);
  if (!result.constant_value() && node.is_text()) {
    Names nominal = names;
    nominal.one_c = Expression::constant(program.cell.rated_ah, dim::current);
    result = parse_value(node.text, nominal, node.place);
  }
  if (!result.constant_value()) node.fail("this must be a constant", "Parameters may be used, but not variables.");
  if (!(result.value >= min - std::abs(min) * 1e-9 && result.value <= max + std::abs(max) * 1e-9)) {
    node.fail(fmt::format("{} is outside {} to {}", display(result.value, wanted).text(), display(min, wanted).text(),
                          display(max, wanted).text()));
  }
  return result.value;
}

double Builder::constant(Fields& fields, const std::string& key, const Dimension& wanted, double fallback, double min,
                         double max) {
  const Node* node = fields.optional(key);
  if (node != nullptr) problems.attempt([&] { fallback = constant(*node, wanted, min, max); });
  return fallback;
}

Expression Builder::formula(const std::string& text, const Node& node) const {
  return parse_expression(text, names, node.place);
}

Recording Builder::read_recording(Fields& fields, Recording recording) {
  recording.period_s = constant(fields, "record_period_s", dim::time, recording.period_s, 1e-5, 86400);
  recording.voltage_change_v = fields.number("record_voltage_change_v", recording.voltage_change_v, 1e-6);
  recording.current_change_a = fields.number("record_current_change_a", recording.current_change_a, 1e-12);
  return recording;
}

bool Builder::holds_file(const std::string& name) const {
  const Node* files = protocol.find("files");
  return (files != nullptr && files->find(name) != nullptr) || environment.kept_files.contains(name);
}

const Node& Builder::file(const Node& name, FileKind kind) {
  const std::string& key = name.as_text();
  const Node* files = protocol.find("files");
  if (const Node* own = files != nullptr ? files->find(key) : nullptr) return *own;
  if (!loaded_.contains(key)) {
    const auto kept = environment.kept_files.find(key);
    const bool is_kept = kept != environment.kept_files.end();
    if (!is_kept && !environment.load_file) {
      name.fail(fmt::format("\"{}\" is not built in, and files on the server cannot be named", key),
                "Put its content in the protocol, under \"files\".");
    }
    Node content = is_kept ? parse_document(kept->second, key) : environment.load_file(key, kind, name.place);
    program.files[key] = content.dump();
    loaded_[key] = std::move(content);
  }
  return loaded_[key];
}

void Builder::warn(const Node& node, std::string cause, std::string fix) {
  const auto same = [&](const Problem& other) { return other.cause == cause; };
  if (std::none_of(program.warnings.begin(), program.warnings.end(), same)) {
    program.warnings.push_back({node.place, std::move(cause), std::move(fix)});
  }
}

}  // namespace cellbench
