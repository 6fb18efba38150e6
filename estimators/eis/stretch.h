#pragma once

#include <deque>

#include "estimators/eis/morse_transform.h"
#include "estimators/eis/noise_meter.h"
#include "estimators/eis/online_eis.h"

namespace cellbench {

/// Samples at about one rate and without a long gap: they are put on an even grid, transformed, and summed by window.
class OnlineEis::Stretch {
 public:
  Stretch(const OnlineEisSettings& settings, double period_s, const Sample& first);
  // The transform calls back into this object.
  Stretch(const Stretch&) = delete;
  Stretch& operator=(const Stretch&) = delete;

  double period_s() const { return period_s_; }
  /// Each later than the last.
  void push(const Sample& sample, double soc_pct, Spectra& out);
  void finish(Spectra& out);

 private:
  using Sums = std::array<double, kLanes>;

  /// As BandSums, for a whole group.
  struct GroupSums {
    Sums count, cross_re, cross_im, current_power, voltage_power, turn_re, turn_im, growth;

    /// There is a moment before the first, and one after the last.
    void add(const MorseCoefficients* first, size_t moments, const Sums& clear);
  };

  struct Window {
    std::vector<GroupSums> groups;
    // Integrals over time.
    double duration_s = 0;
    double voltage_v = 0;
    double soc_pct = 0;
    double temperature_duration_s = 0;
    double temperature_c = 0;
    double current_a = 0;
    double charging_a = 0;
    double squared_a2 = 0;
    NoiseMeter voltage_noise;
    NoiseMeter current_noise;
  };

  /// Times in a stretch count from its first sample.
  struct Gap {
    double start_s;
    double end_s;
  };

  Window& window_at(double time_s);
  void tag(const Sample& sample, double time_s, double soc_pct);
  void transform(Spectra& out, bool is_last);
  void take(size_t group, std::span<const MorseCoefficients> coefficients);
  /// 1 for each band of the group whose wavelet is clear of gaps and ends at that time, and 0 for the others.
  Sums clear_bands(const MorseGroup& group, double time_s) const;
  OnlineSpectrum close(const Window& window, double end_s) const;

  const OnlineEisSettings settings_;
  const double period_s_;
  const Sample first_;
  const std::vector<double> frequencies_hz_;
  MorseTransform transform_;

  std::array<Sample, 2> earlier_;  ///< The last is last.
  int64_t pushed_ = 0;
  int64_t gridded_ = 0;
  std::vector<float> voltages_;
  std::vector<float> currents_;
  std::deque<Gap> gaps_;
  std::vector<std::array<MorseCoefficients, 2>> latest_;  ///< By group.

  std::deque<Window> windows_;
  int64_t closed_windows_ = 0;
  Window* tagged_ = nullptr;
  double tagged_until_s_ = 0;
};

}  // namespace cellbench
