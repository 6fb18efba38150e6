#include "estimators/network/optimiser.h"

namespace cellbench {
namespace {

constexpr float kDecay = 0.9F;
constexpr float kEpsilon = 1e-7F;
// Keeps the mean of an idle weight from decaying into denormal numbers, which are slow.
constexpr float kLeastSquare = 1e-30F;

void update(size_t size, float kept, float added, float rate, float* __restrict gradient, float* __restrict squares,
            float* __restrict weights) {
  for (size_t i = 0; i < size; ++i) {
    squares[i] = kept * squares[i] + (added * gradient[i] * gradient[i] + kLeastSquare);
    weights[i] -= rate * gradient[i] / (std::sqrt(squares[i]) + kEpsilon);
    gradient[i] = 0;
  }
}

}  // namespace

Optimiser::Optimiser(const std::string& name, const WeightLayout& layout)
    : kept_(name == "rmsprop" ? kDecay : 1),
      added_(name == "rmsprop" ? 1 - kDecay : 1),
      blocks_(layout.blocks()),
      squares_(layout.size()) {}

void Optimiser::step(float learning_rate, Floats& gradient, Floats& weights) {
  for (const WeightBlock& block : blocks_) {
    const size_t at = block.offset;
    run_widest([&] {
      update(block.size, kept_, added_, learning_rate * block.pace, &gradient[at], &squares_[at], &weights[at]);
    });
  }
}

}  // namespace cellbench
