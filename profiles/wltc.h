// Fits the WLTC to a vehicle, after UN GTR No. 15, Annex 1.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/load_trace.h"
#include "profiles/vehicle.h"

namespace cellbench {

struct WltcClass {
  std::string_view name;
  std::array<size_t, 4> phase_ends_s;  ///< The last second of each phase; class 1 has three, and repeats the last.

  // The most demanding moment, and the line from its share of the rated power to the downscaling factor.
  double reference_speed_kmh;
  double reference_acceleration_m_s2;
  double threshold_ratio;
  double slope;
  double intercept;

  // The stretch that is downscaled.
  size_t start_s;
  size_t peak_s;
  size_t end_s;

  std::string cycle_name() const { return "wltc" + std::string(name); }
};

std::vector<std::string> wltc_class_names();
/// Null if that is not the name of a WLTC table, such as "wltc3b".
const WltcClass* wltc_class_of_cycle(std::string_view cycle_name);

/// The vehicle's own if it names one. Otherwise 3a or 3b by top speed, since electric vehicles are class 3
/// whatever their power.
const WltcClass& choose_wltc_class(const Vehicle& vehicle);

/// Paragraph 8; 0 if the vehicle needs no downscaling.
double downscaling_factor(const WltcClass& wltc, const Vehicle& vehicle);
/// Applies that factor to the class's own table.
void downscale(LoadTrace& trace, const WltcClass& wltc, double factor);

/// Paragraph 9, on the class's table, downscaled or not: clips it, and lengthens each phase to keep its distance.
void cap_wltc_speed(LoadTrace& trace, const WltcClass& wltc, double cap_kmh);

}  // namespace cellbench
