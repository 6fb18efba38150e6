#include "daemon/views/cycle_curve.h"

#include "core/json.h"
#include "daemon/store/bisection.h"
#include "daemon/store/samples.h"

namespace cellbench {
namespace {

/// A protocol without a loop is one cycle, however many months it lasts. What is beyond these is left out.
constexpr int64_t kMostSamples = 2'000'000;
constexpr int64_t kMostSteps = 2000;

struct CurveStep {
  int64_t first_sample = 0;
  int64_t end_sample = 0;
  double start_s = 0;
  double end_s = 0;
  int direction = 0;
};

struct CurvePoint {
  int64_t sample = 0;
  double time_s = 0;
  double charge_ah = 0;
  double voltage_v = 0;
};

std::vector<CurveStep> steps_of_cycle(Database& database, int64_t run_id, int64_t cycle) {
  Rows rows = database.query(
      "SELECT first_sample, coalesce((SELECT first_sample FROM steps WHERE run_id = ?1 AND number = s.number + 1), "
      "(SELECT sample_count FROM runs WHERE id = ?1)), start_s, end_s, charge_ah - discharge_ah, (SELECT rated_ah FROM "
      "runs WHERE id = ?1) FROM steps AS s WHERE run_id = ?1 AND number >= ?2 AND number < ?3 AND cycle = ?4 AND "
      "in_cycle "
      "ORDER BY number LIMIT ?5",
      run_id, key_from(database, kStepCycles, run_id, static_cast<double>(cycle)),
      key_after(database, kStepCycles, run_id, static_cast<double>(cycle)), cycle, kMostSteps + 1);
  std::vector<CurveStep> steps;
  while (rows.next()) {
    // A meter's offset during a rest is no charge.
    const double mean_a = 3600 * rows.real(4) / (rows.real(3) - rows.real(2));
    const bool rests = !(std::abs(mean_a) > 1e-3 * rows.real(5));
    steps.push_back({rows.integer(0), rows.integer(1), rows.real(2), rows.real(3), rests ? 0 : mean_a > 0 ? 1 : -1});
  }
  return steps;
}

/// Keeps a leg's ends, and the lowest and highest voltage of each `stride` samples between them.
class CurveLeg {
 public:
  CurveLeg(int leg_direction, int64_t stride) : direction(leg_direction), stride_(stride) {}

  int direction;

  void add(const CurvePoint& point) {
    if (kept_.empty()) kept_.push_back(point);
    if (pending_ == 0 || point.voltage_v < low_.voltage_v) low_ = point;
    if (pending_ == 0 || point.voltage_v > high_.voltage_v) high_ = point;
    last_ = point;
    if (++pending_ == stride_) keep_extremes();
  }

  void finish(Json& legs) {
    if (kept_.empty()) return;
    keep_extremes();
    keep(last_);
    Json& leg = legs.emplace_back(Json{{"direction", direction > 0 ? "charge" : direction < 0 ? "discharge" : "rest"}});
    for (const CurvePoint& point : kept_) {
      leg["time_s"].push_back(point.time_s);
      leg["charge_ah"].push_back(direction * point.charge_ah);
      leg["voltage_v"].push_back(point.voltage_v);
    }
  }

 private:
  void keep(const CurvePoint& point) {
    if (point.sample > kept_.back().sample) kept_.push_back(point);
  }

  void keep_extremes() {
    keep(low_.sample < high_.sample ? low_ : high_);
    keep(low_.sample < high_.sample ? high_ : low_);
    pending_ = 0;
  }

  int64_t stride_;
  int64_t pending_ = 0;
  CurvePoint low_;
  CurvePoint high_;
  CurvePoint last_;
  std::vector<CurvePoint> kept_;
};

/// Counts charge as the run did: the first interval of a step has the current at its end, and a gap its estimate.
class ChargeCounter {
 public:
  ChargeCounter(Database& database, int64_t run_id, double from_s)
      : gaps_(database.query("SELECT end_s, estimated_ah FROM gaps WHERE run_id = ? AND end_s > ? ORDER BY end_s",
                             run_id, from_s)),
        has_gap_(gaps_.next()) {}

  void begin_step(double start_s) {
    last_ = {.time_s = start_s};
    while (has_gap_ && gaps_.real(0) <= start_s) has_gap_ = gaps_.next();
  }

  /// Since the sample before.
  double charge_ah(const Sample& sample) {
    const double mean_a = known(last_.current_a) ? (last_.current_a + sample.current_a) / 2 : sample.current_a;
    double moved_ah = mean_a * (sample.time_s - last_.time_s) / 3600;
    for (double in_gaps_ah = 0; has_gap_ && gaps_.real(0) <= sample.time_s + 1e-6; has_gap_ = gaps_.next())
      moved_ah = in_gaps_ah += gaps_.real(1);
    last_ = sample;
    return known(moved_ah) ? moved_ah : 0;
  }

 private:
  Rows gaps_;
  bool has_gap_;
  Sample last_;
};

}  // namespace

Json describe_cycle_curve(Database& database, int64_t run_id, int64_t cycle, int64_t points) {
  std::vector<CurveStep> steps = steps_of_cycle(database, run_id, cycle);
  bool cut_short = std::ssize(steps) > kMostSteps;
  int64_t total = 0;
  for (CurveStep& step : steps) {
    const int64_t end = std::min(step.end_sample, step.first_sample + kMostSamples - total);
    cut_short = cut_short || end < step.end_sample;
    step.end_sample = end;
    total += end - step.first_sample;
  }
  const int64_t stride = 2 * total / points + 1;
  Json legs = Json::array();
  double start_s = kUnlimited;
  if (!steps.empty()) start_s = steps[0].start_s;
  ChargeCounter counter(database, run_id, start_s);
  CurveLeg leg(0, stride);
  CurvePoint point;
  double elapsed_s = 0;
  std::vector<Sample> block;
  int64_t block_start = 0;
  for (const CurveStep& step : steps) {
    if (step.direction != 0 && step.direction != leg.direction) {
      leg.finish(legs);
      leg = CurveLeg(step.direction, stride);
      point.charge_ah = 0;
    }
    counter.begin_step(step.start_s);
    for (point.sample = step.first_sample; point.sample < step.end_sample; ++point.sample) {
      if (point.sample < block_start || point.sample >= block_start + std::ssize(block))
        block = read_samples(database, run_id, block_start = point.sample);
      if (block.empty()) throw StoreError("samples are missing from the database", true);
      const Sample& sample = block[static_cast<size_t>(point.sample - block_start)];
      point.time_s = elapsed_s + sample.time_s - step.start_s;
      point.charge_ah += counter.charge_ah(sample);
      point.voltage_v = sample.voltage_v;
      if (known(sample.voltage_v)) leg.add(point);
    }
    elapsed_s += step.end_s - step.start_s;
  }
  leg.finish(legs);
  return {{"cycle", cycle}, {"cut_short", cut_short}, {"legs", std::move(legs)}};
}

}  // namespace cellbench
