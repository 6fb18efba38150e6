// Records with the shape and the size of a long campaign, without the hours that simulating one would take.
#pragma once

#include <fmt/format.h>

#include "core/random.h"
#include "daemon/store/batch.h"
#include "daemon/views/run_marks.h"

namespace cellbench {

inline constexpr double kFilledStartUtcS = 1.8e9;

/// A 3 Ah pack of 96 cells at 1 Hz. A cycle is a charge, a rest and about a hundred random loads of a minute, so a year
/// has 300,000 steps. Checkpoints, gaps, faults and notes come every few dozen cycles.
class CampaignCycles {
 public:
  explicit CampaignCycles(int64_t run_id) : run_id_(run_id) {
    for (int cell = 1; cell <= kCells; ++cell) {
      cell_names_.push_back(fmt::format("bms.cell_{}_v", cell));
      cell_offsets_v_.push_back(cell == kWeakCell ? -0.02 : random_.uniform(-0.004, 0.004));
    }
  }

  Batch next() {
    batch_ = {.run_id = run_id_};
    ++cycle_;
    const double start_s = time_s_;
    capacity_ah_ = 3 - 2e-4 * static_cast<double>(cycle_);
    add_step("cc_charge", "Charge at 3 A until full", 3, kUnlimited);
    add_step("rest", "Rest for 10 min", 0, 600);
    if (cycle_ % 40 == 2) {
      batch_.gaps.push_back({time_s_, time_s_ + 900, "the cycler did not answer"});
      log({"fault", "the cycler did not answer", Severity::alarm});
      time_s_ += 900;
    }
    while (soc_ > 0) add_step("cc_discharge", "Discharge at a random rate for 1 min", random_.uniform(-2.6, -0.4), 60);
    if (cycle_ % 25 == 1) {
      batch_.checkpoints.push_back({.number = cycle_ / 25 + 1,
                                    .kind = "capacity",
                                    .cycle = cycle_,
                                    .start_s = start_s,
                                    .end_s = time_s_,
                                    .capacity_ah = capacity_ah_});
    }
    if (cycle_ % 60 == 3) {
      log({kOperatorNote, "ada noted: the clamps are tight", Severity::info,
           R"({"author":"ada","text":"the clamps are tight"})"});
    }
    log({"report", fmt::format("cycle = {}", cycle_)});
    batch_.progress = {RunState::running, "", cycle_, time_s_};
    return std::move(batch_);
  }

 private:
  static constexpr int kCells = 96;
  static constexpr int kWeakCell = 77;
  static constexpr int64_t kSamplesPerCellRecord = 300;

  void log(const Event& event) { batch_.events.push_back({event, kFilledStartUtcS + time_s_, time_s_}); }

  void add_step(const char* type, const char* text, double current_a, double longest_s) {
    StepRecord step{.number = ++step_,
                    .cycle = cycle_,
                    .in_cycle = true,
                    .type = type,
                    .text = text,
                    .first_sample = samples_,
                    .start_s = time_s_,
                    .ended_by = "time"};
    while (time_s_ - step.start_s < longest_s && (current_a > 0 ? soc_ < 1 : current_a == 0 || soc_ > 0)) {
      const double moved_ah = std::abs(current_a) / 3600;
      soc_ += current_a / 3600 / capacity_ah_;
      const double cell_v = 3.4 + 0.7 * soc_ - 0.4 * std::exp(-15 * soc_) + 0.09 * current_a / capacity_ah_;
      (current_a > 0 ? step.measured.charge_ah : step.measured.discharge_ah) += moved_ah;
      (current_a > 0 ? step.measured.charge_wh : step.measured.discharge_wh) += moved_ah * kCells * cell_v;
      add_sample(cell_v, current_a);
    }
    step.end_s = time_s_;
    step.duration_s = time_s_ - step.start_s;
    batch_.steps.push_back(std::move(step));
  }

  void add_sample(double cell_v, double current_a) {
    const double noise = std::rint(random_.uniform(-2, 2));
    warmth_c_ += (current_a * current_a - warmth_c_) / 600;
    batch_.samples.push_back({++time_s_, (std::rint(100 * kCells * cell_v) + noise) / 100, current_a + 1e-3 * noise,
                              std::rint(250 + 10 * warmth_c_) / 10, 25});
    if (samples_++ % kSamplesPerCellRecord != 0) return;
    SignalRecord& record = batch_.signals.emplace_back(SignalRecord{time_s_, cell_names_});
    for (const double offset_v : cell_offsets_v_)
      record.values.push_back(static_cast<float>(std::rint(1e3 * (cell_v + offset_v * (2 - soc_))) / 1e3));
  }

  int64_t run_id_;
  Random random_{1};
  std::vector<std::string> cell_names_;
  std::vector<double> cell_offsets_v_;
  Batch batch_;
  int64_t cycle_ = 0;
  int64_t step_ = 0;
  int64_t samples_ = 0;
  double time_s_ = 0;
  double soc_ = 0;
  double capacity_ah_ = 3;
  double warmth_c_ = 0;
};

}  // namespace cellbench
