// Drives the engine against a cell simple enough to work out by hand.
#pragma once

#include <algorithm>

#include "protocols/compile.h"
#include "protocols/engine/engine.h"

namespace cellbench {

inline Environment test_environment() { return {.cell = built_in_cell("ncr18650b").value()}; }

inline std::shared_ptr<const Program> compile_text(const std::string& text,
                                                   const Environment& environment = test_environment()) {
  return compile_protocol(parse_document(text, "p.json"), environment);
}

/// 3 Ah between 3.0 V and 4.2 V on a straight line, behind 50 mOhm; below 3.0 V it falls steeply.
struct Harness {
  static constexpr double kOhm = 0.05;

  explicit Harness(const std::string& text, const Environment& environment = test_environment())
      : engine(compile_text(text, environment)) {}

  Engine engine;
  double charge_ah = 1.5;
  double time_s = 0;
  double highest_v = 0;
  SetPoint applied;

  double open_circuit_v() const { return 3.0 + (charge_ah > 0 ? 0.4 : 40) * charge_ah; }

  double current_a() const {
    const double rest_v = open_circuit_v();
    double amps = applied.value;
    if (applied.mode == Mode::voltage) amps = (applied.value - rest_v) / kOhm;
    if (applied.mode == Mode::resistance) amps = -rest_v / (applied.value + kOhm);
    if (applied.mode == Mode::power)
      amps = (std::sqrt(rest_v * rest_v + 4 * kOhm * applied.value) - rest_v) / (2 * kOhm);
    if (!applied.on()) return 0;
    amps = std::clamp(amps, std::min(0.0, (applied.min_voltage_v - rest_v) / kOhm),
                      std::max(0.0, (applied.max_voltage_v - rest_v) / kOhm));
    return std::clamp(amps, -applied.max_discharge_a, applied.max_charge_a);
  }

  void tick() {
    const double amps = current_a();
    highest_v = std::max(highest_v, open_circuit_v() + amps * kOhm);
    engine.take_sample({time_s, open_circuit_v() + amps * kOhm, amps, 25, 25});
    if (engine.phase() == Engine::Phase::active && engine.instruction().step.kind == Step::Kind::meter_sweep) {
      engine.take_spectrum({{1000, 0.05, 0.001}, {1, 0.06 + time_s * 1e-4, -0.003}}, {});
    }
    while (engine.phase() == Engine::Phase::between && engine.output.failure.empty()) {
      engine.advance();
      if (engine.phase() == Engine::Phase::between && engine.output.failure.empty()) engine.begin_step(0);
    }
    applied = engine.set_point();
    const double interval_s = std::min(1.0, engine.next_deadline_in_s());
    charge_ah += current_a() * interval_s / 3600;
    time_s += interval_s;
  }

  bool over() const { return engine.phase() == Engine::Phase::finished || !engine.output.failure.empty(); }

  const std::vector<StepRecord>& run(double until_s = 1e6) {
    while (!over() && time_s < until_s) tick();
    return engine.output.ended_steps;
  }

  std::vector<std::string> messages() const {
    std::vector<std::string> list;
    for (const Event& event : engine.output.events) list.push_back(event.message);
    return list;
  }
};

}  // namespace cellbench
