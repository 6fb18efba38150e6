// The physical quantities that `charge-curve` takes from a charge. Their order is part of the model file's format.
#pragma once

#include "estimators/charge/charge_observer.h"

namespace cellbench {

/// Charges are fractions of the rated capacity. What the window does not hold is unknown.
struct ChargeFeature {
  enum : size_t {
    charge,
    constant_current_charge,
    tail_charge,  ///< What a current that goes on tapering exponentially will still bring.
    end_c_rate,
    top_voltage_v,  ///< At the end of the constant current.
    mean_voltage_v,
    voltage_at_30_s,
    voltage_at_300_s,
    charge_in_top_50_mv,
    charge_in_top_100_mv,
    charge_in_top_200_mv,
    charge_in_top_300_mv,
    pause,            ///< The logarithm of how late the charge came; zero for one on time.
    taper_to_80_pct,  ///< The charge at constant voltage until the current has fallen to this.
    taper_to_55_pct,
    taper_to_35_pct,
    voltage_at_570_s,
    c_rate,
    temperature_c,
    window_filled,  ///< 1 if the charge went on to the end of a window of time, or tapered out.
    curve_charge,   ///< From when the voltage has settled to the end of the constant current.
    curve,          ///< The first of `kCurvePoints` voltages, evenly spaced in that charge.
  };
  static constexpr size_t kCurvePoints = 48;
  static constexpr size_t kCount = curve + kCurvePoints;
};

void reduce_to_features(const ChargeTrace& trace, Observation& observation);

/// The charge from the curve's start to a voltage; unknown if the curve does not pass it.
double charge_up_to(std::span<const float> features, double voltage_v);

/// How much more charge the curve of `features` takes than that of `earlier`, over the voltages that both pass, and in
/// the taper. Unknown if they hardly overlap.
double charge_gained_on(std::span<const float> features, std::span<const float> earlier);

}  // namespace cellbench
