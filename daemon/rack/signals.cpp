#include "daemon/rack/signals.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace cellbench {
namespace {

constexpr double kRepeatAfterS = 600;

}  // namespace

NamedValues bms_values(const BmsReading& shape, const BmsReading& reading) {
  NamedValues values;
  for (const BmsField& field : kBmsFields) {
    if (known(shape.*field.member)) values.emplace_back(std::string("bms.") + field.name, reading.*field.member);
  }
  for (const auto& entry : shape.extra) {
    const auto found = reading.extra.find(entry.first);
    values.emplace_back("bms." + entry.first, found != reading.extra.end() ? found->second : kUnknown);
  }
  return values;
}

NamedValues bms_cell_values(const BmsReading& shape, const BmsReading& reading) {
  NamedValues values;
  const auto add = [&](std::vector<double> BmsReading::*list, const char* what, const char* unit) {
    for (size_t i = 0; i < (shape.*list).size(); ++i) {
      values.emplace_back(fmt::format("bms.{}_{}_{}", what, i + 1, unit),
                          i < (reading.*list).size() ? (reading.*list)[i] : kUnknown);
    }
  };
  add(&BmsReading::cell_voltages_v, "cell", "v");
  add(&BmsReading::cell_temperatures_c, "sensor", "c");
  return values;
}

std::optional<SignalRecord> SignalSchedule::record(double time_s, int64_t step, const NamedValues& values) {
  looked_at_s_ = time_s;
  const bool new_step = std::exchange(step_, step) != step;
  if (values.empty()) return std::nullopt;
  SignalRecord record{time_s};
  for (const auto& [name, value] : values) {
    record.names.push_back(name);
    record.values.push_back(static_cast<float>(value));
  }
  const auto same = [](float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  if (!new_step && time_s - last_.time_s < kRepeatAfterS && std::ranges::equal(record.values, last_.values, same)) {
    return std::nullopt;
  }
  return last_ = std::move(record);
}

std::optional<Estimate> BmsHealth::estimate(double time_s, double soh_pct, double rated_ah, const EngineState& state) {
  if (!known(soh_pct) || (state.in_checkpoint && state.checkpoint_started)) return std::nullopt;
  const double capacity_ah = soh_pct / 100 * rated_ah;
  // Before a checkpoint begins, its number is already the next one's.
  const int64_t checkpoints = 2 * state.checkpoint.number + (state.in_checkpoint ? 0 : 1);
  const bool is_news = capacity_ah != last_.capacity_ah && time_s - last_.time_s >= 60;
  if (std::exchange(checkpoints_, checkpoints) == checkpoints && state.cycle == last_.cycle && !is_news)
    return std::nullopt;
  return last_ = {"bms", time_s, state.cycle, capacity_ah, kUnknown, "a BMS gives no uncertainty"};
}

}  // namespace cellbench
