// Arbin's CTI as bytes. Channels count from 0.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::cti {

inline constexpr double kVariableSpacingS = 0.2;
inline constexpr size_t kCredentialBytes = 32;
inline constexpr size_t kLongestScheduleName = 199;

struct Command {
  uint32_t request_code = 0;
  uint32_t reply_code = 0;
  size_t request_bytes = 0;
};

inline constexpr Command kLogin{0xEEAB0001, 0xEEBA0001, 86};
inline constexpr Command kChannelInfo{0xEEAB0003, 0xEEBA0003, 62};
inline constexpr Command kAssign{0xBB210001, 0xBB120001, 671};
inline constexpr Command kStart{0xBB320004, 0xBB230004, 172};
inline constexpr Command kStop{0xBB310001, 0xBB130001, 128};
inline constexpr Command kSetVariable{0xBB150001, 0xBB510001, 74};

// A channel's status.
inline constexpr int kIdle = 0, kCharge = 2, kDischarge = 3, kRest = 4, kUnsafe = 8, kError = 14, kFinished = 15,
                     kPaused = 18;
// The results of orders.
inline constexpr uint8_t kGood = 0, kFailed = 0x10, kDialogOpen = 0x11, kRunningOrUnsafe = 0x12, kNoSchedule = 0x15;

/// What the lab's schedule takes from MV_UD1, MV_UD2 and so on.
enum Variable : size_t { set_current, charge_bound, discharge_bound, high_trip, low_trip, variable_count };
using Variables = std::array<float, variable_count>;
int32_t code_of(Variable variable);

// Texts are ASCII, and short enough for their fields.
std::string login_request(const std::string& user, const std::string& password);
std::string channel_info_request(int channel);
std::string assign_request(int channel, const std::string& schedule, const Variables& variables);
std::string start_request(int channel, const std::string& test_name);
std::string stop_request(int channel);
std::string set_variable_request(int channel, Variable variable, float value);

/// The length up to the end of the first frame in `pending`, or 0 if more must come. A few stray bytes before its
/// token are counted in. What cannot become a frame is given whole, for `frame_in` to reject.
size_t reply_length(std::string_view pending);
size_t request_length(std::string_view pending);
/// The frame without those stray bytes, if it has this code and its checksum is right.
std::optional<std::string_view> frame_in(std::string_view message, uint32_t code);

struct Login {
  bool accepted = false;
  std::string serial;
  bool may_control = false;
  uint32_t channels = 0;
};

struct ChannelRecord {
  uint32_t channel = 0;
  int status = kIdle;
  bool link_failed = false;
  std::string schedule;
  double voltage_v = 0;
  double current_a = 0;
};

// Each takes a message as `reply_length` cut it, and gives nothing for one that is malformed.
std::optional<Login> decode_login(std::string_view message);
/// The record of that channel, among however many were sent.
std::optional<ChannelRecord> decode_channel_info(std::string_view message, int channel);
std::optional<uint8_t> decode_result(std::string_view message, const Command& command);

std::string login_reply(const Login& login);
std::string channel_info_reply(const std::vector<ChannelRecord>& records);
std::string result_reply(const Command& command, int channel, uint8_t result);

/// A zero-padded text of `length` characters, each `width` bytes wide. What is not printable ASCII becomes '?'.
std::string text_at(std::string_view frame, size_t offset, size_t length, size_t width);

}  // namespace cellbench::cti
