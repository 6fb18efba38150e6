// The 3 x 3 convolution of a map of three columns, which is nine tenths of the network's arithmetic. Winograd's F(4, 3)
// down the rows halves it, and leaving out the zeros beside the map saves two ninths of the rest.
#pragma once

#include "estimators/network/floats.h"
#include "estimators/network/pooling.h"

namespace cellbench {

/// Works on tiles of four rows. An input has one row of zeros before the map, and zeros after it up to `in_size`.
/// A kernel is by row, column, input filter and output filter.
class WinogradConvolution {
 public:
  static constexpr size_t kRowSize = 3 * kFilters;

  explicit WinogradConvolution(size_t rows) : tiles_((rows + 3) / 4) {}

  size_t in_size() const { return (4 * tiles_ + 2) * kRowSize; }
  size_t out_size() const { return 4 * tiles_ * kRowSize; }

  void set_kernel(const float* kernel);
  void forward(const float* in, float* out);

  /// Calls of `backward` stand between these two. The second adds the gradient of them all.
  void begin_backward();
  void end_backward(float* kernel_gradient) const;
  /// `out_slope` is zero after the map's last row.
  void backward(const float* in, const float* out_slope, float* in_slope);

 private:
  size_t tiles_;
  Floats kernel_, mirrored_kernel_, kernel_gradient_;  ///< Transformed.
  Floats inputs_, outputs_;                            ///< A strip of tiles, transformed.
};

}  // namespace cellbench
