// Plots as self-contained SVG: no script, font or style from elsewhere.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

enum class PlotStyle { line, markers, line_and_markers };

/// A point that is unknown, infinite, or not above zero on a log axis is left out, and breaks the line.
struct PlotSeries {
  std::string name;  ///< For the legend, which has one entry for each name and none for an empty one.
  std::vector<double> x;
  std::vector<double> y;
  PlotStyle style = PlotStyle::line;
  size_t colour = 0;            ///< An index into a palette that repeats.
  std::vector<double> y_error;  ///< Half the length of each point's error bar; may be empty.
};

struct PlotAxis {
  std::string label;
  bool log = false;
  double low = kUnknown;  ///< A limit that is unknown follows the data. What lies beyond a known one is clipped.
  double high = kUnknown;
};

/// A labelled vertical line.
struct PlotMark {
  double x = 0;
  std::string label;
};

struct PlotPanel {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  bool equal_axes = false;  ///< A unit is as long on one linear axis as on the other.
  std::vector<PlotSeries> series;
  std::vector<PlotMark> marks;
};

/// The panels side by side, three to a row, above one legend.
std::string render_svg(const std::vector<PlotPanel>& panels);
/// Throws InputError if the file cannot be written.
void write_svg(const std::string& path, const std::vector<PlotPanel>& panels);

}  // namespace cellbench
