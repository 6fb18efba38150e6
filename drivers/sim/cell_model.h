#pragma once

#include <array>
#include <complex>

#include "core/set_point.h"
#include "drivers/sim/aging.h"
#include "drivers/sim/ocv.h"

namespace cellbench {

/// A simulated cell: inductance, ohmic resistance, two depressed arcs, electrolyte and solid diffusion, a thermal
/// mass, and aging. The same elements give its answer in time and its impedance.
class CellModel {
 public:
  static constexpr size_t kBranchesPerArc = 5;
  static constexpr size_t kBranches = 2 * kBranchesPerArc + 1;
  static constexpr size_t kDiffusionModes = 5;

  struct State {
    double soc = 0.5;
    double temperature_c = 23;
    double current_a = 0;
    double voltage_v = 0;
    std::array<double, kBranches> branch_v{};
    std::array<double, kDiffusionModes> surface_shift{};  ///< The particles' surface runs ahead of their mean SOC.
    Aging aging;
    // Since aging and resistances were last brought up to date.
    double pending_s = 0;
    double pending_as = 0;
    double pending_a2s = 0;
  };

  /// `seed` gives this cell its own small differences from others of its type.
  CellModel(const CellType& type, uint64_t seed, double temperature_c);

  /// Holds the current that meets `set_point` at the end of the interval. Accurate up to a few seconds under load.
  void advance(double duration_s, const SetPoint& set_point, double ambient_c);
  std::complex<double> impedance_ohm(double frequency_hz) const;

  const CellType& type() const { return type_; }
  double series_count() const { return ocv_.series_count(); }
  double capacity_ah() const { return capacity_ah_; }
  const State& state() const { return state_; }
  void restore(const State& state);

 private:
  struct Lag {
    double gain = 0;
    double time_constant_s = 1;
    double kept = 0;  ///< What is left of its value after `kept_for_s_`.
  };

  void refresh_parameters();
  void set_interval(double duration_s);

  CellType type_;
  OcvCurve ocv_;
  double initial_capacity_ah_;
  double resistance_spread_;
  double aging_spread_;
  double heat_capacity_j_per_k_;
  double cooling_w_per_k_;

  State state_;
  double capacity_ah_ = 0;
  double ohmic_ohm_ = 0;
  std::array<Lag, kBranches> branches_;
  std::array<Lag, kDiffusionModes> modes_;
  double kept_for_s_ = -1;
};

}  // namespace cellbench
