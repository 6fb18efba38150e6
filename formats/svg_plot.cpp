#include "formats/svg_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include <utility>

#include "core/errors.h"
#include "formats/markup.h"
#include "formats/plot_scale.h"
#include "formats/plot_thinning.h"
#include "formats/replace_file.h"

namespace cellbench {
namespace {

// Lengths are in pixels.
constexpr double kLeft = 72;
constexpr double kTop = 40;
constexpr double kRight = 24;
constexpr double kBottom = 56;
constexpr double kLegendRowHeight = 20;
constexpr double kLetterWidth = 7;
/// More markers than this are drawn as small dots.
constexpr size_t kMostMarkers = 400;

constexpr const char* kHalo = " stroke='white' stroke-width='3' paint-order='stroke'";
constexpr std::array kPalette = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f4c9b",
                                 "#8c564b", "#7f9a1f", "#b2182b", "#17becf", "#555555", "#1b3a6b", "#f08080"};

std::string text_at(double x, double y, std::string_view anchor, std::string_view text, std::string_view more = {}) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'{}>{}</text>\n", x, y, anchor, more,
                     escape_markup(text));
}

std::string segment(double x1, double y1, double x2, double y2) {
  return fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", x1, y1, x2, y2);
}

std::string stroke(std::string_view path, std::string_view colour, double width, std::string_view more = {}) {
  if (path.empty()) return {};
  return fmt::format("<path d='{}' fill='none' stroke='{}' stroke-width='{:.3g}'{}/>\n", path, colour, width, more);
}

std::string dashed(std::string_view path) { return stroke(path, "#555b64", 1, " stroke-dasharray='4 3'"); }

const char* colour_of(const PlotSeries& series) { return kPalette.at(series.colour % kPalette.size()); }

bool has_markers(const PlotSeries& series) {
  return series.style == PlotStyle::markers || series.style == PlotStyle::line_and_markers;
}

std::string line_of(const PlotSeries& series, std::string_view path) {
  if (series.style == PlotStyle::markers) return {};
  return stroke(path, colour_of(series), 1.6 * series.weight, " stroke-linejoin='round' stroke-linecap='round'");
}

std::string band_of(const PlotSeries& series, std::string_view path) {
  if (path.empty()) return {};
  return fmt::format("<path d='{}' fill='{}' fill-opacity='0.2'/>\n", path, colour_of(series));
}

std::string markers_of(const PlotSeries& series, const PlotPixels& pixels) {
  std::string svg;
  if (!has_markers(series)) return svg;
  if (pixels.size() > kMostMarkers) {
    for (const auto& [x, y] : thin_scatter(pixels)) svg += fmt::format("M{:.1f} {:.1f}h0", x, y);
    return stroke(svg, colour_of(series), 2.6, " stroke-linecap='round' stroke-opacity='0.8'");
  }
  for (const auto& [x, y] : pixels) {
    svg += fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='{:.3g}' fill='{}' fill-opacity='0.75'/>\n", x, y,
                       2.4 * series.weight, colour_of(series));
  }
  return svg;
}

/// It starts with a segment of no length, so that a lone point shows as a dot.
std::string path_through(const PlotPixels& pixels) {
  std::string path;
  for (const auto& [x, y] : thin_line(pixels))
    path += path.empty() ? segment(x, y, x, y) : fmt::format("L{:.1f} {:.1f}", x, y);
  return path;
}

std::vector<double> x_values(const PlotPanel& panel) {
  std::vector<double> values;
  for (const PlotSeries& series : panel.series) values.insert(values.end(), series.x.begin(), series.x.end());
  for (const PlotMark& mark : panel.marks) values.push_back(mark.x);
  return values;
}

