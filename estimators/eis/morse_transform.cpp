#include "estimators/eis/morse_transform.h"

#include <complex>
#include <cstring>
#include <numbers>

#include "estimators/signal/vectorised.h"

namespace cellbench {
namespace {

using Vector = float __attribute__((vector_size(sizeof(Lanes))));
using std::numbers::pi;

constexpr double kBeta = 20;
constexpr double kGamma = 3;
/// A wavelet is cut off at this many standard deviations, where it is down to about 1e-4.
constexpr double kReach = 4.5;
/// Taps on each side, for eight samples a period.
constexpr int64_t kMargin = 45;
constexpr size_t kHalfBandTaps = 12;
/// The halving filter answers before its input: a halved signal starts this many samples before zero.
constexpr int64_t kLead = 2 * kHalfBandTaps;
constexpr size_t kMostAtOnce = 4096;

/// The taps at 1, 3, 5... from the centre. Flat to 0.195 of the rate, and 80 dB down from 0.305: a Kaiser window.
const std::array<float, kHalfBandTaps>& half_band() {
  static const auto taps = [] {
    std::array<double, kHalfBandTaps> exact{};
    double sum = 0;
    for (size_t j = 0; j < exact.size(); ++j) {
      const auto k = static_cast<double>(2 * j + 1);
      sum += exact[j] =
          std::sin(pi * k / 2) / k * std::cyl_bessel_i(0, 8 * std::sqrt(1 - std::pow(k / (2 * kHalfBandTaps), 2)));
    }
    std::array<float, kHalfBandTaps> scaled{};
    for (size_t j = 0; j < exact.size(); ++j) scaled[j] = static_cast<float>(exact[j] / sum / 4);
    return scaled;
  }();
  return taps;
}

/// From the centre outward, by integrating the gain over frequency.
std::vector<std::complex<double>> wavelet_taps(double cycles_per_sample, size_t count) {
  constexpr double kStep = 0.025;
  std::vector<std::complex<double>> taps(count);
  for (int node = 8; node < 80; ++node) {
    const std::complex<double> turn = std::polar(1.0, 2 * pi * kStep * node * cycles_per_sample);
    std::complex<double> term = morse_gain(kStep * node) * kStep * cycles_per_sample;
    for (std::complex<double>& tap : taps) {
      tap += term;
      term *= turn;
    }
  }
  // Cut off, it must still be blind to a level and to a drift: that is what removes the open-circuit voltage.
  double sum = 0;
  double moment = 0;
  for (size_t k = 1; k < count; ++k) {
    sum += taps[k].real();
    moment += static_cast<double>(k) * taps[k].imag();
  }
  taps[0] = -sum;  // Half of it, since the centre is counted from both sides.
  taps[1] -= std::complex(0.0, moment);
  return taps;
}

void load(Vector& vector, const float* values) { std::memcpy(&vector, values, sizeof vector); }
void store(float* values, const Vector& vector) { std::memcpy(values, &vector, sizeof vector); }

}  // namespace

double morse_gain(double ratio) {
  return ratio > 0 ? 2 * std::exp(kBeta * std::log(ratio) + kBeta / kGamma * (1 - std::pow(ratio, kGamma))) : 0;
}

MorseTransform::MorseTransform(double rate_hz, std::span<const double> frequencies_hz, Sink sink)
    : sink_(std::move(sink)) {
  for (size_t band = 0; band < frequencies_hz.size();) {
    const double top_hz = frequencies_hz[band];
    const int level = std::max(0, static_cast<int>(std::floor(std::log2(rate_hz / 4 / top_hz))));
    const double level_hz = std::ldexp(rate_hz, -level);
    const int64_t stride = top_hz > level_hz / 4 ? 2 : 4;
    size_t count = 1;
    while (count < kLanes && band + count < frequencies_hz.size() &&
           frequencies_hz[band + count] > level_hz / 2 / static_cast<double>(stride))
      ++count;
    const auto taps = 1 + static_cast<size_t>(kReach * kMorseDuration * level_hz / frequencies_hz[band + count - 1]);
    Wavelets wavelets{groups_.size(), stride, std::vector<Lanes>(taps), std::vector<Lanes>(taps)};
    for (size_t lane = 0; lane < count; ++lane) {
      const std::vector<std::complex<double>> exact = wavelet_taps(frequencies_hz[band + lane] / level_hz, taps);
      for (size_t k = 0; k < taps; ++k) {
        wavelets.even[k][lane] = static_cast<float>(exact[k].real());
        wavelets.odd[k][lane] = static_cast<float>(exact[k].imag());
      }
    }
    octaves_.resize(static_cast<size_t>(level) + 1);
    octaves_.back().wavelets.push_back(std::move(wavelets));
    groups_.push_back({band, count, static_cast<double>(stride) / level_hz});
    band += count;
  }
  for (Octave& octave : octaves_) {
    octave.first = -3 * kLead;
    octave.halved = -kLead;
    for (std::vector<float>& signal : octave.signals) signal.resize((&octave == octaves_.data() ? 3 : 2) * kLead);
  }
}

void MorseTransform::push(std::span<const float> voltage, std::span<const float> current) {
  for (size_t at = 0; at < voltage.size() && !octaves_.empty(); at += kMostAtOnce) {
    const size_t count = std::min(kMostAtOnce, voltage.size() - at);
    auto& [volts, amperes] = octaves_[0].signals;
    volts.insert(volts.end(), &voltage[at], &voltage[at] + count);
    amperes.insert(amperes.end(), &current[at], &current[at] + count);
    work(/*is_last=*/false);
  }
}

void MorseTransform::finish() { work(/*is_last=*/true); }

void MorseTransform::work(bool is_last) {
  for (size_t level = 0; level < octaves_.size(); ++level) {
    Octave& octave = octaves_[level];
    for (std::vector<float>& signal : octave.signals) {
      if (is_last) signal.resize(signal.size() + kMargin, float{signal.back()});
    }
    const int64_t centres_end = octave.end() - kMargin;
    for (const Wavelets& wavelets : octave.wavelets) transform(octave, wavelets, centres_end);
    if (level + 1 < octaves_.size()) halve(octave, octaves_[level + 1], centres_end);
    const int64_t unneeded = std::max<int64_t>(centres_end - kMargin - octave.first, 0);
    for (std::vector<float>& signal : octave.signals) signal.erase(signal.begin(), signal.begin() + unneeded);
    octave.first += unneeded;
  }
}

void MorseTransform::transform(const Octave& octave, const Wavelets& wavelets, int64_t centres_end) {
  MorseGroup& group = groups_[wavelets.group];
  const int64_t first_centre = group.emitted * wavelets.stride;
  if (first_centre >= centres_end) return;
  // Working space is shared, because one thread serves hundreds of streams.
  thread_local std::vector<MorseCoefficients> coefficients;
  coefficients.resize(static_cast<size_t>((centres_end - first_centre + wavelets.stride - 1) / wavelets.stride));
  run_vectorised([&] {
    const float* voltage = octave.signals[0].data() + (first_centre - octave.first);
    const float* current = octave.signals[1].data() + (first_centre - octave.first);
    const Lanes* evens = wavelets.even.data();
    const Lanes* odds = wavelets.odd.data();
    const auto taps = static_cast<int64_t>(wavelets.even.size());
    for (MorseCoefficients& out : coefficients) {
      Vector voltage_re{};
      Vector voltage_im{};
      Vector current_re{};
      Vector current_im{};
      for (int64_t k = 0; k < taps; ++k) {
        Vector even;
        Vector odd;
        load(even, evens[k].data());
        load(odd, odds[k].data());
        const Vector voltage_before = voltage[-k] - Vector{};
        const Vector voltage_after = voltage[k] - Vector{};
        const Vector current_before = current[-k] - Vector{};
        const Vector current_after = current[k] - Vector{};
        voltage_re += (voltage_before + voltage_after) * even;
        voltage_im += (voltage_before - voltage_after) * odd;
        current_re += (current_before + current_after) * even;
        current_im += (current_before - current_after) * odd;
      }
      store(out.voltage_re.data(), voltage_re);
      store(out.voltage_im.data(), voltage_im);
      store(out.current_re.data(), current_re);
      store(out.current_im.data(), current_im);
      voltage += wavelets.stride;
      current += wavelets.stride;
    }
  });
  sink_(wavelets.group, coefficients);
  group.emitted += static_cast<int64_t>(coefficients.size());
}

void MorseTransform::halve(Octave& octave, Octave& next, int64_t centres_end) {
  if (2 * octave.halved >= centres_end) return;
  const auto count = static_cast<size_t>((centres_end - 2 * octave.halved + 1) / 2);
  // Whole vectors are worked out, and the surplus dropped.
  thread_local std::vector<float> even_samples;
  thread_local std::vector<float> odd_samples;
  even_samples.resize(count + kLanes);
  odd_samples.resize(count + kLanes + 2 * kHalfBandTaps);
  const std::array<float, kHalfBandTaps> taps = half_band();
  for (size_t which = 0; which < octave.signals.size(); ++which) {
    std::vector<float>& out = next.signals[which];
    const size_t kept = out.size();
    out.resize(kept + count + kLanes);
    run_vectorised([&] {
      const float* centre = octave.signals[which].data() + (2 * octave.halved - octave.first);
      const float* first_odd = centre + 1 - 2 * kHalfBandTaps;
      float* evens = even_samples.data();
      float* odds = odd_samples.data();
      for (size_t m = 0; m < count; ++m) evens[m] = centre[2 * m];
      for (size_t m = 0; m + 1 < count + 2 * kHalfBandTaps; ++m) odds[m] = first_odd[2 * m];
      for (size_t m = 0; m < count; m += kLanes) {
        Vector sum;
        load(sum, evens + m);
        sum *= 0.5F;
        for (size_t j = 0; j < kHalfBandTaps; ++j) {
          Vector before;
          Vector after;
          load(before, odds + m + kHalfBandTaps - 1 - j);
          load(after, odds + m + kHalfBandTaps + j);
          sum += (before + after) * taps[j];
        }
        store(out.data() + kept + m, sum);
      }
    });
    out.resize(kept + count);
  }
  octave.halved += static_cast<int64_t>(count);
}

}  // namespace cellbench
