#include "core/spectrum.h"

namespace cellbench {

double intercept_ohm(const Spectrum& spectrum) {
  for (size_t i = 1; i < spectrum.size(); ++i) {
    const ImpedancePoint& a = spectrum[i - 1];
    const ImpedancePoint& b = spectrum[i];
    if (a.im_ohm > 0 && b.im_ohm <= 0) return a.re_ohm + (b.re_ohm - a.re_ohm) * a.im_ohm / (a.im_ohm - b.im_ohm);
  }
  return kUnknown;
}

}  // namespace cellbench
