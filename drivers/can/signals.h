// How a rack file or a mapping points at the signals of a DBC. Every reader here throws InputError.
#pragma once

#include "core/document.h"
#include "formats/can/codec.h"

namespace cellbench {

/// It lives as long as its Dbc.
struct SignalRef {
  const DbcMessage* message = nullptr;
  const DbcSignal* signal = nullptr;

  std::string name() const { return message->name + "." + signal->name; }
  /// Nothing unless the frame holds it.
  std::optional<uint64_t> bits_in(const CanFrame& frame) const;
};

/// Something that a signal's raw value says is so.
struct Condition {
  SignalRef ref;
  std::vector<int64_t> raw_values = {0};
  bool negated = true;

  bool holds(uint64_t bits) const;
};

/// A quantity, in our unit and with our sign.
struct Source {
  SignalRef ref;
  Scaling scaling;
  std::optional<Condition> valid;  ///< Judged in the same frame.
  bool optional = false;           ///< Its absence is no silence.

  /// Nothing unless the frame holds it; unknown if the frame marks it invalid.
  std::optional<double> value_in(const CanFrame& frame) const;
};

const DbcMessage& find_message(const Dbc& dbc, const std::string& name, const Node& place);
/// "Message.Signal", or "Signal" if only one message has it. With `within`, only that message is searched.
SignalRef find_signal(const Dbc& dbc, const std::string& name, const Node& place, const DbcMessage* within = nullptr);
/// A number, or a label from the signal's value table.
int64_t read_raw_value(const Node& node, const DbcSignal& signal);

/// A signal's name, which holds when it is not zero, or {"signal", "is" or "is_not"}.
Condition read_condition(const Node& node, const Dbc& dbc);
/// A signal's name, or {"signal", "scale", "offset", "valid", "optional"}.
Source read_source(const Node& node, const Dbc& dbc);
/// A list of sources, or one whose names hold a run of '#', which stands for `count` numbers from "first".
std::vector<Source> read_sources(const Node& node, const Dbc& dbc, size_t count);

}  // namespace cellbench
