// Maccor's MacNet: JSON-RPC requests and replies, and the one binary message that a rest may need.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace cellbench::macnet {

inline constexpr double kOutputSpacingS = 0.1;

struct Function {
  int group = 0;   ///< FClass
  int number = 0;  ///< FNum

  bool operator==(const Function&) const = default;
};

inline constexpr Function kSystem{1, 2};
inline constexpr Function kReadChannel{4, 7};
inline constexpr Function kSuspend{6, 3};
inline constexpr Function kReset{6, 5};
inline constexpr Function kStartDirect{6, 7};
inline constexpr Function kSetOutput{6, 8};
inline constexpr Function kSafetyLimits{6, 10};

// Values of Stat.
inline constexpr int kAvailable = 0, kActive = 2, kSuspended = 3, kCompleted = 4, kProblem = 5, kPowerFail = 9;
// Values of RF1.
inline constexpr int kCharging = 1, kDischarging = 2, kResting = 4, kTroubled = 29, kHeld = 30;

/// The numbers and texts of a request's "params" or a reply's "result".
struct Values {
  std::map<std::string, double> numbers;
  std::map<std::string, std::string> texts;

  /// Unknown if it is absent.
  double number(const std::string& key) const;
  /// Empty if it is absent.
  std::string text(const std::string& key) const;
  bool is_about(Function function) const;
};

/// The length of the JSON object that `pending` starts with, white space before it included, or 0 if more must come.
/// What cannot become an object is given whole, for `decode` to reject.
size_t message_length(std::string_view pending);
/// The object under `member`, which is empty if the message has none, as in {"err": 1}. Nothing if it is not JSON.
std::optional<Values> decode(std::string_view message, const std::string& member);

/// `parameters` are JSON members, each with a comma before it.
std::string encode_request(Function function, std::optional<int> channel, const std::string& parameters);

struct Output {
  double current_a = 0;  ///< A magnitude.
  double voltage_v = 0;
  double power_w = 0;
  int range = 1;
  char mode = 'R';  ///< C, D or R.

  std::string parameters() const;
};

inline constexpr size_t kBinaryOutputBytes = 26;
std::string encode_binary_output(int channel, const Output& output);
/// The same values as its JSON form has. `message` is kBinaryOutputBytes long.
Values decode_binary_output(std::string_view message);

}  // namespace cellbench::macnet
