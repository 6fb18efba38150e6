// Two or three training cells differ in many small ways, and a network that sees only them learns to tell them apart by
// a sensor's offset, and nothing outside their range of health. So each example is varied into one that could exist.
#pragma once

#include "core/random.h"
#include "estimators/network/charge_image.h"

namespace cellbench {

struct CellVariation {
  double constant_current = 1;  ///< How many times as long that phase takes.
  double taper = 1;             ///< The same for what follows it.
  double current_gain = 1;
  double offset_v = 0;
  double offset_c = 0;  ///< Unknown takes the sensor away.

  static CellVariation draw(const ChargeFacts& facts, Random& random);

  /// A fixed window keeps its times: where a shorter charge leaves it empty, the current's decay continues.
  void apply(std::span<const float> image, const ChargeFacts& facts, std::span<float> out) const;
  /// The health of the varied cell, which holds as much more as its charge puts in.
  double soh(double original, const ChargeFacts& facts) const;
};

}  // namespace cellbench