/// Without the error bars, since one long bar would flatten everything else.
std::vector<double> y_values(const PlotPanel& panel) {
  std::vector<double> values;
  for (const PlotSeries& series : panel.series) {
    values.insert(values.end(), series.y.begin(), series.y.end());
    if (series.style != PlotStyle::band) continue;
    for (size_t i = 0; i < std::min(series.y.size(), series.y_error.size()); ++i)
      values.insert(values.end(), {series.y[i] - series.y_error[i], series.y[i] + series.y_error[i]});
  }
  return values;
}

/// Draws one panel, with the origin at the top left of its plotting area.
class PanelPainter {
 public:
  PanelPainter(const PlotPanel& panel, const PlotLayout& layout)
      : panel_(panel),
        width_(layout.width),
        height_(layout.height),
        x_(panel.x, x_values(panel)),
        y_(panel.y, y_values(panel)) {
    if (!panel.equal_axes) return;
    const double per_pixel = std::max(x_.span() / width_, y_.span() / height_);
    x_.widen_to(per_pixel * width_);
    y_.widen_to(per_pixel * height_);
  }

  std::string paint() const {
    std::string svg = axes();
    // An inner svg element clips what it holds.
    svg += fmt::format("<svg width='{}' height='{}'>\n", width_, height_);
    for (const PlotSeries& series : panel_.series)
      svg += series.style == PlotStyle::band ? band(series) : curve(series);
    return svg + marks() + levels() + "</svg>\n";
  }

 private:
  /// Viewers drop a path with huge coordinates.
  static double bounded(double share) { return std::clamp(share, -1e3, 1e3); }
  double x_pixel(double value) const { return width_ * bounded(x_.share(value)); }
  double y_pixel(double value) const { return height_ * (1 - bounded(y_.share(value))); }

  std::string axes() const {
    std::string labels;
    std::string major;
    std::string minor;
    for (const PlotTick& tick : x_.ticks()) {
      const double x = width_ * tick.share;
      (tick.label.empty() ? minor : major) += segment(x, 0, x, height_);
      if (!tick.label.empty()) labels += text_at(x, height_ + 17, "middle", tick.label);
    }
    for (const PlotTick& tick : y_.ticks(height_ < 150 ? 5 : 8)) {
      const double y = height_ * (1 - tick.share);
      (tick.label.empty() ? minor : major) += segment(0, y, width_, y);
      if (!tick.label.empty()) labels += text_at(-7, y + 4, "end", tick.label);
    }
    return stroke(minor, "#f1f2f4", 1) + stroke(major, "#dfe2e6", 1) +
           stroke(fmt::format("M0 0H{}V{}H0Z", width_, height_), "#8a9099", 1) + labels +
           text_at(0, -14, "start", panel_.title, " font-size='14' font-weight='600'") +
           text_at(width_ / 2, height_ + 39, "middle", panel_.x.label) +
           text_at(-height_ / 2, 18 - kLeft, "middle", panel_.y.label, " transform='rotate(-90)'");
  }

  std::string curve(const PlotSeries& series) const {
    std::string path;
    std::string bars;
    PlotPixels all;
    PlotPixels joined;
    for (size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
      if (!x_.can_show(series.x[i]) || !y_.can_show(series.y[i])) {
        path += path_through(std::exchange(joined, {}));
        continue;
      }
      const double x = x_pixel(series.x[i]);
      all.push_back(joined.emplace_back(PlotPixel{x, y_pixel(series.y[i])}));
      if (i >= series.y_error.size() || !y_.can_show(series.y[i] + series.y_error[i])) continue;
      const double low = series.y[i] - series.y_error[i];
      bars += segment(x, y_.can_show(low) ? y_pixel(low) : height_, x, y_pixel(series.y[i] + series.y_error[i]));
    }
    return stroke(bars, colour_of(series), 1, " stroke-opacity='0.55'") + line_of(series, path + path_through(joined)) +
           markers_of(series, all);
  }

