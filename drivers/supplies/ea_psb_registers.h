// From EA's register lists for the PSB 9000 and 10000.
#pragma once

#include <cstdint>

namespace cellbench::ea {

inline constexpr int kModel = 1;
inline constexpr int kSerial = 151;
inline constexpr int kNominalVoltage = 121;
inline constexpr int kNominalCurrent = 123;
inline constexpr int kNominalPower = 125;
inline constexpr int kRemoteCoil = 402;
inline constexpr int kOutputCoil = 405;
inline constexpr int kOnAfterPowerFailCoil = 407;
inline constexpr int kAfterPowerUp = 408;
inline constexpr int kAcknowledgeCoil = 411;
inline constexpr int kUnchangedAfterRemoteCoil = 425;
inline constexpr int kSetValues = 498;
inline constexpr int kStatus = 505;
inline constexpr int kActualValues = 507;
inline constexpr int kAfterOvertemperature = 577;
/// Sink power, sink current, voltage, source current, source power.
inline constexpr int kProtections[] = {570, 569, 550, 553, 556};

inline constexpr uint32_t kOutputOn = 1U << 7U;
inline constexpr uint32_t kSinking = 1U << 12U;
inline constexpr uint32_t kAnyAlarm = 1U << 15U;
inline constexpr uint32_t kPowerFail = 1U << 21U;

inline constexpr uint8_t kAccessDenied = 7;

}  // namespace cellbench::ea
