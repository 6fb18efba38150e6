#pragma once

#include "estimators/network/activation.h"
#include "estimators/network/layer.h"

namespace cellbench {

/// A fully connected layer. With the Morlet wavelet it is the paper's WNN layer (Eqs. 9 and 10): each unit then has a
/// translation and a dilation, which is learned as its logarithm so that it cannot reach zero.
std::unique_ptr<NetworkLayer> make_dense_layer(WeightLayout& layout, const std::string& name, size_t inputs,
                                               size_t outputs, Activation activation);

}  // namespace cellbench
