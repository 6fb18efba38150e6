#include "formats/svg_plot.h"

#include <regex>

#include "formats/impedance_plot.h"
#include "formats/plot_scale.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

using namespace cellbench;

namespace {

using Labels = std::vector<std::string>;

Labels tick_labels(const PlotAxis& axis, const std::vector<double>& values) {
  Labels labels;
  for (const PlotTick& tick : PlotScale(axis, values).ticks()) {
    if (!tick.label.empty()) labels.push_back(tick.label);
  }
  return labels;
}

}  // namespace

TEST_CASE("ticks are round") {
  CHECK(tick_labels({}, {-0.1, 0.31}) == Labels{"−0.1", "0", "0.1", "0.2", "0.3"});
  CHECK(tick_labels({.low = 0, .high = 100}, {40}) == Labels{"0", "20", "40", "60", "80", "100"});
  CHECK(tick_labels({.log = true}, {0.01, 0, -5, 100}) == Labels{"0.01", "0.1", "1", "10", "100"});
  CHECK(tick_labels({.log = true}, {20, 200}) == Labels{"20", "50", "100", "200"});
}

TEST_CASE("any values give a plot with finite coordinates") {
  const auto values = GENERATE(Catch::Generators::values<std::vector<double>>(
      {{}, {0}, {3, 3}, {kUnknown, kUnlimited}, {-1e308, 1e308}, {1e-320, 2e-320}, {1e15, 1e15 + 1}}));
  const bool log = GENERATE(false, true);
  const std::string svg = render_svg(
      {{.x = {.log = log}, .series = {{.x = values, .y = values, .y_error = values}}, .marks = {{kUnknown, "x"}}}});
  CHECK_THAT(svg, !Says("nan") && !Says("inf"));
  CHECK(tick_labels({.log = log}, values).size() >= 2);
}

TEST_CASE("an unknown value breaks a line") {
  const PlotAxis axis{.low = 0, .high = 4};
  CHECK_THAT(render_svg({{.x = axis, .y = axis, .series = {{.x = {0, 1, 2, 3}, .y = {0, 1, kUnknown, 3}}}}}),
             Says("L100.0 240.0M300.0 80.0"));
}

TEST_CASE("text in a plot is escaped, and bytes that XML forbids are replaced") {
  const std::string svg = render_svg({{.title = "<b>&\x01\xFF°", .series = {{.name = "</svg>"}}}});
  CHECK_THAT(svg, Says(">&lt;b&gt;&amp;\uFFFD\uFFFD°<"));
  CHECK_THAT(svg, Says(">&lt;/svg&gt;<"));
}

TEST_CASE("a Nyquist plot has equal axes, and the capacitive side up") {
  const auto panels = impedance_panels({{"cell", {{10, 0.02, 0}, {1, 0.03, -0.01}}, PlotStyle::markers}});
  CHECK(panels.at(0).x.label == "Re Z / mΩ");
  CHECK(panels.at(2).series.at(0).y.at(1) == Approx(-18.435).margin(1e-3));
  const std::string svg = render_svg({panels[0]});
  std::smatch at;
  REQUIRE(std::regex_search(svg, at, std::regex("cx='(.*?)' cy='(.*?)'.*\n<circle cx='(.*?)' cy='(.*?)'")));
  const double rightwards = std::stod(at[3]) - std::stod(at[1]);
  CHECK(rightwards > 100);
  CHECK(std::stod(at[2]) - std::stod(at[4]) == Approx(rightwards).margin(0.2));
}

TEST_CASE("a plot that cannot be written names its path and the cause") {
  const Scratch scratch;
  CHECK_THROWS_WITH(write_svg(scratch.path() / "none/a.svg", {}), Says("none/a.svg") && Says("No such file"));
}
