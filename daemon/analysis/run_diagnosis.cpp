#include "daemon/analysis/run_diagnosis.h"

#include <algorithm>

#include "core/cell.h"
#include "core/document.h"
#include "core/json.h"
#include "daemon/store/spectra.h"

namespace cellbench {
namespace {

/// A shorter leg cannot hold a peak with both its flanks.
constexpr double kShortestLegPct = 20;
/// Below the first, a correction is within the peak's own error. Above the second, something else is wrong.
constexpr double kLeastCorrectionPct = 2;
constexpr double kLargestCorrectionPct = 15;
/// Curves take room. Outside checkpoints, only a reliable peak keeps them, and only once in so many cycles.
constexpr int64_t kCyclesBetweenCurves = 10;
constexpr int64_t kStepsBetweenSaves = 256;

std::string key_of(int64_t run_id) { return "diagnosis/" + std::to_string(run_id); }

bool is_pause(const StepRecord& step) { return step.type == "rest" || step.type == "wait"; }

/// 0 for a step that ends a leg without beginning one.
int direction_of(const StepRecord& step) {
  if (step.type == "profile" || step.type.ends_with("_discharge")) return -1;
  return step.checkpoint != 0 && step.type.ends_with("_charge") ? 1 : 0;
}

/// From the run's first sound OCV checkpoint: later ones have aged along with what is being judged.
std::optional<OcvReference> reference_of(Database& database, const RunRow& run, double before_s) {
  for (const CheckpointRecord& checkpoint : read_sound_checkpoints(database, run.id, "ocv", 0, 1)) {
    std::vector<RestVoltage> rests;
    for (const CheckpointRecord::Point& point : checkpoint.points) {
      if (point.contains("soc_pct") && point.contains("voltage_v"))
        rests.push_back({point.at("soc_pct"), point.at("voltage_v")});
    }
    try {
      if (checkpoint.end_s <= before_s) return OcvReference::from_rests(rests, static_cast<int>(run.series_count));
    } catch (const InputError&) {
      // It has too few points to be a reference.
      return std::nullopt;
    }
  }
  return std::nullopt;
}

double latest(Database& database, int64_t run_id, const char* sql, double before_s) {
  Rows row = database.query(sql, run_id, before_s);
  return row.next() ? row.real(0) : kUnknown;
}

bool is_lfp(const RunRow& run) {
  return run.source != "replay" &&
         read_cell(parse_document(run.cell_definition, "the run's cell")).chemistry == Chemistry::lfp;
}

}  // namespace

RunDiagnosis::RunDiagnosis(Store& store, int64_t run_id)
    : store_(store),
      run_(store.read([&](Database& database) { return find_run(database, run_id).value(); })),
      is_lfp_(is_lfp(run_)),
      eis_({.lag = run_.lag}) {
  store.read([&](Database& database) {
    const std::string state = saved_state(database, key_of(run_id));
    if (state.empty()) return;
    const Json saved = Json::parse(state);
    saved.at("finished").get_to(finished_);
    cursor_.step = saved.at("step").get_to(saved_step_);
    cursor_.next_sample =
        database.integer("SELECT first_sample FROM steps WHERE run_id = ? AND number = ?", run_id, saved_step_);
  });
}

StepCursor::Progress RunDiagnosis::advance() {
  if (finished_) return StepCursor::Progress::finished;
  const auto progress = store_.read([this](Database& database) { return cursor_.advance(database, run_.id, *this); });
  const bool finished = progress == StepCursor::Progress::finished;
  if (finished) end_leg();
  save(finished);
  return progress;
}

void RunDiagnosis::begin_step(Database& database, const StepRecord& step) {
  const int direction = direction_of(step);
  if (leg_ && (step.checkpoint != leg_->first.checkpoint || (!is_pause(step) && direction != leg_->direction)))
    end_leg();
  if (!leg_ && direction != 0) begin_leg(database, step, direction);
  is_profile_ = step.type == "profile";
  if (is_profile_) {
    eis_.set_soc(step.start_soc_pct, capacity_ah_);
  } else {
    eis_.finish(spectra_);
  }
}

void RunDiagnosis::begin_leg(Database& database, const StepRecord& step, int direction) {
  // As the engine counts: by the last capacity that was measured before.
  capacity_ah_ = latest(database, run_.id,
                        "SELECT capacity_ah FROM checkpoints WHERE run_id = ? AND end_s <= ? AND flag = '' AND "
                        "capacity_ah > 0 ORDER BY number DESC LIMIT 1",
                        step.start_s);
  if (!known(capacity_ah_)) capacity_ah_ = run_.rated_ah;
  Leg& leg = leg_.emplace(Leg{step, direction});
  if (!known(step.start_soc_pct)) return;
  const double r0_ohm = latest(database, run_.id,
                               "SELECT resistance_ohm FROM checkpoints WHERE run_id = ? AND end_s <= ? AND flag = '' "
                               "AND kind = 'eis' AND resistance_ohm > 0 ORDER BY number DESC LIMIT 1",
                               step.start_s);
  leg.dva.emplace(DvaSettings{capacity_ah_, step.start_soc_pct, r0_ohm, static_cast<int>(run_.series_count)});
  leg.reference = reference_of(database, run_, step.start_s);
}

void RunDiagnosis::observe(std::span<const Sample> samples) {
  if (is_profile_) eis_.push(samples, spectra_);
  if (leg_ && leg_->dva) leg_->dva->push(samples);
}

void RunDiagnosis::end_leg() {
  eis_.finish(spectra_);
  const std::optional<Leg> leg = std::exchange(leg_, std::nullopt);
  if (!leg || !leg->dva) return;
  DvaResult result = leg->dva->result(leg->reference ? &*leg->reference : nullptr);
  if (!(std::abs(result.to_soc_pct - result.from_soc_pct) >= kShortestLegPct)) return;
  const double size_pct = std::abs(result.soc_correction_pct);
  // Rests place the reference's own peak only within their spacing.
  const double least_pct = std::max(kLeastCorrectionPct, leg->reference ? leg->reference->spacing_pct : 0);
  // Other chemistries' voltage tells their state of charge better than a peak does.
  if (is_lfp_ && leg->first.checkpoint == 0 && size_pct >= least_pct && size_pct <= kLargestCorrectionPct) {
    correction_ = {result.soc_correction_pct, leg->first.start_s};
  }
  const bool is_specimen = result.reliable && leg->first.cycle % kCyclesBetweenCurves == 1;
  if (leg->first.checkpoint == 0 && !is_specimen) result.curves = {};
  legs_.push_back({leg->first, std::move(result)});
}

void RunDiagnosis::save(bool finished) {
  std::erase_if(spectra_, [](const OnlineSpectrum& spectrum) {
    return std::ranges::none_of(spectrum.points, &OnlinePoint::valid);
  });
  const int64_t step = leg_ ? leg_->first.number : cursor_.step;
  if (!finished && spectra_.empty() && legs_.empty() && step - saved_step_ < kStepsBetweenSaves) return;
  store_.write([&](Database& database) {
    for (const OnlineSpectrum& spectrum : spectra_) write_online_spectrum(database, run_.id, spectrum);
    for (const auto& [first, result] : legs_) {
      database.run("REPLACE INTO dva VALUES (?,?,?,?,?,?,?)", run_.id, first.number, first.cycle, first.checkpoint,
                   first.start_s, result.peak_soc_pct, to_text(dva_json(result)));
    }
    save_state(database, key_of(run_.id), to_text({{"format", 1}, {"finished", finished}, {"step", step}}));
  });
  spectra_.clear();
  legs_.clear();
  saved_step_ = step;
  finished_ = finished;
}

}  // namespace cellbench
