// How a pack's BMS bounds the step in progress, and ends it.
#include <algorithm>

#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

constexpr double kAtBoundV = 0.02;
/// A hold at the BMS's own voltage limit is over at this current.
constexpr double kTaperedCRate = 0.02;
constexpr double kNoiseCRate = 0.01;
constexpr double kFullPct = 95;
constexpr double kEmptyPct = 10;
constexpr const char* kStoppedByBms = "the BMS stopped the current";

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
  if (point.mode != Mode::voltage) return point;
  // A limit stops a current. It must never drive one the other way.
  if (point.value > point.max_voltage_v) point.max_discharge_a = 0;
  if (point.value < point.min_voltage_v) point.max_charge_a = 0;
  point.value = std::clamp(point.value, point.min_voltage_v, point.max_voltage_v);
  return point;
}

int Engine::load_direction() const {
  const Step::Kind kind = instruction().step.kind;
  if (kind != Step::Kind::voltage) return instruction().step.loaded() ? state_.progress.direction : 0;
  // Near its voltage, a hold is known by its current.
  const double short_v = state_.progress.level - state_.last.voltage_v;
  if (std::abs(short_v) > kAtBoundV * program_->cell.voltage_scale()) return short_v > 0 ? 1 : -1;
  const double c_rate = state_.last.current_a / program_->cell.rated_ah;
  return c_rate > kNoiseCRate ? 1 : c_rate < -kNoiseCRate ? -1 : 0;
}

bool Engine::bms_allows_none(int direction) const {
  return direction != 0 && (direction > 0 ? bms->charge_limit_a : bms->discharge_limit_a) <= 0;
}

bool Engine::pack_is_at_its_end(int direction) const {
  const CellType& cell = program_->cell;
  const double voltage_v = state_.last.voltage_v;
  const double limit_v = direction > 0 ? bms->charge_limit_v : bms->discharge_limit_v;
  if (std::abs(voltage_v - limit_v) <= kAtBoundV * cell.voltage_scale()) return true;
  if (known(bms->soc_pct)) return direction > 0 ? bms->soc_pct >= kFullPct : bms->soc_pct <= kEmptyPct;
  const double position = (voltage_v - cell.min_voltage_v) / (cell.max_voltage_v - cell.min_voltage_v);
  return direction > 0 ? position >= 0.9 : position <= 0.35;
}

bool Engine::is_withheld_by_bms() const {
  return bms != nullptr && phase() == Phase::active && bms_allows_none(load_direction()) &&
         !pack_is_at_its_end(load_direction());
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

  // A BMS also stops a current that it finds too hot or too cold, and that passes.
  if (bms_allows_none(direction)) return pack_is_at_its_end(direction) ? "bms_limit" : nullptr;
  const double limit_v = charging ? bms->charge_limit_v : bms->discharge_limit_v;
  const double tolerance_v = kAtBoundV * cell.voltage_scale();
  if (at_start || !((state_.last.voltage_v - limit_v) * direction >= -tolerance_v) || state_.progress.since_on_s < 2)
    return nullptr;
  const double current_a = std::abs(state_.last.current_a);
  if (!known(hold_v)) return current_a < 0.9 * state_.progress.asked_a ? "bms_limit" : nullptr;
  const bool hold_is_out_of_reach = (hold_v - limit_v) * direction > tolerance_v;
  return hold_is_out_of_reach && current_a <= kTaperedCRate * cell.rated_ah ? "bms_limit" : nullptr;
}

void Engine::flag_if_withheld() {
  if (is_withheld_by_bms()) flag_checkpoint(kStoppedByBms);
}

void Engine::anchor_soc_to_pack() {
  const std::string& end = state_.step.ended_by;
  if (end != "cell_voltage" && end != "bms_limit") return;
  const bool charging = load_direction() > 0;
  if (end == "bms_limit" && !pack_is_at_its_end(charging ? 1 : -1)) return flag_checkpoint(kStoppedByBms);
  if (charging && known(state_.progress.hold_voltage_v)) set_anchor(0);
  const bool is_gentle = std::abs(state_.last.current_a) <= 0.55 * program_->cell.rated_ah;
  if (!charging && (is_gentle || state_.in_checkpoint) && instruction().step.kind != Step::Kind::profile) {
    set_anchor(capacity_ah());
  }
}

}  // namespace cellbench
