#include "formats/impedance_plot.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cellbench {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;

bool reaches_one_ohm(const PlottedSpectrum& spectrum) {
  return std::ranges::any_of(spectrum.points,
                             [](const ImpedancePoint& p) { return std::hypot(p.re_ohm, p.im_ohm) >= 1; });
}

}  // namespace

std::vector<PlotPanel> impedance_panels(const std::vector<PlottedSpectrum>& spectra) {
  const bool in_ohm = std::ranges::any_of(spectra, reaches_one_ohm);
  const double per_ohm = in_ohm ? 1 : 1e3;
  const std::string unit = in_ohm ? " / Ω" : " / mΩ";
  const PlotAxis frequency{.label = "Frequency / Hz", .log = true};
  PlotPanel nyquist{.title = "Nyquist", .x = {"Re Z" + unit}, .y = {"−Im Z" + unit}, .equal_axes = true};
  PlotPanel magnitude{.title = "Magnitude", .x = frequency, .y = {.label = "|Z|" + unit, .log = true}};
  PlotPanel phase{.title = "Phase", .x = frequency, .y = {"Phase / °"}};
  for (const PlottedSpectrum& spectrum : spectra) {
    for (PlotPanel* panel : {&nyquist, &magnitude, &phase}) {
      panel->series.push_back({.name = spectrum.name, .style = spectrum.style, .colour = spectrum.colour});
    }
    for (size_t i = 0; i < spectrum.points.size(); ++i) {
      const auto [frequency_hz, re_ohm, im_ohm] = spectrum.points[i];
      const double size_ohm = std::hypot(re_ohm, im_ohm);
      const double error_ohm = i < spectrum.uncertainty_ohm.size() ? spectrum.uncertainty_ohm[i] : kUnknown;
      const auto add = [](PlotPanel& panel, double x, double y, double y_error) {
        panel.series.back().x.push_back(x);
        panel.series.back().y.push_back(y);
        panel.series.back().y_error.push_back(y_error);
      };
      add(nyquist, per_ohm * re_ohm, -per_ohm * im_ohm, per_ohm * error_ohm);
      add(magnitude, frequency_hz, per_ohm * size_ohm, per_ohm * error_ohm);
      add(phase, frequency_hz, kDegreesPerRadian * std::atan2(im_ohm, re_ohm),
          kDegreesPerRadian * error_ohm / size_ohm);
    }
  }
  return {nyquist, magnitude, phase};
}

}  // namespace cellbench
