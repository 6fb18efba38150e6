#include "estimators/network/cell_variation.h"

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

constexpr double kMostLogStretch = 0.25;
constexpr double kMostLogTaper = 0.15;
constexpr double kMostLogGain = 0.02;
constexpr double kMostOffsetV = 0.02;
constexpr double kMostOffsetC = 3;
constexpr double kShareWithoutSensor = 0.2;

/// Between rows, or beyond the last, where the current decays as it did over the last eighth and the rest is held.
double value_at_row(std::span<const float> image, double row, size_t column) {
  const auto at = [&](size_t index) { return static_cast<double>(image[index * kImageColumns + column]); };
  const size_t last = image.size() / kImageColumns - 1;
  const size_t before = std::min(static_cast<size_t>(row), last);
  const double beyond = row - static_cast<double>(before);
  if (before < last) return at(before) + beyond * (at(before + 1) - at(before));
  const size_t tail = last / 8;
  if (column != kCurrentColumn || at(last) <= 0 || at(last) >= at(last - tail)) return at(last);
  return at(last) * std::pow(at(last) / at(last - tail), beyond / static_cast<double>(tail));
}

}  // namespace

CellVariation CellVariation::draw(const ChargeFacts& facts, Random& random) {
  CellVariation variation{std::exp(kMostLogStretch * random.uniform(-1, 1)),
                          std::exp(kMostLogTaper * random.uniform(-1, 1)),
                          std::exp(kMostLogGain * random.uniform(-1, 1)), kMostOffsetV * random.uniform(-1, 1),
                          kMostOffsetC * random.uniform(-1, 1)};
  if (random.uniform() < kShareWithoutSensor) variation.offset_c = kUnknown;
  // With no taper in sight, the whole charge stretches as one, and a fixed window has nothing to be filled with.
  if (std::isnan(facts.window_s)) {
    variation.constant_current = variation.taper;
  } else if (facts.constant_current_s > 0.9 * facts.window_s) {
    variation.constant_current = variation.taper = std::max(variation.taper, 1.0);
  }
  return variation;
}

void CellVariation::apply(std::span<const float> image, const ChargeFacts& facts, std::span<float> out) const {
  const bool fixed_window = !std::isnan(facts.window_s);
  const double row_s = 2.0 * image[kTimeColumn];
  const double knee_s = facts.constant_current_s * constant_current;
  for (size_t row = 0; row < image.size() / kImageColumns; ++row) {
    float* pixels = &out[row * kImageColumns];
    const double time_s = image[row * kImageColumns + kTimeColumn];
    const double from_s = std::min(time_s, knee_s) / constant_current + std::max(0.0, time_s - knee_s) / taper;
    const double from = fixed_window ? std::max(0.0, from_s / row_s - 0.5) : static_cast<double>(row);
    pixels[kVoltageColumn] = static_cast<float>(value_at_row(image, from, kVoltageColumn) + offset_v);
    pixels[kCurrentColumn] = static_cast<float>(value_at_row(image, from, kCurrentColumn) * current_gain);
    pixels[kTemperatureColumn] = static_cast<float>(value_at_row(image, from, kTemperatureColumn) + offset_c);
    pixels[kTimeColumn] = static_cast<float>(fixed_window ? time_s : time_s * constant_current);
  }
}

double CellVariation::soh(double original, const ChargeFacts& facts) const {
  const double at_constant_current = facts.c_rate * facts.constant_current_s / 3600.0;
  return current_gain * (taper * original + (constant_current - taper) * at_constant_current);
}

}  // namespace cellbench
