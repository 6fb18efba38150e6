// A DBC file: which signals the frames of a bus carry.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <vector>

#include "core/sample.h"
#include "formats/can/frame.h"

namespace cellbench {

inline constexpr size_t kMaxDbcBytes = size_t{16} << 20U;
inline constexpr size_t kMaxDbcSignalsPerMessage = 4096;
inline constexpr size_t kMaxDbcSelectorDepth = 8;
/// Further ones are only counted.
inline constexpr size_t kMaxDbcWarnings = 100;

/// Value = raw x factor + offset.
class Scaling {
 public:
  Scaling() = default;
  Scaling(double factor, double offset);

  double value_of(double raw) const { return (raw * factor_ + offset_) / divisor_; }
  double raw_of(double value) const { return factor_ == 0 ? 0 : (value * divisor_ - offset_) / factor_; }
  bool is_identity() const { return factor_ == divisor_ && offset_ == 0; }
  /// Gives the opposite of each value.
  Scaling negated() const { return {-factor_ / divisor_, -offset_ / divisor_}; }

 private:
  double factor_ = 1;
  double offset_ = 0;
  /// A power of ten that makes the other two whole, if one does: 2926 x 0.1 is then 292.6, not 292.60000000000002.
  double divisor_ = 1;
};

struct DbcSignal {
  enum class Type : uint8_t { unsigned_integer, signed_integer, float32, float64 };

  /// Inclusive.
  struct Range {
    uint64_t low = 0;
    uint64_t high = 0;
  };

  std::string name;
  std::string unit;
  long line = 0;
  unsigned start_bit = 0;
  unsigned size_bits = 1;
  bool big_endian = false;
  Type type = Type::unsigned_integer;
  Scaling scaling;
  /// The position in its message of the signal whose raw value must be in `selected_by` for this one to exist.
  std::optional<size_t> selector;
  std::vector<Range> selected_by;
  std::map<int64_t, std::string> labels;  ///< By raw value.

  bool is_float() const { return type == Type::float32 || type == Type::float64; }
  /// How many bits come before it, counted in its own byte order.
  unsigned bits_before() const { return big_endian ? start_bit ^ 7U : start_bit; }
  /// The shortest frame that holds it.
  unsigned needed_bytes() const { return (bits_before() + size_bits + 7) / 8; }
};

struct DbcMessage {
  std::string name;
  CanId id;
  size_t size_bytes = 0;
  bool fd = false;
  double period_s = kUnknown;
  std::vector<DbcSignal> signals;  ///< With distinct names. No chain of selectors is circular.
};

class Dbc {
 public:
  Dbc(std::vector<DbcMessage> messages, std::vector<std::string> warnings);

  const std::vector<DbcMessage>& messages() const { return messages_; }
  /// What is wrong with the file, each with its line.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Null unless it is a data frame with an id that the file knows.
  const DbcMessage* message_of(const CanFrame& frame) const;

 private:
  std::vector<DbcMessage> messages_;
  std::vector<std::string> warnings_;
  std::unordered_map<uint32_t, size_t> by_id_;
};

/// From UTF-8 with "\n" line ends. Throws InputError only if there is no message in it: any other flaw is a warning.
Dbc parse_dbc(std::string_view text, const std::string& source);
/// In any encoding.
Dbc read_dbc(const std::string& path);

}  // namespace cellbench
