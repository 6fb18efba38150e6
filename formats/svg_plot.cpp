#include "formats/svg_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "core/errors.h"
#include "formats/plot_scale.h"

namespace cellbench {
namespace {

// Lengths are in pixels.
constexpr double kPlotWidth = 400;
constexpr double kPlotHeight = 320;
constexpr double kLeft = 72;
constexpr double kTop = 40;
constexpr double kPanelWidth = kLeft + kPlotWidth + 24;
constexpr double kPanelHeight = kTop + kPlotHeight + 56;
constexpr double kLegendRowHeight = 20;
constexpr double kLetterWidth = 7;
constexpr size_t kPanelsInRow = 3;

constexpr std::array kPalette = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f4c9b",
                                 "#8c564b", "#7f9a1f", "#b2182b", "#17becf", "#555555", "#1b3a6b", "#f08080"};

/// The bytes of the character that `text` starts with; 0 if XML forbids it or it is not UTF-8.
size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= 0x20 ? 1 : 0;
  const size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return 0;
  unsigned code = lead & (0x7FU >> bytes);
  for (const char c : text.substr(1, bytes - 1)) {
    if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<unsigned char>(c) & 0x3FU);
  }
  if (bytes == 3 && (code < 0x800 || (code >= 0xD800 && code < 0xE000) || code >= 0xFFFE)) return 0;
  return bytes == 4 && (code < 0x10000 || code > 0x10FFFF) ? 0 : bytes;
}

/// File names reach the titles, and may hold any bytes.
std::string escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t bytes = character_bytes(text);
    const std::string_view character = bytes > 0 ? text.substr(0, bytes) : "\uFFFD";
    result += character == "<" ? "&lt;" : character == ">" ? "&gt;" : character == "&" ? "&amp;" : character;
    text.remove_prefix(std::max<size_t>(bytes, 1));
  }
  return result;
}

std::string text_at(double x, double y, std::string_view anchor, std::string_view text, std::string_view more = {}) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'{}>{}</text>\n", x, y, anchor, more, escaped(text));
}

std::string segment(double x1, double y1, double x2, double y2) {
  return fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", x1, y1, x2, y2);
}

std::string stroke(std::string_view path, std::string_view colour, double width, std::string_view more = {}) {
  if (path.empty()) return {};
  return fmt::format("<path d='{}' fill='none' stroke='{}' stroke-width='{}'{}/>\n", path, colour, width, more);
}

const char* colour_of(const PlotSeries& series) { return kPalette.at(series.colour % kPalette.size()); }

std::string line_of(const PlotSeries& series, std::string_view path) {
  if (series.style == PlotStyle::markers) return {};
  return stroke(path, colour_of(series), 1.6, " stroke-linejoin='round' stroke-linecap='round'");
}

std::string marker_of(const PlotSeries& series, double x, double y) {
  if (series.style == PlotStyle::line) return {};
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='2.4' fill='{}' fill-opacity='0.75'/>\n", x, y,
                     colour_of(series));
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
  for (const PlotSeries& series : panel.series) values.insert(values.end(), series.y.begin(), series.y.end());
  return values;
}

/// Draws one panel, with the origin at the top left of its plotting area.
class PanelPainter {
 public:
  explicit PanelPainter(const PlotPanel& panel)
      : panel_(panel), x_(panel.x, x_values(panel)), y_(panel.y, y_values(panel)) {
    if (!panel.equal_axes) return;
    const double per_pixel = std::max(x_.span() / kPlotWidth, y_.span() / kPlotHeight);
    x_.widen_to(per_pixel * kPlotWidth);
    y_.widen_to(per_pixel * kPlotHeight);
  }

  std::string paint() const {
    std::string svg = axes();
    // An inner svg element clips what it holds.
    svg += fmt::format("<svg width='{}' height='{}'>\n", kPlotWidth, kPlotHeight);
    for (const PlotSeries& series : panel_.series) svg += curve(series);
    return svg + marks() + "</svg>\n";
  }

 private:
  /// Viewers drop a path with huge coordinates.
  static double bounded(double share) { return std::clamp(share, -1e3, 1e3); }
  double x_pixel(double value) const { return kPlotWidth * bounded(x_.share(value)); }
  double y_pixel(double value) const { return kPlotHeight * (1 - bounded(y_.share(value))); }

