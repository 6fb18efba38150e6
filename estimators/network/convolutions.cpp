#include "estimators/network/convolutions.h"

#include <algorithm>

#include "estimators/network/matrix_product.h"
#include "estimators/network/winograd.h"

namespace cellbench {
namespace {

constexpr size_t kPatch = 9;
constexpr size_t kBorder = WinogradConvolution::kRowSize;

/// What the way back needs to know of one image.
struct ImageRecord {
  Floats first, second;  ///< The outputs of P1, inside its border of zeros, and of P2.
  std::vector<uint8_t> winners[3];
};

class ConvolutionLayers : public NetworkLayer {
 public:
  ConvolutionLayers(WeightLayout& layout, size_t rows)
      : pixels_(rows * kImageColumns), pools_{{rows, 4, 1}, {rows - 1, 3, 1}, {rows - 2, 2, 2}}, second_(rows - 1) {
    const size_t inputs[] = {kPatch, kPatch * kFilters, kFilters};
    for (size_t i = 0; i < 3; ++i) {
      const std::string name = "conv" + std::to_string(i + 1);
      kernels_[i] = layout.add_matrix(name + ".weight", inputs[i], kFilters, 1);
      biases_[i] = layout.add({name + ".bias", kFilters});
    }
  }

  std::span<const float> forward(const float* weights, std::span<const float> in) override {
    const size_t count = in.size() / pixels_;
    out_.resize(count * pools_[2].out_size());
    map_.resize(pools_[0].in_size());
    while (records_.size() < count) add_record();
    second_.set_kernel(weights + kernels_[1]);
    for (size_t image = 0; image < count; ++image) {
      ImageRecord& record = records_[image];
      const auto pool = [&](size_t i, float* out) {
        pools_[i].forward(map_.data(), weights + biases_[i], out, record.winners[i].data());
      };
      cut_patches(&in[image * pixels_]);
      set_to_product(map_.data(), kFilters, {pixels_, kFilters, kPatch}, {patches_.data(), kPatch},
                     {weights + kernels_[0], kFilters});
      pool(0, &record.first[kBorder]);
      second_.forward(record.first.data(), map_.data());
      pool(1, record.second.data());
      set_to_product(map_.data(), kFilters, {third_pixels(), kFilters, kFilters}, {record.second.data(), kFilters},
                     {weights + kernels_[2], kFilters});
      pool(2, &out_[image * pools_[2].out_size()]);
    }
    return out_;
  }

  std::span<const float> backward(const float* weights, std::span<const float> in, std::span<const float> out_slope,
                                  float* gradient) override {
    pooled_slope_.resize(second_.in_size());
    second_.begin_backward();
    // The last image is the likeliest to be in the cache still.
    for (size_t image = in.size() / pixels_; image-- > 0;) {
      const ImageRecord& record = records_[image];
      const auto unpool = [&](size_t i, const float* slope) {
        pools_[i].backward(slope, record.winners[i].data(), map_.data(), gradient + biases_[i]);
      };
      const MatrixOperand map_slope{map_.data(), kFilters};
      unpool(2, &out_slope[image * pools_[2].out_size()]);
      add_product(gradient + kernels_[2], kFilters, {kFilters, kFilters, third_pixels()},
                  {record.second.data(), kFilters, true}, map_slope);
      set_to_product(pooled_slope_.data(), kFilters, {third_pixels(), kFilters, kFilters}, map_slope,
                     {weights + kernels_[2], kFilters, true});
      unpool(1, pooled_slope_.data());
      std::fill(map_.data() + pools_[1].in_size(), map_.data() + second_.out_size(), 0);
      second_.backward(record.first.data(), map_.data(), pooled_slope_.data());
      unpool(0, &pooled_slope_[kBorder]);
      cut_patches(&in[image * pixels_]);
      add_product(gradient + kernels_[0], kFilters, {kPatch, kFilters, pixels_}, {patches_.data(), kPatch, true},
                  map_slope);
    }
    second_.end_backward(gradient + kernels_[1]);
    return {};
  }

 private:
  size_t third_pixels() const { return pools_[2].rows * pools_[2].columns; }

  void add_record() {
    ImageRecord& record = records_.emplace_back();
    record.first.resize(second_.in_size());
    record.second.resize(pools_[1].out_size());
    for (size_t i = 0; i < 3; ++i) record.winners[i].resize(pools_[i].out_size());
  }

  /// Each pixel's 3 x 3 neighbours. Those outside the image are never written, and stay zero.
  void cut_patches(const float* image) {
    patches_.resize(pixels_ * kPatch);
    float* patches = patches_.data();
    const size_t rows = pools_[0].rows;
    for (size_t row = 0; row < rows; ++row) {
      for (size_t down = 0; down < 3; ++down) {
        const size_t from = row + down - 1;
        if (from >= rows) continue;
        for (size_t column = 0; column < kImageColumns; ++column) {
          for (size_t across = 0; across < 3; ++across) {
            if (column + across - 1 >= kImageColumns) continue;
            patches[(row * kImageColumns + column) * kPatch + 3 * down + across] =
                image[from * kImageColumns + column + across - 1];
          }
        }
      }
    }
  }

  size_t pixels_;
  Pooling pools_[3];
  WinogradConvolution second_;
  size_t kernels_[3]{}, biases_[3]{};
  std::vector<ImageRecord> records_;
  Floats map_;  ///< Each convolution's output in turn, or the slope by it.
  Floats patches_, pooled_slope_, out_;
};

}  // namespace

std::unique_ptr<NetworkLayer> make_convolution_layers(WeightLayout& layout, size_t rows) {
  return std::make_unique<ConvolutionLayers>(layout, rows);
}

}  // namespace cellbench
