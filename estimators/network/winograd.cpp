#include "estimators/network/winograd.h"

#include <algorithm>

#include "estimators/network/matrix_product.h"

namespace cellbench {
namespace {

constexpr size_t kRow = WinogradConvolution::kRowSize;
constexpr size_t kPoints = 6;
constexpr size_t kTap = kFilters * kFilters;
constexpr size_t kKernelRow = 3 * kTap;
// So many tiles at a time stay in the second-level cache.
constexpr size_t kStripTiles = 49;
constexpr size_t kPlane = kStripTiles * kRow;

// The matrices of Lavin and Gray (2016), for the points 0, 1, -1, 2, -2 and infinity.
struct InputTransform {
  static constexpr float kMatrix[6][6] = {{4, 0, -5, 0, 1, 0},  {0, -4, -4, 1, 1, 0}, {0, 4, -4, -1, 1, 0},
                                          {0, -2, -1, 2, 1, 0}, {0, 2, -1, -2, 1, 0}, {0, 4, 0, -5, 0, 1}};
};
struct KernelTransform {
  static constexpr float kMatrix[6][3] = {{1.0F / 4, 0, 0},
                                          {-1.0F / 6, -1.0F / 6, -1.0F / 6},
                                          {-1.0F / 6, 1.0F / 6, -1.0F / 6},
                                          {1.0F / 24, 1.0F / 12, 1.0F / 6},
                                          {1.0F / 24, -1.0F / 12, 1.0F / 6},
                                          {0, 0, 1}};
};
struct OutputTransform {
  static constexpr float kMatrix[4][6] = {
      {1, 1, 1, 1, 1, 0}, {0, 1, -1, 2, -2, 0}, {0, 1, 1, 4, 4, 0}, {0, 1, -1, 8, -8, 1}};
};

enum class Way { kForward, kBackward };

/// Mixes rows of `Width` values by the matrix, or backward by its transpose. The first `Kept` rows are added to.
/// The loops unroll, so the matrix's zeros and ones cost nothing.
template <class Transform, Way kWay, size_t Width, size_t Kept = 0>
void mix_rows(const float* __restrict in, size_t in_stride, float* __restrict out, size_t out_stride) {
  constexpr size_t kDown = std::size(Transform::kMatrix);
  constexpr size_t kAcross = std::size(Transform::kMatrix[0]);
  constexpr bool kForward = kWay == Way::kForward;
#pragma GCC ivdep
  for (size_t i = 0; i < Width; ++i) {
#pragma GCC unroll 6
    for (size_t to = 0; to < (kForward ? kDown : kAcross); ++to) {
      float sum = to + 1 <= Kept ? out[to * out_stride + i] : -0.0F;
#pragma GCC unroll 6
      for (size_t from = 0; from < (kForward ? kAcross : kDown); ++from) {
        const float factor = Transform::kMatrix[kForward ? to : from][kForward ? from : to];
        if (factor != 0) sum += factor * in[from * in_stride + i];
      }
      out[to * out_stride + i] = sum;
    }
  }
}

/// The columns of the input that reach one of the output, and the kernel's taps for them, as offsets.
struct Reach {
  size_t first, depth, tap;
};
constexpr Reach kReach[3] = {{0, 2 * kFilters, kTap}, {0, 3 * kFilters, 0}, {kFilters, 2 * kFilters, 0}};

void convolve_across(const Floats& in, const Floats& kernel, size_t tiles, Floats& out) {
  for (size_t point = 0; point < kPoints; ++point) {
    for (size_t column = 0; column < 3; ++column) {
      const Reach reach = kReach[column];
      set_to_product(&out[point * kPlane + column * kFilters], kRow, {tiles, kFilters, reach.depth},
                     {&in[point * kPlane + reach.first], kRow}, {&kernel[point * kKernelRow + reach.tap], kFilters});
    }
  }
}

/// From the rows of a map to a plane for each point.
template <class Transform, Way kWay>
void spread_tiles(const float* map, size_t tiles, float* planes) {
  run_widest([=] {
    for (size_t tile = 0; tile < tiles; ++tile) {
      mix_rows<Transform, kWay, kRow>(map + 4 * tile * kRow, kRow, planes + tile * kRow, kPlane);
    }
  });
}

template <class Transform, Way kWay, size_t Overlap>
void gather_tiles(const float* planes, size_t tiles, float* map) {
  run_widest([=] {
    for (size_t tile = 0; tile < tiles; ++tile) {
      mix_rows<Transform, kWay, kRow, Overlap>(planes + tile * kRow, kPlane, map + 4 * tile * kRow, kRow);
    }
  });
}

}  // namespace

void WinogradConvolution::set_kernel(const float* kernel) {
  kernel_.resize(kPoints * kKernelRow);
  inputs_.resize(kPoints * kPlane);
  outputs_.resize(kPoints * kPlane);
  run_widest(
      [&] { mix_rows<KernelTransform, Way::kForward, kKernelRow>(kernel, kKernelRow, kernel_.data(), kKernelRow); });
}

void WinogradConvolution::forward(const float* in, float* out) {
  for (size_t first = 0; first < tiles_; first += kStripTiles) {
    const size_t tiles = std::min(kStripTiles, tiles_ - first);
    spread_tiles<InputTransform, Way::kForward>(in + 4 * first * kRow, tiles, inputs_.data());
    convolve_across(inputs_, kernel_, tiles, outputs_);
    gather_tiles<OutputTransform, Way::kForward, 0>(outputs_.data(), tiles, out + 4 * first * kRow);
  }
}

void WinogradConvolution::begin_backward() {
  kernel_gradient_.assign(kernel_.size(), 0);
  mirrored_kernel_.resize(kernel_.size());
  for (size_t tap = 0; tap < 3 * kPoints; ++tap) {
    const float* from = &kernel_[tap * kTap];
    float* to = &mirrored_kernel_[(tap / 3 * 3 + 2 - tap % 3) * kTap];
    for (size_t out = 0; out < kFilters; ++out) {
      for (size_t in = 0; in < kFilters; ++in) to[out * kFilters + in] = from[in * kFilters + out];
    }
  }
}

void WinogradConvolution::backward(const float* in, const float* out_slope, float* in_slope) {
  std::fill_n(in_slope, 2 * kRow, 0);
  for (size_t first = 0; first < tiles_; first += kStripTiles) {
    const size_t tiles = std::min(kStripTiles, tiles_ - first);
    const size_t at = 4 * first * kRow;
    spread_tiles<InputTransform, Way::kForward>(in + at, tiles, inputs_.data());
    spread_tiles<OutputTransform, Way::kBackward>(out_slope + at, tiles, outputs_.data());
    for (size_t point = 0; point < kPoints; ++point) {
      for (size_t column = 0; column < 3; ++column) {
        const Reach reach = kReach[column];
        add_product(&kernel_gradient_[point * kKernelRow + reach.tap], kFilters, {reach.depth, kFilters, tiles},
                    {&inputs_[point * kPlane + reach.first], kRow, true},
                    {&outputs_[point * kPlane + column * kFilters], kRow});
      }
    }
    convolve_across(outputs_, mirrored_kernel_, tiles, inputs_);
    gather_tiles<InputTransform, Way::kBackward, 2>(inputs_.data(), tiles, in_slope + at);
  }
}

void WinogradConvolution::end_backward(float* kernel_gradient) const {
  run_widest([&] {
    mix_rows<KernelTransform, Way::kBackward, kKernelRow, 3>(kernel_gradient_.data(), kKernelRow, kernel_gradient,
                                                             kKernelRow);
  });
}

}  // namespace cellbench
