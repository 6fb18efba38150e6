#include "drivers/sim/aging.h"

namespace cellbench {
namespace {

constexpr double kSecondsPerYear = 365.25 * 86400;
constexpr double kLfpExponent = 0.55;

}  // namespace

double arrhenius(double activation_j_per_mol, double temperature_c) {
  return std::exp(activation_j_per_mol / 8.314 * (1 / 298.15 - 1 / (temperature_c + 273.15)));
}

void Aging::add(Chemistry chemistry, double duration_s, double throughput, double c_rate, double soc,
                double temperature_c) {
  const double first_year_loss =
      (chemistry == Chemistry::lfp ? 0.02 : 0.03) * std::exp(1.2 * (soc - 0.5)) * arrhenius(35000, temperature_c);
  calendar_sum += first_year_loss * first_year_loss * duration_s / kSecondsPerYear;
  if (chemistry == Chemistry::lfp) {
    const double factor = 1.3e-3 * std::exp(0.1 * c_rate) * arrhenius(31500, temperature_c);
    cycling_sum += std::pow(factor, 1 / kLfpExponent) * throughput;
    return;
  }
  // Cold plates lithium and heat grows the SEI, so the parabola is lowest in between. The NCA rate is chosen to be
  // near the 22 % in 240 cycles that Pelosi et al. measured on an NCR18650B at 0.7C and 2C.
  const double off_best = (temperature_c - 27) / 20;
  const double per_capacity = chemistry == Chemistry::nca ? 2.9e-4 : 1.0e-4;
  cycling_sum += per_capacity * (1 + off_best * off_best) * std::exp(0.25 * std::min(c_rate, 10.0)) * throughput;
}

double Aging::loss(Chemistry chemistry) const {
  const double cycling = chemistry == Chemistry::lfp ? std::pow(cycling_sum, kLfpExponent) : cycling_sum;
  return std::min(0.95, std::sqrt(calendar_sum) + cycling);
}

}  // namespace cellbench
