// The Watlow F4T's Data Map 1, and how a rack file says that the chamber maker has wired it.
#pragma once

#include <map>

#include "drivers/links/modbus_link.h"

namespace cellbench::f4t {

inline constexpr int kPartNumber = 16;
inline constexpr int kPartNumberLength = 15;
inline constexpr int kFirstAlarmState = 1356;
inline constexpr int kModeAskedFor = 2730;
inline constexpr int kLowestSetPoint = 2774;
inline constexpr int kHighestSetPoint = 2776;
inline constexpr int kSetPoint = 2782;
inline constexpr int kModeInForce = 2814;
inline constexpr int kProcessValue = 2820;
inline constexpr int kEthernetUnit = 6730;
inline constexpr int kSerialUnit = 14080;
inline constexpr int kProfileAction = 16566;
inline constexpr int kProfileState = 16568;
inline constexpr int kEvents[] = {16594, 16596, 16598, 16600, 16822, 16824, 16826};

inline constexpr int kAlarmCount = 14;
inline constexpr int kAlarmStride = 100;

inline constexpr uint16_t kAuto = 10;
inline constexpr uint16_t kCelsius = 15;
inline constexpr uint16_t kFahrenheit = 30;
inline constexpr uint16_t kOff = 62;
inline constexpr uint16_t kOn = 63;
inline constexpr uint16_t kProfilePaused = 146;
inline constexpr uint16_t kEndProfile = 148;
inline constexpr uint16_t kProfileRunning = 149;

struct Wiring {
  /// Throws InputError.
  explicit Wiring(Fields& settings);

  /// Each interface has a temperature unit of its own.
  int unit_register() const { return on_serial_interface ? kSerialUnit : kEthernetUnit; }

  bool on_serial_interface;
  int set_point_register;
  int air_register;
  long power_event;  ///< From 1. With 0 there is none.
  WordOrder order = WordOrder::low_first;
  std::vector<int> alarms;
  std::map<std::string, int> sensors;  ///< Registers by port, in lower case.
};

}  // namespace cellbench::f4t
