#pragma once

#include "drivers/described/instrument.h"

namespace cellbench::described {

class DescribedCycler final : public Cycler {
 public:
  DescribedCycler(Instrument& instrument, const CyclerPart& part);

  CyclerInfo info() const override { return info_; }
  void connect() override;
  CyclerReading read() override;
  void arm(const Limits& limits, double watchdog_s) override;
  void apply(const SetPoint& set_point) override;
  void switch_off() override;

 private:
  const Steps& steps_for(const SetPoint& set_point) const;
  Variables variables_for(const SetPoint& set_point) const;

  Instrument& instrument_;
  const CyclerPart& part_;
  CyclerInfo info_;
  double max_power_w_ = 0;
  bool may_be_on_ = false;
  const Steps* in_force_ = nullptr;  ///< Null unless the output is known to follow this sequence.
  std::map<const Value*, double> written_;
};

}  // namespace cellbench::described
