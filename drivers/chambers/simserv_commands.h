// The numbers of the SimServ commands of Weiss and Vötsch chambers.
#pragma once

namespace cellbench::simserv {

inline constexpr int kStatus = 10012;
inline constexpr int kChangeSetPoint = 11001;
inline constexpr int kSetPoint = 11002;
inline constexpr int kActualValue = 11004;
inline constexpr int kLowestSetPoint = 11007;
inline constexpr int kHighestSetPoint = 11009;
inline constexpr int kUnit = 11023;
inline constexpr int kSetDigital = 14001;
inline constexpr int kReadDigital = 14003;
inline constexpr int kChamberType = 99997;

// The bits of the status.
inline constexpr unsigned kIdle = 1;
inline constexpr unsigned kRunning = 2;
inline constexpr unsigned kAlarm = 8;

}  // namespace cellbench::simserv
