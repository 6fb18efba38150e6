#pragma once

#include <vector>

namespace cellbench {

/// The imaginary part is negative where the cell is capacitive.
struct ImpedancePoint {
  double frequency_hz = 0;
  double re_ohm = 0;
  double im_ohm = 0;
};

using Spectrum = std::vector<ImpedancePoint>;

}  // namespace cellbench
