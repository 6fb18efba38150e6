// Each kind of checkpoint unfolds into ordinary steps between a begin and an end.
#include <fmt/format.h>

#include "protocols/compiler/builder.h"
#include "protocols/engine/sine_sweep.h"

namespace cellbench {
namespace {

using Op = Instruction::Op;
constexpr double kDay = 86400;

class CheckpointWriter {
 public:
  CheckpointWriter(Builder& builder, Fields& fields)
      : builder_(builder),
        fields_(fields),
        node_(fields.node()),
        bounds_(builder.program.bounds),
        one_c_a_(builder.program.cell.rated_ah),
        recording_(builder.read_recording(fields, builder.program.recording)) {}

  void capacity() {
    const double charge_a = current("charge_rate", 0.5, bounds_.max_charge_a);
    const double discharge_a = current("discharge_rate", 0.5, bounds_.max_discharge_a);
    const double cutoff_a = builder_.constant(fields_, "cutoff", dim::current, std::min(0.02 * one_c_a_, charge_a / 2),
                                              charge_a * 1e-4, charge_a);
    const double rest_s = duration("rest", 1800);
    const std::pair window_v{voltage("min_voltage", bounds_.min_voltage_v),
                             voltage("max_voltage", bounds_.max_voltage_v)};
    if (window_v.first >= window_v.second) node_.fail("min_voltage is not below max_voltage");
    if (builder_.capacity_window_v.value_or(window_v) != window_v) {
      node_.fail("this capacity would not compare with the first one's, which has other voltages",
                 "Use the same; for a partial capacity, discharge and report step.charge.");
    }
    builder_.capacity_window_v = window_v;
    const std::string charge =
        fmt::format("Charge at {:.6g} A to {:.6g} V until {:.6g} A", charge_a, window_v.second, cutoff_a);
    begin("capacity");
    step(charge);
    rest(rest_s);
    step(fmt::format("Discharge at {:.6g} A until {:.6g} V", discharge_a, window_v.first));
    measure();
    end();
    rest(rest_s);
    if (fields_.flag("recharge", false)) step(charge);
  }

  void resistance() {
    const double discharge_a = current("discharge_rate", 1, bounds_.pulse_discharge_a);
    const double charge_a = current("charge_rate", 0.75, bounds_.pulse_charge_a);
    const double pulse_s = builder_.constant(fields_, "pulse", dim::time, 10, 0.01, 30);
    const double between_s = builder_.constant(fields_, "rest_between", dim::time, 40, 1, kDay);
    const double rest_s = builder_.constant(fields_, "rest", dim::time, 1800, 1, 30 * kDay);
    Recording fast = recording_;
    if (node_.find("record_period_s") == nullptr) {
      fast.period_s = std::max(std::min(fast.period_s, 0.1), builder_.environment.channel.fastest_record_s());
    }
    const auto pulse = [&](const char* verb, double current_a) {
      Step step = builder_.step_from(fmt::format("{} at {:.6g} A for {:g} s", verb, current_a, pulse_s), node_);
      step.pulse = true;
      step.recording = fast;
      builder_.emit_step(std::move(step), node_);
      measure();
      rest(between_s);
    };
    builder_.measures_resistance = true;
    begin("resistance");
    for (const std::optional<double> soc : soc_levels()) {
      if (soc) go_to(*soc, {});
      rest(rest_s);
      pulse("Discharge", discharge_a);
      pulse("Charge", charge_a);
    }
    end();
  }

  void ocv() {
    const double soc_step = builder_.constant(fields_, "soc_step", dim::number, 0.1, 0.01, 0.5);
    const double rate_a = current("rate", 0.5, std::min(bounds_.max_charge_a, bounds_.max_discharge_a));
    const double rest_s = builder_.constant(fields_, "rest", dim::time, 3600, 1, 30 * kDay);
    const auto point = [&](double soc) {
      go_to(soc, fmt::format(" at {:.6g} A", rate_a));
      rest(rest_s);
      measure();
    };
    const int count = static_cast<int>(std::ceil(1 / soc_step - 1e-9));
    begin("ocv");
    for (int k = 0; k <= count; ++k) point(std::max(0.0, 1 - k * soc_step));
    if (fields_.flag("both_directions", false)) {
      for (int k = count - 1; k >= 0; --k) point(1 - k * soc_step);
    }
    end();
  }

  void eis() {
    Step sweep = read_sweep();
    const double rest_s = duration("rest", 0);
    begin("eis");
    if (const Node* soc = fields_.optional("soc")) go_to(builder_.constant(*soc, dim::number, 0, 1), {});
    rest(rest_s);
    builder_.emit_step(std::move(sweep), node_);
    measure();
    end();
  }

 private:
  double current(const std::string& key, double default_c_rate, double most_a) {
    return builder_.constant(fields_, key, dim::current, std::min(default_c_rate * one_c_a_, most_a), most_a * 1e-5,
                             most_a);
  }
  double voltage(const std::string& key, double fallback_v) {
    return builder_.constant(fields_, key, dim::voltage, fallback_v, bounds_.min_voltage_v, bounds_.max_voltage_v);
  }
  double duration(const std::string& key, double fallback_s) {
    return builder_.constant(fields_, key, dim::time, fallback_s, 0, 30 * kDay);
  }

  void begin(const char* kind) { builder_.emit(Op::begin_checkpoint, node_).text = kind; }
  void measure() { builder_.emit(Op::measure, node_); }
  void end() { builder_.emit(Op::end_checkpoint, node_); }

