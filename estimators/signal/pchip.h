#pragma once

#include <vector>

namespace cellbench {

/// A piecewise cubic through points that never overshoots them (Fritsch and Butland), as in SciPy and MATLAB.
class Pchip {
 public:
  /// Throws std::invalid_argument unless there are two points or more, and `x` rises.
  Pchip(std::vector<double> x, std::vector<double> y);

  /// Beyond the ends, the outer cubics go on.
  double value(double x) const;
  double derivative(double x) const;

 private:
  /// In powers of the distance from `start`.
  struct Cubic {
    double start, constant, linear, square, cube;
  };
  Cubic cubic_at(double x) const;

  std::vector<double> x_;
  std::vector<double> y_;
  std::vector<double> slopes_;
};

}  // namespace cellbench
