#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cellbench {

inline constexpr size_t kDwtLevels = 4;

/// Mean squares of the coefficients.
struct WaveletEnergies {
  double approximation = 0;
  std::array<double, kDwtLevels> details{};  ///< The finest first.
};

struct WaveletCoefficients {
  std::vector<double> approximation;
  std::array<std::vector<double>, kDwtLevels> details;
};

/// The four-level Daubechies-3 transform with symmetric edges, a value at a time, in constant memory.
struct WaveletTransform {
  static constexpr int64_t kShortest = 5;

  struct Level {
    std::array<double, 6> window{};  ///< The newest last.
    int64_t inputs = 0;              ///< With the mirrored ones.
    int64_t outputs = 0;
    double detail_squares = 0;
  };

  std::array<Level, kDwtLevels> levels{};
  double approximation_squares = 0;
  int64_t length = 0;

  /// `keep`, if given, receives the coefficients as they come.
  void push(double value, WaveletCoefficients* keep = nullptr);
  /// As if the signal ended here. Needs kShortest values or more.
  WaveletEnergies energies(WaveletCoefficients* keep = nullptr) const;

 private:
  void feed(size_t depth, double value, WaveletCoefficients* keep);
};

}  // namespace cellbench