  Step parse(const std::string& text) const {
    Step parsed = builder_.step_from(text, node_);
    parsed.recording = recording_;
    return parsed;
  }
  void step(const std::string& text) { builder_.emit_step(parse(text), node_); }
  void rest(double duration_s) {
    if (duration_s > 0) step(fmt::format("Rest for {:g} s", duration_s));
  }
  void go_to(double soc, const std::string& rate) {
    emit_go_to_soc(builder_, parse(fmt::format("Go to {:.6g} % SOC{}", 100 * soc, rate)), node_);
  }

  /// One empty entry stands for "wherever the cell is".
  std::vector<std::optional<double>> soc_levels() {
    const Node* given = fields_.optional("soc");
    if (given == nullptr) return {std::nullopt};
    std::vector<std::optional<double>> levels;
    for (const Node& level : given->is_list() ? given->children : std::vector<Node>{*given}) {
      levels.emplace_back(builder_.constant(level, dim::number, 0, 1));
    }
    if (levels.empty()) given->fail("the list is empty");
    return levels;
  }

  Step read_sweep() {
    const ChannelAbilities& channel = builder_.environment.channel;
    const Node* via = fields_.optional("via");
    const size_t choice = via != nullptr ? via->as_choice({"auto", "meter", "cycler"}) : 0;
    if (choice == 1 && !channel.has_eis_meter) via->fail("this channel has no EIS meter");
    const bool by_meter = choice != 2 && channel.has_eis_meter;
    if (by_meter && builder_.program.cell.max_voltage_v > channel.max_eis_voltage_v) {
      fields_.node().fail(fmt::format("this channel's EIS meter takes {:g} V at most, and {} reaches {:g} V",
                                      channel.max_eis_voltage_v, builder_.program.cell.name,
                                      builder_.program.cell.max_voltage_v));
    }
    const double highest_hz = by_meter ? channel.max_eis_hz : SineSweep::highest_hz(channel.min_sample_period_s);
    const double lowest_hz = by_meter ? channel.min_eis_hz : 0;

    const double first_hz = builder_.constant(fields_, "from", dim::frequency, std::min(1e4, highest_hz), 1e-5, 1e7);
    const double last_hz = builder_.constant(fields_, "to", dim::frequency, std::max(0.01, lowest_hz), 1e-5, 1e7);
    const double high_hz = std::max(first_hz, last_hz);
    const double low_hz = std::min(first_hz, last_hz);
    const double per_decade = builder_.constant(fields_, "points_per_decade", dim::number, 10, 1, 50);
    double most_a = std::min(bounds_.max_charge_a, bounds_.max_discharge_a);
    if (by_meter) most_a = std::min(most_a, channel.max_eis_amplitude_a);

    Step sweep{.kind = by_meter ? Step::Kind::meter_sweep : Step::Kind::cycler_sweep, .recording = recording_};
    sweep.sweep.amplitude_a = current("amplitude", by_meter ? 0.03 : 0.1, most_a);
    sweep.sweep.averages = static_cast<int>(builder_.constant(fields_, "averages", dim::number, 2, 1, 1000));
    const int intervals = static_cast<int>(std::ceil(std::log10(high_hz / low_hz) * per_decade - 1e-9));
    std::vector<double>& frequencies_hz = sweep.sweep.frequencies_hz;
    for (int k = 0; k <= intervals; ++k) {
      const double frequency_hz = std::max(low_hz, high_hz * std::pow(10.0, -k / per_decade));
      if (frequency_hz <= highest_hz * (1 + 1e-9) && frequency_hz >= lowest_hz * (1 - 1e-9)) {
        frequencies_hz.push_back(frequency_hz);
      }
    }
    const std::string reach =
        by_meter ? fmt::format("the EIS meter covers only {:g} to {:g} Hz", lowest_hz, highest_hz)
                 : fmt::format("a sine through this channel's cycler reaches only {:.3g} Hz", highest_hz);
    if (frequencies_hz.empty()) node_.fail("no frequency can be measured: " + reach);
    if (frequencies_hz.size() <= static_cast<size_t>(intervals)) {
      builder_.warn(node_, "some frequencies are left out: " + reach);
    }
    sweep.text = fmt::format("EIS from {:.4g} to {:.4g} Hz at {:.4g} A", frequencies_hz.front(), frequencies_hz.back(),
                             sweep.sweep.amplitude_a);
    return sweep;
  }

  Builder& builder_;
  Fields& fields_;
  const Node& node_;
  const Bounds& bounds_;
  double one_c_a_;
  Recording recording_;
};

}  // namespace

Effects compile_checkpoint(Builder& builder, Fields& fields) {
  static const std::vector<std::string> kinds = {"capacity", "resistance", "ocv", "eis"};
  static constexpr void (CheckpointWriter::*kWriters[])() = {&CheckpointWriter::capacity, &CheckpointWriter::resistance,
                                                             &CheckpointWriter::ocv, &CheckpointWriter::eis};
  const size_t kind = fields.required("checkpoint").as_choice(kinds);
  builder.first_checkpoints.try_emplace(kinds[kind], &fields.node());
  const Nesting outside(builder.outside_cycles);
  (CheckpointWriter(builder, fields).*kWriters[kind])();
  return {.takes_time = true};
}

}  // namespace cellbench
