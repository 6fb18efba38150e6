// The temperature correction of Pelosi et al. (Eqs. 14 and 15): temperature scales each energy by a factor that
// hardly depends on the cell's age.
#pragma once

#include "core/dwt_temperature.h"
#include "estimators/dwt/load_windows.h"

namespace cellbench {

/// Chamber temperatures this close count as the same.
inline constexpr double kSameRegimeC = 3;

/// The mean of their three NCR18650B cells.
DwtTemperatureTable paper_dwt_temperature();

/// What energies measured at `from_c` would have been at `to_c`. Null if the table does not come near both.
std::optional<WaveletEnergies> at_temperature(const DwtTemperatureTable& table, WaveletEnergies energies, double from_c,
                                              double to_c);

struct DwtTemperatureFit {
  DwtTemperatureTable table;  ///< Empty if no load ran at two temperatures.
  std::string load;
  int64_t cycles_apart = 0;  ///< Whatever the cell aged in these is mistaken for temperature.
};

/// From the load that ran at the most temperatures, in the first cycle at each, against the one nearest to 20 °C.
DwtTemperatureFit fit_dwt_temperature(std::span<const LoadWindow> windows);

}  // namespace cellbench
