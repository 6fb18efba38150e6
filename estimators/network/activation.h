#pragma once

#include <cmath>

namespace cellbench {

enum class Activation { kNone, kSigmoid, kTanh, kMorlet };

struct Activated {
  float value = 0;
  float slope = 0;
};

inline Activated activate(Activation activation, float x) {
  switch (activation) {
    case Activation::kSigmoid: {
      const float value = 1 / (1 + std::exp(-x));
      return {value, value * (1 - value)};
    }
    case Activation::kTanh: {
      const float value = std::tanh(x);
      return {value, 1 - value * value};
    }
    case Activation::kMorlet: {
      // Further out it is under 1e-13, and its products would be denormal numbers, which are slow.
      if (std::abs(x) > 8) return {};
      const float envelope = std::exp(-0.5F * x * x);
      const float value = std::cos(1.75F * x) * envelope;
      return {value, -1.75F * std::sin(1.75F * x) * envelope - x * value};
    }
    case Activation::kNone:
      break;
  }
  return {x, 1};
}

}  // namespace cellbench
