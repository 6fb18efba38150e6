#pragma once

#include <string>
#include <vector>

#include "core/spectrum.h"
#include "formats/svg_plot.h"

namespace cellbench {

struct PlottedSpectrum {
  std::string name;  ///< For the legend; may be empty.
  Spectrum points;   ///< One with an unknown impedance breaks the line.
  PlotStyle style = PlotStyle::line;
  size_t colour = 0;
  std::vector<double> uncertainty_ohm;  ///< For each point, drawn as an error bar; may be empty.
};

/// Three panels for write_svg(): Nyquist, with equal axes and -Im upwards, then Bode's magnitude and phase.
std::vector<PlotPanel> impedance_panels(const std::vector<PlottedSpectrum>& spectra);

}  // namespace cellbench
