#pragma once

#include "drivers/can/bms_mapping.h"

namespace cellbench {

/// Keeps the latest of everything that a mapping names, and notices what stops coming. No I/O, no clock.
class BmsListener {
 public:
  /// The mapping must outlive it.
  explicit BmsListener(const BmsMapping& mapping);

  void hear(const CanFrame& frame);
  /// An alarm or warning that came and went since the last reading is in this one.
  BmsReading take_reading(double now_s);
  BmsReading shape() const;

 private:
  struct Heard {
    SignalRef ref;
    double patience_s = 0;
    double value = kUnknown;      ///< Of a condition: 1 or 0.
    double came_s = -kUnlimited;  ///< Valid or not.
    double valid_s = -kUnlimited;
    bool raised = false;  ///< A condition has held since the last reading.

    void take(double new_value, double time_s);
    double at(double now_s) const { return now_s - came_s <= patience_s ? value : kUnknown; }
  };

  template <class ValueOf>
  BmsReading gather(ValueOf&& value_of) const;
  std::string active(const std::vector<BmsMapping::NamedCondition>& named) const;
  std::string silence(double now_s) const;

  const BmsMapping& mapping_;
  std::map<const Source*, Heard> sources_;
  std::map<const Condition*, Heard> conditions_;
  std::set<uint32_t> flagged_ids_;
};

}  // namespace cellbench
