// `cnn-wnn-wlstm`: Yao, Song and Xie (2024), "State of health estimation of lithium-ion battery based on
// CNN-WNN-WLSTM".
#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

const Method& network_method();
/// Its `light()`: the convolutions keep their initial weights, and only an output layer learns.
const Method& frozen_network_method();

}  // namespace cellbench
