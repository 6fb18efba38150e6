#include "estimators/dwt/load_windows.h"

namespace cellbench {
namespace {

/// Four coefficients at the coarsest level.
constexpr int64_t kShortestWindow = 64;

struct EndedWindows {
  const WindowCutter<WaveletDigest>& cutter;
  std::vector<LoadWindow> windows;

  void operator()(const WindowOutline& outline, const WaveletDigest& digest) {
    LoadWindow& window = windows.emplace_back(LoadWindow{outline});
    if (digest.resampler.skipped_s > 0.02 * static_cast<double>(digest.transform.length)) {
      window.flaw = "the profile was interrupted, or recorded at well under 1 Hz";
    } else if (digest.transform.length < kShortestWindow) {
      window.flaw = "the profile ran for less than 64 s";
    } else {
      window.energies = digest.transform.energies();
      if (!cutter.load_varies()) window.flaw = "the load hardly changes";
      for (const double detail : window.energies.details) {
        if (!(detail > 1e-18)) window.flaw = "the voltage does not move";
      }
    }
  }
};

}  // namespace

std::vector<LoadWindow> LoadWindows::begin_step(const StepContext& next) {
  EndedWindows ended{cutter};
  cutter.begin_step(next, ended);
  return ended.windows;
}

std::vector<LoadWindow> LoadWindows::observe(std::span<const Sample> samples) {
  EndedWindows ended{cutter};
  for (const Sample& sample : samples) cutter.observe(sample, ended);
  return ended.windows;
}

std::vector<LoadWindow> LoadWindows::end_step(bool whole) {
  EndedWindows ended{cutter};
  cutter.end_step(whole, ended);
  return ended.windows;
}

std::vector<LoadWindow> LoadWindows::close() {
  EndedWindows ended{cutter};
  cutter.close(ended);
  return ended.windows;
}

}  // namespace cellbench
