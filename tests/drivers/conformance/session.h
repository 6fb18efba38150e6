#pragma once

#include "tests/drivers/support/emulated.h"

namespace cellbench {

/// A file in cases/: {"capability": "cycler", "port": "1", "device": {the entry of a rack file}}.
struct ConformanceCase {
  std::string path;
  std::string capability;  ///< "cycler", "chamber", "thermometer", "eis", "relay", "bms" or "meter".
  std::string port;
  Node device;
};

std::vector<ConformanceCase> conformance_cases();

/// Uses everything that a capability offers, and checks each result against the simulated world. A call may throw
/// DeviceError, but one that returns must have told the truth.
class Session {
 public:
  static constexpr double kTimeoutS = 0.1;

  explicit Session(const ConformanceCase& chosen);

  void use();
  /// Connects afresh and leaves the instrument off, which is checked.
  void make_safe();
  /// Leaves the instrument at work, reboots it between two requests, and reads it.
  void reboot_unnoticed();
  /// Starts the instrument's own alarm, if it has one, which must then show.
  void raise_alarm();

  Emulated bench;

 private:
  void use_cycler();
  void start_cycler();
  CyclerReading check_reading();
  void follow(const SetPoint& set_point, double expected_a);
  void use_chamber();
  SimAir air();
  void use_thermometer();
  void use_eis_meter();
  void use_relay();
  void use_bms();
  void use_meter();

  std::string capability_;
  Cycler* cycler_ = nullptr;
  Thermometer* thermometer_ = nullptr;
  EisMeter* eis_meter_ = nullptr;
  Relay* relay_ = nullptr;
  Bms* bms_ = nullptr;
  Meter* meter_ = nullptr;
};

}  // namespace cellbench
