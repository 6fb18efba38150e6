// Which signals of a DBC make up a BmsReading, and which frames the BMS is to be sent.
#pragma once

#include <memory>

#include "core/bms.h"
#include "drivers/can/signals.h"

namespace cellbench {

struct PeriodicFrame {
  const DbcMessage* message = nullptr;
  double period_s = 1;
  /// By BmsDemand. Nothing if it is not sent under that demand.
  std::array<std::optional<std::vector<SignalBits>>, 3> signals;
  const DbcSignal* counter = nullptr;  ///< Goes up by one with each frame.

  const std::optional<std::vector<SignalBits>>& under(BmsDemand demand) const {
    return signals[static_cast<size_t>(demand)];
  }
};

struct BmsMapping {
  struct Value {
    double BmsReading::*member;
    Source source;
  };

  struct NamedCondition {
    std::string name;
    Condition condition;
  };

  std::shared_ptr<const Dbc> dbc;
  long bit_rate = 0;
  std::vector<Value> values;
  std::vector<Source> cell_voltages;
  std::vector<Source> cell_temperatures;
  std::map<std::string, Source> extra;
  std::vector<NamedCondition> alarms;
  std::vector<NamedCondition> warnings;
  std::optional<Condition> contactors_closed;
  std::optional<Condition> charge_allowed;
  std::optional<Condition> discharge_allowed;
  std::vector<PeriodicFrame> periodic_frames;
  std::map<const DbcMessage*, double> silence_s;  ///< Where it is given rather than worked out.
  std::vector<std::string> doubts;                ///< What the lab should know about this mapping.

  bool maps(double BmsReading::*member) const;
  /// All of them. They live as long as this mapping stays unchanged.
  std::vector<const Source*> sources() const;
  std::vector<const Condition*> conditions() const;
  /// Those that the BMS sends.
  std::vector<CanId> ids() const;
  /// How long the signal may stay away.
  double patience_s(const SignalRef& ref) const;
};

/// From the merged layers. Throws InputError.
BmsMapping read_bms_mapping(const Node& merged);

}  // namespace cellbench
