// Runs the signal routines on the JSON on standard input, so that a system test can compare them with SciPy.
#include <iostream>

#include "core/json.h"
#include "estimators/signal/pchip.h"
#include "estimators/signal/peaks.h"
#include "estimators/signal/smoothing.h"

int main() {
  using namespace cellbench;
  const Json in = Json::parse(std::cin);
  const std::vector<double> y = in.at("y");
  Json out = Json::object();
  if (in.contains("x")) {
    const Pchip curve(in.at("x"), y);
    for (const double x : in.at("at")) out["pchip"].push_back({curve.value(x), curve.derivative(x)});
  }
  if (in.contains("prominence")) {
    out["peaks"] = Json::array();
    for (const Peak& peak : find_peaks(y, in.at("prominence"), in.at("distance"))) {
      out["peaks"].push_back({peak.index, peak.prominence});
    }
  }
  if (in.contains("window")) out["moving_average"] = moving_average(y, in.at("window"));
  if (in.contains("half_window")) out["loess"] = loess(y, in.at("half_window"));
  if (in.contains("spacing")) out["gradient"] = gradient(y, in.at("spacing"));
  std::cout << out << '\n';
}
