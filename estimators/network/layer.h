// A network's weights are one array, and so is their gradient. Layers hold only places in it, and working memory.
#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <string>

#include "estimators/network/floats.h"

namespace cellbench {

struct WeightBlock {
  std::string name;
  size_t size = 0;
  float spread = 0;  ///< It starts uniform within this of zero.
  float pace = 1;    ///< Its share of the learning rate.
  size_t offset = 0;
};

class WeightLayout {
 public:
  /// Returns its offset.
  size_t add(WeightBlock block) {
    block.offset = size_;
    size_ += block.size;
    blocks_.push_back(std::move(block));
    return blocks_.back().offset;
  }

  /// Inputs by outputs. `gain` is the variance of an output for inputs of unit variance. RMSprop and Adagrad move
  /// every weight about equally far, so a matrix with many inputs needs a slower pace to change its outputs as much.
  size_t add_matrix(std::string name, size_t inputs, size_t outputs, float gain) {
    const auto count = static_cast<float>(inputs);
    return add({std::move(name), inputs * outputs, std::sqrt(3 * gain / count), std::min(64 / count, 4.0F)});
  }

  const std::vector<WeightBlock>& blocks() const { return blocks_; }
  size_t size() const { return size_; }

 private:
  std::vector<WeightBlock> blocks_;
  size_t size_ = 0;
};

/// Takes a batch of inputs, one after another.
class NetworkLayer {
 public:
  virtual ~NetworkLayer() = default;

  /// The result lasts until the next call.
  virtual std::span<const float> forward(const float* weights, std::span<const float> in) = 0;
  /// Follows `forward` of the same `in`. Adds to `gradient`, and returns the loss's slope by `in`.
  virtual std::span<const float> backward(const float* weights, std::span<const float> in,
                                          std::span<const float> out_slope, float* gradient) = 0;
};

}  // namespace cellbench
