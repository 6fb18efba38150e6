// Differential voltage analysis: where dV/dSOC peaks, and whether that can be trusted. See docs/dva.md.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <vector>

#include "estimators/dva/ocv_reference.h"
#include "estimators/dva/sweep.h"

namespace cellbench {

struct DvaSettings {
  double capacity_ah = kUnknown;    ///< What 100 % stands for. Required.
  double start_soc_pct = kUnknown;  ///< If unknown, a discharge starts full and a charge empty.
  double r0_ohm = kUnknown;         ///< Of all cells in series. If unknown, from the current's own steps.
  int series_count = 1;
};

struct DvaCurve {
  std::vector<double> x;
  std::vector<double> y;
};

/// For plots, at most two points to a point of SOC. Voltages are of one cell. Any may be empty.
struct DvaCurves {
  DvaCurve circuit_corrected;  ///< V/% against % SOC, like the next three.
  DvaCurve bin_averaged;
  DvaCurve signal_filtered;
  DvaCurve reference;
  DvaCurve dv_dq;  ///< V/Ah against Ah above 0 % SOC. Only at a steady current, like the next.
  DvaCurve dq_dv;  ///< Ah/V against V.
};

/// States of charge are as counted from the settings.
struct DvaResult {
  bool reliable = false;
  std::string reason;              ///< For either verdict.
  std::string method;              ///< "circuit_corrected" or "reference_fit", if reliable.
  double peak_soc_pct = kUnknown;  ///< Known only if reliable.
  double bin_averaged_peak_soc_pct = kUnknown;
  double signal_filtered_peak_soc_pct = kUnknown;
  double reference_peak_soc_pct = kUnknown;
  double soc_correction_pct = kUnknown;  ///< To add to the counted SOC. Needs a reliable peak and a reference.
  double r0_ohm = kUnknown;
  double capacity_ah = kUnknown;  ///< From the fit to the reference, if that settles it.
  double capacity_uncertainty_ah = kUnknown;
  double from_soc_pct = kUnknown;  ///< The charge or discharge that was analysed.
  double to_soc_pct = kUnknown;
  DvaCurves curves;
};

/// Unknown numbers are null, but `peak_soc_pct` and `method` are left out unless the peak is reliable.
nlohmann::json dva_json(const DvaResult& result);

/// Takes samples at any rate in bounded memory, and analyses the widest discharge or charge among them.
class DvaStream {
 public:
  /// Throws InputError for settings that make no sense.
  explicit DvaStream(const DvaSettings& settings);

  /// Skips samples that lack a time, a voltage or a current.
  void push(std::span<const Sample> samples) { recorder_.push(samples); }
  /// The reference may be null. More samples may follow.
  DvaResult result(const OcvReference* reference) const;
  /// The samples so far, with their states of charge.
  SocSweep sweep() const { return recorder_.sweep(settings_.start_soc_pct); }

 private:
  DvaSettings settings_;
  SweepRecorder recorder_;
};

}  // namespace cellbench
