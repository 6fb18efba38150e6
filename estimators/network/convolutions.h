#pragma once

#include "estimators/network/charge_image.h"
#include "estimators/network/layer.h"
#include "estimators/network/pooling.h"

namespace cellbench {

constexpr size_t convolution_outputs(size_t rows) { return (rows - 2) / 2 * kFilters; }

/// C1 to P3 of Table 1, for images of an even number of rows. Its outputs are by row and filter.
/// It must be the first layer: `backward` returns no slope.
std::unique_ptr<NetworkLayer> make_convolution_layers(WeightLayout& layout, size_t rows);

}  // namespace cellbench
