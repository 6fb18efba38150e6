// Bounds a plot's size by its pixels instead of its data, and keeps every extreme.
#pragma once

#include <vector>

namespace cellbench {

struct PlotPixel {
  double x = 0;
  double y = 0;
};
using PlotPixels = std::vector<PlotPixel>;

/// Of the successive points in one column of pixels: the first, the lowest, the highest and the last, in their order.
PlotPixels thin_line(const PlotPixels& pixels);
/// One point for each square of two pixels that has any.
PlotPixels thin_scatter(const PlotPixels& pixels);

}  // namespace cellbench