  std::string band(const PlotSeries& series) const {
    PlotPixels outline;
    PlotPixels lower;
    for (size_t i = 0; i < std::min({series.x.size(), series.y.size(), series.y_error.size()}); ++i) {
      const double low = series.y[i] - series.y_error[i];
      const double high = series.y[i] + series.y_error[i];
      if (!x_.can_show(series.x[i]) || !y_.can_show(low) || !y_.can_show(high)) continue;
      outline.push_back({x_pixel(series.x[i]), y_pixel(high)});
      lower.push_back({x_pixel(series.x[i]), y_pixel(low)});
    }
    outline.insert(outline.end(), lower.rbegin(), lower.rend());
    return band_of(series, path_through(outline));
  }

  std::string levels() const {
    std::string svg;
    for (const PlotLevel& level : panel_.levels) {
      if (!y_.can_show(level.y) || y_.share(level.y) < 0 || y_.share(level.y) > 1) continue;
      const double y = y_pixel(level.y);
      svg += dashed(segment(0, y, width_, y)) + text_at(5, y < 20 ? y + 14 : y - 5, "start", level.label, kHalo);
    }
    return svg;
  }

  std::string marks() const {
    std::string svg;
    double label_y = 0;
    for (const PlotMark& mark : panel_.marks) {
      if (!x_.can_show(mark.x)) continue;
      const double x = x_pixel(mark.x);
      const bool on_right = x > width_ / 2;
      label_y += 16;
      svg += dashed(segment(x, 0, x, height_));
      if (mark.label.empty()) continue;
      svg += text_at(on_right ? x - 5 : x + 5, label_y, on_right ? "end" : "start", mark.label, kHalo);
    }
    return svg;
  }

  const PlotPanel& panel_;
  double width_;
  double height_;
  PlotScale x_;
  PlotScale y_;
};

/// Flows the entries into rows from `bottom` on, and moves that below them.
std::string legend(const std::vector<PlotPanel>& panels, double width, double& bottom) {
  std::string svg;
  std::vector<std::string_view> listed;
  double x = kLeft;
  for (const PlotPanel& panel : panels) {
    for (const PlotSeries& series : panel.series) {
      if (series.name.empty() || std::ranges::find(listed, series.name) != listed.end()) continue;
      const double entry_width = 44 + kLetterWidth * static_cast<double>(series.name.size());
      if (listed.empty() || (x > kLeft && x + entry_width > width)) {
        x = kLeft;
        bottom += kLegendRowHeight;
      }
      listed.emplace_back(series.name);
      const double y = bottom - kLegendRowHeight / 2;
      svg += series.style == PlotStyle::band ? band_of(series, fmt::format("M{:.1f} {:.1f}h20v10h-20", x, y - 5))
                                             : line_of(series, segment(x, y, x + 20, y));
      svg += markers_of(series, {{x + 10, y}});
      svg += text_at(x + 26, y + 4, "start", series.name);
      x += entry_width;
    }
  }
  return svg;
}

}  // namespace

std::string render_svg(const std::vector<PlotPanel>& panels, const PlotLayout& layout) {
  const double panel_width = kLeft + layout.width + kRight;
  const double panel_height = kTop + layout.height + kBottom;
  const double width = panel_width * static_cast<double>(std::clamp<size_t>(panels.size(), 1, layout.panels_in_row));
  double bottom = 0;
  std::string body;
  for (size_t i = 0; i < panels.size(); ++i) {
    const size_t column = i % layout.panels_in_row;
    if (column == 0) bottom += panel_height;
    body += fmt::format("<g transform='translate({} {})'>\n{}</g>\n", kLeft + panel_width * static_cast<double>(column),
                        bottom - panel_height + kTop, PanelPainter(panels[i], layout).paint());
  }
  body += legend(panels, width, bottom);
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='Helvetica, Arial, sans-serif' font-size='12' fill='#24292f'>\n"
      "<rect width='{0}' height='{1}' fill='white'/>\n{2}</svg>\n",
      width, bottom + 10, body);
}

void write_svg(const std::string& path, const std::vector<PlotPanel>& panels) {
  replace_file(path, render_svg(panels));
}

}  // namespace cellbench
