#pragma once

#include <memory>

#include "estimators/eis/window_impedance.h"

namespace cellbench {

struct OnlineEisSettings {
  double window_s = 300;
  double min_hz = kUnknown;  ///< By default, three periods in a window.
  double max_hz = kUnknown;  ///< By default, as high as a point can be valid.
  double points_per_decade = 10;
  SensorLag lag;
};

/// Impedance spectra from a stream of samples, window by window, in constant memory. How the samples are cut into calls
/// changes nothing. A window comes out once its slowest wavelet has passed: some eight of that one's periods later.
class OnlineEis {
 public:
  using Spectra = std::vector<OnlineSpectrum>;

  /// What was wrong with the samples so far.
  struct Flaws {
    int64_t skipped = 0;         ///< For a repeated time, or a reading that is no number or an overrange.
    int64_t restarts = 0;        ///< For a gap, another rate, or no steady rate at all.
    int64_t uncounted_gaps = 0;  ///< So long that no charge was counted across them.
  };

  explicit OnlineEis(const OnlineEisSettings& settings);
  ~OnlineEis();

  /// At the next sample. It is counted on from there.
  void set_soc(double soc_pct, double capacity_ah);
  /// A long gap, or another sample rate, starts the windows afresh.
  void push(std::span<const Sample> samples, Spectra& out);
  /// The stream breaks off. Another may follow.
  void finish(Spectra& out);
  const Flaws& flaws() const { return flaws_; }

 private:
  class Stretch;
  struct Tagged {
    Sample sample;
    double soc_pct;
  };

  bool belongs_to_stretch(double interval_s);
  void begin_stretch(Spectra& out);

  OnlineEisSettings settings_;
  std::unique_ptr<Stretch> stretch_;
  std::vector<Tagged> opening_;  ///< The first samples of a stretch, which tell its rate.
  Sample last_{kUnknown};
  double soc_pct_ = kUnknown;
  double pct_per_as_ = 0;
  bool soc_is_of_next_ = false;
  double last_interval_s_ = kUnlimited;
  int odd_intervals_ = 0;
  Flaws flaws_;
};

}  // namespace cellbench
