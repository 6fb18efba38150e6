// eis_speed SECONDS: times online EIS, from samples to spectra, at 500 Hz with 100 frequencies from 0.02 to 200 Hz.
#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>

#include "core/random.h"
#include "estimators/eis/online_eis.h"

using namespace cellbench;

namespace {

/// The kernel's own peak for this program. What `wait4` reports would include the parent that it was forked from.
long peak_kb() {
  std::ifstream status("/proc/self/status");
  long size_kb = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> size_kb;
  }
  return size_kb;
}

}  // namespace

int main(int /*argc*/, char** argv) {
  OnlineEis eis({.min_hz = 0.02, .max_hz = 200, .points_per_decade = 99 / 4.0});
  Random random{1};
  std::vector<Sample> second(500);
  OnlineEis::Spectra spectra;
  std::chrono::duration<double> spent{};
  size_t frequencies = 0;
  long valid = 0;
  const int seconds = std::stoi(argv[1]);
  for (int at = 0; at < seconds; ++at) {
    const double current_a = random.normal();
    for (size_t i = 0; i < second.size(); ++i) {
      second[i] = {at + static_cast<double>(i) / 500, 3.7 + 0.03 * current_a + 1e-4 * random.normal(),
                   current_a + 1e-3 * random.normal()};
    }
    const auto start = std::chrono::steady_clock::now();
    eis.push(second, spectra);
    if (at + 1 == seconds) eis.finish(spectra);
    spent += std::chrono::steady_clock::now() - start;
    for (; !spectra.empty(); spectra.pop_back()) {
      frequencies = spectra.back().points.size();
      for (const OnlinePoint& point : spectra.back().points) valid += point.valid ? 1 : 0;
    }
  }
  std::printf("%f %ld %zu %ld\n", spent.count(), peak_kb(), frequencies, valid);
}
