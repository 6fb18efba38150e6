// Turns the steps of a checkpoint into its result.
#include <algorithm>
#include <complex>

#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

using Point = CheckpointRecord::Point;

/// Unknown values are left out, since JSON cannot hold them.
Point known_only(Point point) {
  std::erase_if(point, [](const auto& entry) { return !std::isfinite(entry.second); });
  return point;
}

/// The whole discharge pulse nearest to half charge.
const Point* reference_pulse(const std::vector<Point>& points) {
  const auto distance = [](const Point& p) { return p.contains("soc_pct") ? std::abs(p.at("soc_pct") - 50) : 0; };
  const Point* best = nullptr;
  for (const Point& point : points) {
    if (!point.contains("resistance_ohm") || point.at("current_a") >= 0 || point.at("cut_short") != 0) continue;
    if (best == nullptr || distance(point) < distance(*best)) best = &point;
  }
  return best;
}

}  // namespace

void Engine::begin_checkpoint(const std::string& kind) {
  state_.in_checkpoint = true;
  state_.checkpoint_started = false;
  state_.checkpoint = {
      .number = ++state_.checkpoint_count, .kind = kind, .cycle = state_.cycle, .start_s = state_.last.time_s};
}

void Engine::flag_checkpoint(const std::string& reason) {
  if (state_.in_checkpoint && state_.checkpoint_started && state_.checkpoint.flag.empty()) {
    state_.checkpoint.flag = reason;
  }
}

void Engine::measure() {
  CheckpointRecord& checkpoint = state_.checkpoint;
  const StepRecord& step = state_.last_step;
  const StepProgress& progress = state_.progress;
  const Sample& last = state_.last;
  const Sample& before = progress.before;
  checkpoint.temperature_c = known(before.temperature_c) ? before.temperature_c : before.ambient_c;
  if (checkpoint.kind == "capacity") {
    checkpoint.capacity_ah = step.measured.discharge_ah;
    checkpoint.energy_wh = step.measured.discharge_wh;
    if (step.duration_s <= 0) flag_checkpoint("the discharge ended as it began");
    // Even if the result is not to be trusted, the cell is now empty.
    if (step.ended_by == "voltage") set_anchor(capacity_ah());
  } else if (checkpoint.kind == "ocv") {
    checkpoint.points.push_back(known_only({{"soc_pct", 100 * soc()}, {"voltage_v", last.voltage_v}}));
  } else if (checkpoint.kind == "resistance") {
    const auto ohm = [&](const Sample& s) {
      return (s.voltage_v - before.voltage_v) / (s.current_a - before.current_a);
    };
    if (step.duration_s <= 0) return;
    checkpoint.points.push_back(known_only({{"soc_pct", 100 * (soc() - step.measured.net_ah() / capacity_ah())},
                                            {"current_a", last.current_a},
                                            {"duration_s", step.duration_s},
                                            {"rest_voltage_v", before.voltage_v},
                                            {"first_resistance_ohm", ohm(progress.first)},
                                            {"resistance_ohm", ohm(last)},
                                            {"cut_short", step.ended_by == "time" ? 0 : 1}}));
  } else {
    const Spectrum& spectrum = progress.sweep.spectrum;
    for (const ImpedancePoint& point : spectrum) {
      checkpoint.points.push_back(
          known_only({{"frequency_hz", point.frequency_hz}, {"re_ohm", point.re_ohm}, {"im_ohm", point.im_ohm}}));
    }
    checkpoint.soc_pct = 100 * soc();
    checkpoint.resistance_ohm = intercept_ohm(spectrum);
    if (spectrum.empty()) flag_checkpoint("no point was measured");
    state_.cell.previous_spectrum =
        std::exchange(state_.cell.spectrum, checkpoint.flag.empty() ? spectrum : Spectrum{});
  }
}

void Engine::end_checkpoint() {
  CheckpointRecord& checkpoint = state_.checkpoint;
  CellKnowledge& cell = state_.cell;
  checkpoint.end_s = state_.last.time_s;
  if (checkpoint.kind == "resistance") {
    if (const Point* pulse = reference_pulse(checkpoint.points)) {
      checkpoint.resistance_ohm = pulse->at("resistance_ohm");
      if (pulse->contains("soc_pct")) checkpoint.soc_pct = pulse->at("soc_pct");
    } else {
      flag_checkpoint("no discharge pulse ran to its end");
    }
    if (checkpoint.flag.empty()) cell.resistance_ohm = checkpoint.resistance_ohm;
    if (!known(cell.initial_resistance_ohm)) cell.initial_resistance_ohm = cell.resistance_ohm;
  }
  if (checkpoint.is_true_capacity()) {
    set_anchor(cell.capacity_ah = checkpoint.capacity_ah);
    if (!known(cell.initial_capacity_ah)) cell.initial_capacity_ah = cell.capacity_ah;
  }
  output.checkpoints.push_back(std::exchange(checkpoint, {}));
  state_.in_checkpoint = state_.checkpoint_started = false;
}

double Engine::eis_change(double min_frequency_hz) const {
  double largest = kUnknown;
  for (const ImpedancePoint& now : state_.cell.spectrum) {
    for (const ImpedancePoint& then : state_.cell.previous_spectrum) {
      if (now.frequency_hz < min_frequency_hz || std::abs(now.frequency_hz / then.frequency_hz - 1) > 0.01) continue;
      const std::complex<double> earlier(then.re_ohm, then.im_ohm);
      largest = std::fmax(largest, std::abs(std::complex(now.re_ohm, now.im_ohm) - earlier) / std::abs(earlier));
    }
  }
  return largest;
}

}  // namespace cellbench
