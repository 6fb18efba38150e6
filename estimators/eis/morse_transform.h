// The generalized Morse wavelet transform (gamma 3, beta 20) of voltage and current, as a stream.
//
// The signals are halved in rate octave by octave, and each frequency is filtered at the rate that gives it four to
// eight samples a period. So every wavelet is under a hundred taps long, the work is proportional to the input's
// length, and the memory is constant.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace cellbench {

/// The wavelet's gain at `ratio` times its own frequency: 2 at its peak, so that a coefficient has a sine's amplitude.
double morse_gain(double ratio);
/// The standard deviation of its gain, as a fraction of its frequency: 1 / sqrt(beta gamma).
inline constexpr double kMorseWidth = 0.1291;
/// The standard deviation of its envelope, in periods.
inline constexpr double kMorseDuration = 1.2328;

/// This many frequencies are worked out side by side.
inline constexpr size_t kLanes = 8;
using Lanes = std::array<float, kLanes>;

/// One moment of one group.
struct MorseCoefficients {
  Lanes voltage_re;
  Lanes voltage_im;
  Lanes current_re;
  Lanes current_im;
};

/// Neighbouring frequencies that share a rate. Coefficient n is centred n times `period_s` after the first sample.
struct MorseGroup {
  size_t first_band = 0;
  size_t band_count = 0;
  double period_s = 0;
  int64_t emitted = 0;  ///< Before the coefficients that the sink is being given.
};

class MorseTransform {
 public:
  static constexpr double kHighestFraction = 0.45;  ///< Of the sample rate.
  using Sink = std::function<void(size_t group, std::span<const MorseCoefficients> coefficients)>;

  /// `frequencies_hz` fall. Both signals count as zero before their first sample, so take that off them.
  MorseTransform(double rate_hz, std::span<const double> frequencies_hz, Sink sink);

  const std::vector<MorseGroup>& groups() const { return groups_; }
  /// How the samples are cut into calls changes no coefficient.
  void push(std::span<const float> voltage, std::span<const float> current);
  /// Gives the coefficients up to the last sample, as if both signals then stood still. Nothing may follow.
  void finish();

 private:
  struct Wavelets {
    size_t group;
    int64_t stride;
    std::vector<Lanes> even;  ///< The real part, from the centre outward.
    std::vector<Lanes> odd;
  };

  struct Octave {
    std::array<std::vector<float>, 2> signals;
    int64_t first = 0;   ///< The index of the first sample that is kept.
    int64_t halved = 0;  ///< Samples given to the next octave.
    std::vector<Wavelets> wavelets;

    int64_t end() const { return first + static_cast<int64_t>(signals[0].size()); }
  };

  void work(bool is_last);
  void transform(const Octave& octave, const Wavelets& wavelets, int64_t centres_end);
  void halve(Octave& octave, Octave& next, int64_t centres_end);

  Sink sink_;
  std::vector<MorseGroup> groups_;
  std::vector<Octave> octaves_;
};

}  // namespace cellbench
