#include "daemon/views/fade_report.h"

#include <algorithm>
#include <map>

#include "core/json.h"
#include "daemon/store/runs.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

struct FadeSample {
  int64_t cycle;
  double time_s;
  double capacity_ah;
  double uncertainty_ah;
};

using FadeSamples = std::vector<FadeSample>;

/// The first, the last, and the lowest and highest of each stretch between. An average would hide a wild estimate.
FadeSamples thinned(const FadeSamples& all, size_t most) {
  if (all.size() <= most) return all;
  FadeSamples kept = {all.front()};
  const size_t stretches = (most - 2) / 2;
  const auto edge = [&](size_t i) { return &all[1 + i * (all.size() - 2) / stretches]; };
  for (size_t i = 0; i < stretches; ++i) {
    const auto [low, high] = std::minmax_element(
        edge(i), edge(i + 1), [](const FadeSample& a, const FadeSample& b) { return a.capacity_ah < b.capacity_ah; });
    kept.push_back(*std::min(low, high));
    if (low != high) kept.push_back(*std::max(low, high));
  }
  kept.push_back(all.back());
  return kept;
}

/// The charge that has gone in and out by any time of a run, taken as even within a step.
class ThroughputByTime {
 public:
  ThroughputByTime(Database& database, int64_t run_id) {
    for (Rows steps = database.query(
             "SELECT end_s, charge_ah + discharge_ah FROM steps WHERE run_id = ? ORDER BY number", run_id);
         steps.next();) {
      ends_s_.push_back(steps.real(0));
      totals_ah_.push_back(totals_ah_.back() + steps.real(1));
    }
  }

  double at(double time_s) const {
    const auto after = static_cast<size_t>(std::lower_bound(ends_s_.begin(), ends_s_.end(), time_s) - ends_s_.begin());
    if (after == 0) return 0;
    if (after == ends_s_.size()) return totals_ah_.back();
    const double along = (time_s - ends_s_[after - 1]) / (ends_s_[after] - ends_s_[after - 1]);
    return std::lerp(totals_ah_[after - 1], totals_ah_[after], along);
  }

 private:
  std::vector<double> ends_s_ = {0};
  std::vector<double> totals_ah_ = {0};
};

Json describe_trace(const FadeSamples& all, size_t most, double rated_ah, const ThroughputByTime& throughput) {
  const auto pct = [&](double capacity_ah) { return std::round(1e6 * capacity_ah / rated_ah) / 1e4; };
  Json points = Json::array();
  for (const FadeSample& sample : thinned(all, most)) {
    const double reach_ah = kDeviationsFor90Pct * sample.uncertainty_ah;
    points.push_back({{"cycle", sample.cycle},
                      {"time_s", sample.time_s},
                      {"throughput_ah", throughput.at(sample.time_s)},
                      {"soh_pct", pct(sample.capacity_ah)},
                      {"low_pct", pct(sample.capacity_ah - reach_ah)},
                      {"high_pct", pct(sample.capacity_ah + reach_ah)}});
  }
  return {{"count", all.size()}, {"points", std::move(points)}};
}

}  // namespace

Json describe_fade(Database& database, int64_t run_id, size_t most_points, const std::string& estimator) {
  const double rated_ah = find_run(database, run_id).value().rated_ah;
  FadeSamples measured;
  FadeSamples flagged;
  for (const CheckpointRecord& checkpoint : read_checkpoints(database, run_id)) {
    if (!known(checkpoint.capacity_ah)) continue;
    (checkpoint.is_true_capacity() ? measured : flagged)
        .push_back({checkpoint.cycle, checkpoint.end_s, checkpoint.capacity_ah, kUnknown});
  }
  std::map<std::string, FadeSamples> estimates;
  for (Rows rows = database.query("SELECT estimator, cycle, time_s, capacity_ah, uncertainty_ah FROM estimates "
                                  "WHERE run_id = ?1 AND capacity_ah NOT NULL AND ?2 IN ('', estimator) ORDER BY id",
                                  run_id, estimator);
       rows.next();) {
    estimates[rows.text(0)].push_back({rows.integer(1), rows.real(2), rows.real(3), rows.real(4)});
  }
  const ThroughputByTime throughput(database, run_id);
  const auto trace = [&](const FadeSamples& samples) {
    return describe_trace(samples, most_points, rated_ah, throughput);
  };
  Json fade = {{"rated_ah", rated_ah},
               {"measured", trace(measured)},
               {"flagged", trace(flagged)},
               {"estimators", Json::object()}};
  for (const auto& [name, samples] : estimates) fade["estimators"][name] = trace(samples);
  return fade;
}

}  // namespace cellbench
