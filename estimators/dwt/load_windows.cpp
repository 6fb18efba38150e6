#include "estimators/dwt/load_windows.h"

namespace cellbench {
namespace {

/// Longer than any stop in a regulatory cycle.
constexpr double kLongestIdleS = 120;
/// Four coefficients at the coarsest level.
constexpr int64_t kShortestWindow = 64;
constexpr double kIdleCRate = 0.01;
constexpr double kLoadChangeCRate = 0.05;
constexpr int64_t kFewestLoadChanges = 3;

}  // namespace

std::optional<LoadWindow> LoadWindows::begin_step(const StepContext& next) {
  std::optional<LoadWindow> ended = next.load.empty() ? std::nullopt : close();
  step = next;
  return ended;
}

std::optional<LoadWindow> LoadWindows::observe(const Sample& sample) {
  const bool announced = !step.load.empty();
  const bool discharges = sample.current_a < -kIdleCRate * rated_ah;
  std::optional<LoadWindow> ended;
  if (open && !announced &&
      (sample.time_s - resampler.last_s > kSlowestSamplingS || sample.time_s - window.end_s > kLongestIdleS)) {
    ended = close();
  }
  if (!open) {
    if (!announced && !discharges) return ended;
    open = true;
    window = {.load = step.load, .chamber_c = step.chamber_c, .start_voltage_v = sample.voltage_v};
    resampler = {.longest_bridged_s = kSlowestSamplingS};
    transform = {};
    load_changes = 0;
    last_current_a = sample.current_a;
  }
  const bool counts = announced || discharges;
  if (discharging && !counts) at_last_discharge = transform;
  discharging = counts;
  resampler.push(sample.time_s, sample.voltage_v, [&](double voltage_v) { transform.push(voltage_v); });
  if (counts) {
    if (std::abs(sample.current_a - last_current_a) > kLoadChangeCRate * rated_ah) {
      ++load_changes;
      last_current_a = sample.current_a;
    }
    window.end_s = sample.time_s;
    window.cycle = step.cycle;
  }
  return ended;
}

std::optional<LoadWindow> LoadWindows::end_step(bool whole) {
  if (step.load.empty()) return std::nullopt;
  if (!whole) window.flaw = "the profile was cut short";
  return close();
}

std::optional<LoadWindow> LoadWindows::close() {
  if (!open) return std::nullopt;
  open = false;
  const WaveletTransform& used = discharging ? transform : at_last_discharge;
  if (window.load.empty() && (used.length < kShortestWindow || load_changes < kFewestLoadChanges)) return std::nullopt;
  if (resampler.skipped_s > 0.02 * static_cast<double>(used.length)) {
    window.flaw = "the profile was interrupted, or recorded at well under 1 Hz";
  } else if (used.length < kShortestWindow) {
    window.flaw = "the profile ran for less than 64 s";
  } else {
    window.energies = used.energies();
    if (load_changes < kFewestLoadChanges) window.flaw = "the load hardly changes";
    for (const double detail : window.energies.details) {
      if (!(detail > 1e-18)) window.flaw = "the voltage does not move";
    }
  }
  return window;
}

}  // namespace cellbench
