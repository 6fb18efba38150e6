#pragma once

#include <optional>
#include <string>

namespace cellbench {

/// A reason to go to the safe state.
struct Fault {
  std::string code;  ///< Such as "overvoltage"; docs/safety.md lists them.
  std::string message;
  bool stops_chamber = false;
  double utc_s = 0;
};

inline constexpr const char* kEmergencyStop = "emergency_stop";

using Verdict = std::optional<Fault>;

}  // namespace cellbench