  std::string axes() const {
    std::string labels;
    std::string major;
    std::string minor;
    for (const PlotTick& tick : x_.ticks()) {
      const double x = kPlotWidth * tick.share;
      (tick.label.empty() ? minor : major) += segment(x, 0, x, kPlotHeight);
      if (!tick.label.empty()) labels += text_at(x, kPlotHeight + 17, "middle", tick.label);
    }
    for (const PlotTick& tick : y_.ticks()) {
      const double y = kPlotHeight * (1 - tick.share);
      (tick.label.empty() ? minor : major) += segment(0, y, kPlotWidth, y);
      if (!tick.label.empty()) labels += text_at(-7, y + 4, "end", tick.label);
    }
    return stroke(minor, "#f1f2f4", 1) + stroke(major, "#dfe2e6", 1) +
           stroke(fmt::format("M0 0H{}V{}H0Z", kPlotWidth, kPlotHeight), "#8a9099", 1) + labels +
           text_at(0, -14, "start", panel_.title, " font-size='14' font-weight='600'") +
           text_at(kPlotWidth / 2, kPlotHeight + 39, "middle", panel_.x.label) +
           text_at(-kPlotHeight / 2, 18 - kLeft, "middle", panel_.y.label, " transform='rotate(-90)'");
  }

  std::string curve(const PlotSeries& series) const {
    std::string path;
    std::string bars;
    std::string markers;
    bool joined = false;
    for (size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
      if (!x_.can_show(series.x[i]) || !y_.can_show(series.y[i])) {
        joined = false;
        continue;
      }
      const double x = x_pixel(series.x[i]);
      const double y = y_pixel(series.y[i]);
      // A run starts with a segment of no length, so that a lone point shows as a dot.
      path += joined ? fmt::format("L{:.1f} {:.1f}", x, y) : segment(x, y, x, y);
      joined = true;
      markers += marker_of(series, x, y);
      if (i >= series.y_error.size() || !y_.can_show(series.y[i] + series.y_error[i])) continue;
      const double low = series.y[i] - series.y_error[i];
      bars += segment(x, y_.can_show(low) ? y_pixel(low) : kPlotHeight, x, y_pixel(series.y[i] + series.y_error[i]));
    }
    return stroke(bars, colour_of(series), 1, " stroke-opacity='0.55'") + line_of(series, path) + markers;
  }

  std::string marks() const {
    std::string svg;
    double label_y = 0;
    for (const PlotMark& mark : panel_.marks) {
      if (!x_.can_show(mark.x)) continue;
      const double x = x_pixel(mark.x);
      const bool on_right = x > kPlotWidth / 2;
      label_y += 16;
      svg += stroke(segment(x, 0, x, kPlotHeight), "#555b64", 1, " stroke-dasharray='4 3'");
      svg += text_at(on_right ? x - 5 : x + 5, label_y, on_right ? "end" : "start", mark.label,
                     " stroke='white' stroke-width='3' paint-order='stroke'");
    }
    return svg;
  }

  const PlotPanel& panel_;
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
      svg += line_of(series, segment(x, y, x + 20, y)) + marker_of(series, x + 10, y);
      svg += text_at(x + 26, y + 4, "start", series.name);
      x += entry_width;
    }
  }
  return svg;
}

}  // namespace

std::string render_svg(const std::vector<PlotPanel>& panels) {
  const double width = kPanelWidth * static_cast<double>(std::clamp<size_t>(panels.size(), 1, kPanelsInRow));
  double bottom = 0;
  std::string body;
  for (size_t i = 0; i < panels.size(); ++i) {
    const size_t column = i % kPanelsInRow;
    if (column == 0) bottom += kPanelHeight;
    body += fmt::format("<g transform='translate({} {})'>\n{}</g>\n", kLeft + kPanelWidth * static_cast<double>(column),
                        bottom - kPanelHeight + kTop, PanelPainter(panels[i]).paint());
  }
  body += legend(panels, width, bottom);
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='Helvetica, Arial, sans-serif' font-size='12' fill='#24292f'>\n"
      "<rect width='{0}' height='{1}' fill='white'/>\n{2}</svg>\n",
      width, bottom + 10, body);
}

void write_svg(const std::string& path, const std::vector<PlotPanel>& panels) {
  const std::string svg = render_svg(panels);
  std::ofstream file(path, std::ios::binary);
  if (!(file << svg << std::flush)) {
    throw InputError({path}, "the plot cannot be written: " + std::generic_category().message(errno));
  }
}

}  // namespace cellbench
