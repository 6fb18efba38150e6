// How a pack's BMS bounds the step in progress, and ends it.
#include <algorithm>

#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

constexpr double kAtBoundV = 0.02;
/// A hold at the BMS's own voltage limit is over at this current.
constexpr double kTaperedCRate = 0.02;
constexpr double kFullPct = 95;
constexpr double kEmptyPct = 10;

}  // namespace

SetPoint Engine::within_bms_limits(SetPoint point) const {
  const CellType& cell = program_->cell;
  // fmin and fmax pass over what the BMS does not say.
  point.max_charge_a = std::fmax(0, std::fmin(point.max_charge_a, bms->charge_limit_a));
  point.max_discharge_a = std::fmax(0, std::fmin(point.max_discharge_a, bms->discharge_limit_a));
  if (instruction().step.kind == Step::Kind::profile && bms->max_cell_v >= cell.max_voltage_v / cell.series) {
    point.max_charge_a = 0;
  }
  point.max_voltage_v = std::max(point.min_voltage_v, std::fmin(point.max_voltage_v, bms->charge_limit_v));
  point.min_voltage_v = std::min(point.max_voltage_v, std::fmax(point.min_voltage_v, bms->discharge_limit_v));
  if (point.mode == Mode::current) point.value = std::clamp(point.value, -point.max_discharge_a, point.max_charge_a);
  if (point.mode == Mode::voltage) point.value = std::clamp(point.value, point.min_voltage_v, point.max_voltage_v);
  return point;
}

int Engine::load_direction() const {
  const Step::Kind kind = instruction().step.kind;
  if (kind != Step::Kind::voltage) return instruction().step.loaded() ? state_.progress.direction : 0;
  // Near its voltage, a hold is known by its current.
  const double short_v = state_.progress.level - state_.last.voltage_v;
  const double towards =
      std::abs(short_v) > kAtBoundV * program_->cell.voltage_scale() ? short_v : state_.last.current_a;
  return towards > 0 ? 1 : towards < 0 ? -1 : 0;
}

const char* Engine::fired_pack_end(bool at_start) const {
  const int direction = load_direction();
  if (direction == 0) return nullptr;
  const CellType& cell = program_->cell;
  const bool charging = direction > 0;
  const double hold_v = state_.progress.hold_voltage_v;

  // When a pack is held at its full voltage, half of its cells are above theirs. They may go halfway to the trip.
  const double operating_v = charging ? cell.max_voltage_v : cell.min_voltage_v;
  const double trip_v = charging ? cell.trip.max_voltage_v : cell.trip.min_voltage_v;
  const double cell_limit_v = (known(hold_v) ? (operating_v + trip_v) / 2 : operating_v) / cell.series;
  // A stronger load in the step before may be all that holds the cell there, until the BMS has measured again.
  const bool was_loaded = state_.progress.before.current_a * direction > kTaperedCRate * cell.rated_ah;
  const bool is_old_news = was_loaded && (at_start || state_.progress.since_on_s < 1);
  if (!is_old_news && ((charging ? bms->max_cell_v : bms->min_cell_v) - cell_limit_v) * direction >= 0)
    return "cell_voltage";

  if ((charging ? bms->charge_limit_a : bms->discharge_limit_a) <= 0) return "bms_limit";
  const double limit_v = charging ? bms->charge_limit_v : bms->discharge_limit_v;
  const double tolerance_v = kAtBoundV * cell.voltage_scale();
  if (at_start || !((state_.last.voltage_v - limit_v) * direction >= -tolerance_v) || state_.progress.since_on_s < 2)
    return nullptr;
  const double current_a = std::abs(state_.last.current_a);
  if (!known(hold_v)) return current_a < 0.9 * state_.progress.asked_a ? "bms_limit" : nullptr;
  const bool hold_is_out_of_reach = (hold_v - limit_v) * direction > tolerance_v;
  return hold_is_out_of_reach && current_a <= kTaperedCRate * cell.rated_ah ? "bms_limit" : nullptr;
}

void Engine::anchor_soc_to_pack() {
  const std::string& end = state_.step.ended_by;
  if (end != "cell_voltage" && end != "bms_limit") return;
  const bool charging = load_direction() > 0;
  const double limit_v = charging ? bms->charge_limit_v : bms->discharge_limit_v;
  const bool at_bms_voltage = std::abs(state_.last.voltage_v - limit_v) <= kAtBoundV * program_->cell.voltage_scale();
  // A BMS also stops a current that it finds too hot or too cold, which says nothing of the charge.
  if (end == "bms_limit" && !at_bms_voltage && !(charging ? bms->soc_pct >= kFullPct : bms->soc_pct <= kEmptyPct)) {
    return flag_checkpoint("the BMS stopped the current");
  }
  if (charging && known(state_.progress.hold_voltage_v)) state_.cell.below_full_ah = 0;
  const bool is_gentle = std::abs(state_.last.current_a) <= 0.55 * program_->cell.rated_ah;
  if (!charging && (is_gentle || state_.in_checkpoint) && instruction().step.kind != Step::Kind::profile) {
    state_.cell.below_full_ah = capacity_ah();
  }
}

}  // namespace cellbench
