#include "estimators/network/pooling.h"

#include <array>

#include "estimators/network/floats.h"

namespace cellbench {
namespace {

// A winner is 0 to 3 in reading order, or this where ReLU cut the output off.
constexpr int kNoWinner = 4;

void pool_window(const float* __restrict upper, const float* __restrict lower, const float* __restrict bias,
                 float* __restrict out, uint8_t* __restrict winners) {
  for (size_t i = 0; i < kFilters; ++i) {
    const float a = upper[i], b = upper[kFilters + i], c = lower[i], d = lower[kFilters + i];
    const float top = b > a ? b : a;
    const float bottom = d > c ? d : c;
    const int top_winner = b > a ? 1 : 0;
    const int bottom_winner = d > c ? 3 : 2;
    const int winner = bottom > top ? bottom_winner : top_winner;
    const float value = (bottom > top ? bottom : top) + bias[i];
    out[i] = value > 0 ? value : 0;
    winners[i] = static_cast<uint8_t>(value > 0 ? winner : kNoWinner);
  }
}

using FilterValues = std::array<float, kFilters>;

void add_where_won(const float* __restrict slope, const uint8_t* __restrict winners, int corner,
                   float* __restrict sum) {
  for (size_t i = 0; i < kFilters; ++i) {
    const float value = slope[i];
    sum[i] += winners[i] == corner ? value : 0;
  }
}

/// Gathers, for each input, from the windows that hold it.
template <size_t Stride>
void unpool(const Pooling pooling, const float* out_slope, const uint8_t* winners, float* __restrict in_slope,
            float* __restrict bias_gradient) {
  const size_t out_rows = pooling.out_rows();
  const size_t out_columns = pooling.out_columns();
  FilterValues total{};
  for (size_t row = 0; row < pooling.rows; ++row) {
    for (size_t column = 0; column < pooling.columns; ++column, in_slope += kFilters) {
      FilterValues sum{};
#pragma GCC unroll 4
      for (unsigned corner = 0; corner < 4; ++corner) {
        // Above or left of the map, these wrap around and fail the same test as beyond it.
        const size_t top = row - corner / 2;
        const size_t left = column - corner % 2;
        if (top % Stride != 0 || left % Stride != 0 || top / Stride >= out_rows || left / Stride >= out_columns)
          continue;
        const size_t at = (top / Stride * out_columns + left / Stride) * kFilters;
        add_where_won(out_slope + at, winners + at, static_cast<int>(corner), sum.data());
      }
      for (size_t i = 0; i < kFilters; ++i) {
        in_slope[i] = sum[i];
        total[i] += sum[i];
      }
    }
  }
  for (size_t i = 0; i < kFilters; ++i) bias_gradient[i] += total[i];
}

}  // namespace

void Pooling::forward(const float* in, const float* bias, float* out, uint8_t* winners) const {
  run_widest([=, pooling = *this] {
    const size_t down = pooling.out_rows();
    const size_t across = pooling.out_columns();
    for (size_t row = 0, at = 0; row < down; ++row) {
      for (size_t column = 0; column < across; ++column, at += kFilters) {
        const float* upper = in + (row * pooling.columns + column) * pooling.stride * kFilters;
        pool_window(upper, upper + pooling.columns * kFilters, bias, out + at, winners + at);
      }
    }
  });
}

void Pooling::backward(const float* out_slope, const uint8_t* winners, float* in_slope, float* bias_gradient) const {
  run_widest([&] {
    if (stride == 1) return unpool<1>(*this, out_slope, winners, in_slope, bias_gradient);
    unpool<2>(*this, out_slope, winners, in_slope, bias_gradient);
  });
}

}  // namespace cellbench
