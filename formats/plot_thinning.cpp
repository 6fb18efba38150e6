#include "formats/plot_thinning.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace cellbench {

PlotPixels thin_line(const PlotPixels& pixels) {
  PlotPixels kept;
  for (auto first = pixels.begin(); first != pixels.end();) {
    const auto end = std::find_if(first + 1, pixels.end(),
                                  [&](const PlotPixel& p) { return std::floor(p.x) != std::floor(first->x); });
    const auto [lowest, highest] =
        std::minmax_element(first, end, [](const PlotPixel& a, const PlotPixel& b) { return a.y < b.y; });
    for (auto p = first; p != end; ++p) {
      if (end - first <= 4 || p == first || p == lowest || p == highest || p + 1 == end) kept.push_back(*p);
    }
    first = end;
  }
  return kept;
}

PlotPixels thin_scatter(const PlotPixels& pixels) {
  PlotPixels kept;
  std::set<std::pair<double, double>> taken;
  for (const PlotPixel& p : pixels) {
    if (taken.emplace(std::floor(p.x / 2), std::floor(p.y / 2)).second) kept.push_back(p);
  }
  return kept;
}

}  // namespace cellbench
