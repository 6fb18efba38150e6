#include "formats/sign_check.h"

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

constexpr double kIdleShare = 0.01;
constexpr double kEdgeShare = 0.2;
constexpr double kClearEdgeV = 0.002;
/// Over a longer time, the state of charge may outweigh the resistance.
constexpr double kLongestEdgeS = 120;
/// More than a cell relaxes by after a change of load, in volts and as a share of its voltage.
constexpr double kClearDriftV = 0.2;
constexpr double kClearDriftShare = 0.08;

}  // namespace

void SignCheck::add(const SeriesRow& row, long line) {
  const Sample& sample = row.sample;
  if (!known(sample.voltage_v) || !known(sample.current_a)) return;
  largest_a_ = std::max(largest_a_, std::abs(sample.current_a));
  lowest_a_ = std::min(lowest_a_, sample.current_a);
  // Against this current, all before was noise.
  if (largest_a_ > 100 * largest_counted_a_) {
    agreeing_edges_ = contrary_edges_ = contrary_edge_line_ = agreeing_stretches_ = contrary_stretches_ =
        contrary_line_ = 0;
    largest_counted_a_ = largest_a_;
  }
  count_edge(sample, line);
  follow_stretch(row, line);
  before_ = sample;
  step_before_ = row.step;
}

void SignCheck::count_edge(const Sample& sample, long line) {
  const double change_a = sample.current_a - before_.current_a;
  const double change_v = sample.voltage_v - before_.voltage_v;
  if (!(std::abs(change_a) > kEdgeShare * largest_a_) || std::abs(change_v) < kClearEdgeV ||
      sample.time_s - before_.time_s > kLongestEdgeS)
    return;
  if (change_a * change_v > 0) {
    ++agreeing_edges_;
  } else if (contrary_edges_++ == 0) {
    contrary_edge_line_ = line;
  }
}

void SignCheck::follow_stretch(const SeriesRow& row, long line) {
  const Sample& sample = row.sample;
  const int sign = std::abs(sample.current_a) <= kIdleShare * largest_a_ ? 0 : sample.current_a > 0 ? 1 : -1;
  // When a load eases, the voltage moves back.
  const bool eases = std::abs(sample.current_a) < 0.8 * stretch_start_a_;
  if (sign != stretch_sign_ || row.step != step_before_ || eases) {
    stretch_sign_ = sign;
    stretch_start_v_ = sample.voltage_v;
    stretch_start_a_ = 0;
    stretch_counted_ = false;
  }
  stretch_start_a_ = std::max(stretch_start_a_, std::abs(sample.current_a));
  const double drift_v = sign * (sample.voltage_v - stretch_start_v_);
  if (stretch_counted_ || std::abs(drift_v) < std::max(kClearDriftV, kClearDriftShare * std::abs(stretch_start_v_)))
    return;
  stretch_counted_ = true;
  if (drift_v > 0) {
    ++agreeing_stretches_;
  } else if (contrary_stretches_++ == 0) {
    contrary_line_ = line;
  }
}

bool SignCheck::has_negative() const { return -lowest_a_ > kIdleShare * largest_a_; }

std::optional<Problem> SignCheck::doubt(Place column) const {
  const long agreeing = agreeing_edges_ + agreeing_stretches_;
  const long contrary = contrary_edges_ + contrary_stretches_;
  // Without a sign, the charges agree and only the discharges do not.
  if (contrary == 0 || (!lacks_sign() && (has_negative() ? contrary <= 2 * agreeing : 3 * contrary < agreeing)))
    return std::nullopt;
  column.line = contrary_line_ > 0 ? contrary_line_ : contrary_edge_line_;
  return Problem{
      std::move(column),
      has_negative() ? "the voltage moves against the current, as if positive current discharged the cell"
                     : "the voltage falls under a current that is never negative, so its sign is reversed or missing",
      "Give --positive discharge, or --positive mode with --mode-column; --positive charge if the sign is right."};
}

}  // namespace cellbench
