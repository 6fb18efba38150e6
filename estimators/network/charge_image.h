// What the network sees of a charge (Eq. 19): voltage, current, temperature and time, at evenly spaced rows.
#pragma once

#include "estimators/charge/charge_observer.h"

namespace cellbench {

enum ImageColumn : size_t { kVoltageColumn, kCurrentColumn, kTemperatureColumn, kTimeColumn, kImageColumns };

/// The rows span the window, or the trace if the window is the constant-current phase. After a charge that ends early,
/// the current is zero and the rest is held. The temperature is NaN without a sensor.
std::vector<float> charge_image(const ChargeTrace& trace, size_t rows);

/// These close an observation's values.
struct ChargeFacts {
  static constexpr size_t kCount = 6;
  static constexpr size_t kConstantCurrentAt = 3;

  float start_v = 0;
  float c_rate = 0;  ///< At constant current.
  float temperature_c = 0;
  float constant_current_s = 0;
  float window_s = 0;  ///< NaN if the window is the constant-current phase.
  float unfinished_s = 0;

  static ChargeFacts of(const Observation& observation);
};

/// What the network and its frozen form share.
class ChargeImageMethod : public Method {
 public:
  std::string input() const override { return "a charge"; }
  std::unique_ptr<Observer> make_observer(const MethodSettings& settings, const EstimatorSetup& setup) const override;
  InputMeasures measure(const Observation& observation) const override;

  /// An observation's values: what `reduce` gives, then the facts.
  std::vector<float> values_of(const ChargeTrace& trace) const;

 private:
  virtual std::vector<float> reduce(const ChargeTrace& trace) const = 0;
};

}  // namespace cellbench
