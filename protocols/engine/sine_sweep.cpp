#include "protocols/engine/sine_sweep.h"

#include <complex>
#include <numbers>

namespace cellbench {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

long half_stair_at(double elapsed_s, double frequency_hz) {
  return static_cast<long>((elapsed_s + 1e-6) * frequency_hz * 2 * SineSweep::kStairsPerPeriod);
}

/// Gauss-Jordan without pivoting, which suits a positive definite matrix.
std::complex<double> solve_impedance(std::array<std::array<double, 6>, 4> rows) {
  for (size_t pivot = 0; pivot < rows.size(); ++pivot) {
    const std::array<double, 6> lead = rows[pivot];
    for (size_t row = 0; row < rows.size(); ++row) {
      const double factor = rows[row][pivot];
      for (size_t column = 0; column < lead.size(); ++column) {
        const double unit = lead[column] / lead[pivot];
        rows[row][column] = row == pivot ? unit : rows[row][column] - factor * unit;
      }
    }
  }
  return std::complex(rows[0][4], -rows[1][4]) / std::complex(rows[0][5], -rows[1][5]);
}

}  // namespace

double SineSweep::current_a(const SweepRequest& request) const {
  if (done(request)) return 0;
  const long stair = half_stair_at(elapsed_s, request.frequencies_hz[index]) / 2;
  // A cosine moves no net charge about its starting point; a sine would keep the cell on one side of it.
  return request.amplitude_a * std::cos(kTurn * (static_cast<double>(stair) + 0.5) / kStairsPerPeriod);
}

double SineSweep::next_sample_in_s(const SweepRequest& request) const {
  if (done(request)) return 0;
  const double frequency_hz = request.frequencies_hz[index];
  return static_cast<double>(half_stair_at(elapsed_s, frequency_hz) + 1) / (frequency_hz * 2 * kStairsPerPeriod) -
         elapsed_s;
}

void SineSweep::take(const SweepRequest& request, const Sample& sample, double interval_s) {
  if (done(request)) return;
  const double frequency_hz = request.frequencies_hz[index];
  const long stair_before = half_stair_at(elapsed_s, frequency_hz) / 2;
  elapsed_s += interval_s;
  const long half_stair = half_stair_at(elapsed_s, frequency_hz);
  const bool past_middle = half_stair > 2 * stair_before;
  // The first period only lets the cell settle.
  if (past_middle && stair_before >= kStairsPerPeriod && stair_before != fitted_stair) {
    fitted_stair = stair_before;
    const double periods = (static_cast<double>(stair_before) + 0.5) / kStairsPerPeriod;
    const std::array<double, 6> terms = {std::cos(kTurn * periods), std::sin(kTurn * periods), 1, periods,
                                         sample.voltage_v,          sample.current_a};
    for (size_t row = 0; row < sums.size(); ++row) {
      for (size_t column = 0; column < terms.size(); ++column) sums[row][column] += terms[row] * terms[column];
    }
  }
  if (half_stair < 2L * kStairsPerPeriod * (request.averages + 1)) return;
  const std::complex<double> impedance = solve_impedance(sums);
  const bool enough_samples = sums[2][2] >= kStairsPerPeriod * 0.5;
  if (enough_samples && std::isfinite(std::abs(impedance))) {
    spectrum.push_back({frequency_hz, impedance.real(), impedance.imag()});
  }
  ++index;
  restart_frequency();
}

void SineSweep::restart_frequency() {
  elapsed_s = 0;
  fitted_stair = -1;
  sums = {};
}

}  // namespace cellbench
