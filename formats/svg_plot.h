// Plots as self-contained SVG: no script, font or style from elsewhere.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

/// A band shades the stretch of `y_error` on both sides of `y`.
enum class PlotStyle { line, markers, line_and_markers, band };

/// A point that is unknown, infinite, or not above zero on a log axis is left out, and breaks the line.
struct PlotSeries {
  std::string name;  ///< For the legend, which has one entry for each name and none for an empty one.
  std::vector<double> x;
  std::vector<double> y;
  PlotStyle style = PlotStyle::line;
  size_t colour = 0;            ///< An index into a palette that repeats.
  std::vector<double> y_error;  ///< Half the length of each point's error bar; may be empty.
  double weight = 1;            ///< Scales the line's width and the markers.
};

struct PlotAxis {
  std::string label;
  bool log = false;
  double low = kUnknown;  ///< A limit that is unknown follows the data. What lies beyond a known one is clipped.
  double high = kUnknown;
  double least_span = 0;  ///< Keeps noise from filling the plot. In decades on a log axis.
};

/// A labelled vertical line.
struct PlotMark {
  double x = 0;
  std::string label;
};

/// A labelled horizontal line, drawn only if the data reach it.
struct PlotLevel {
  double y = 0;
  std::string label;
};

struct PlotPanel {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  bool equal_axes = false;  ///< A unit is as long on one linear axis as on the other.
  std::vector<PlotSeries> series;
  std::vector<PlotMark> marks;
  std::vector<PlotLevel> levels;
};

struct PlotLayout {
  double width = 400;  ///< Of a panel's plotting area, in pixels.
  double height = 320;
  size_t panels_in_row = 3;
};

/// The panels side by side, above one legend. Points that a viewer could not tell apart are left out.
std::string render_svg(const std::vector<PlotPanel>& panels, const PlotLayout& layout = {});
/// Throws InputError if the file cannot be written.
void write_svg(const std::string& path, const std::vector<PlotPanel>& panels);

}  // namespace cellbench
