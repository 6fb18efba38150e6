// What follows each convolution: its bias, ReLU and 2 x 2 max pooling, in one pass. Maps are by row, column and filter.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cellbench {

inline constexpr size_t kFilters = 64;

struct Pooling {
  size_t rows = 0;  ///< Of the input. With a stride of 2, both are even.
  size_t columns = 0;
  size_t stride = 1;

  size_t out_rows() const { return (rows - 2) / stride + 1; }
  size_t out_columns() const { return (columns - 2) / stride + 1; }
  size_t in_size() const { return rows * columns * kFilters; }
  size_t out_size() const { return out_rows() * out_columns() * kFilters; }

  /// `winners` records which input each output came from, if any.
  void forward(const float* in, const float* bias, float* out, uint8_t* winners) const;
  /// Sets `in_slope`, and adds to `bias_gradient`.
  void backward(const float* out_slope, const uint8_t* winners, float* in_slope, float* bias_gradient) const;
};

}  // namespace cellbench
