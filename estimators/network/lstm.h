#pragma once

#include "estimators/network/layer.h"

namespace cellbench {

/// Takes `steps` inputs for each example, oldest first, and gives its last hidden state. With `morlet`, the wavelet
/// replaces every sigmoid and tanh (Eqs. 13 to 17). The gates are in the order input, forget, candidate, output.
std::unique_ptr<NetworkLayer> make_lstm_layer(WeightLayout& layout, size_t inputs, size_t units, size_t steps,
                                              bool morlet);

}  // namespace cellbench
