#include "drivers/testers/cti_frames.h"

#include "drivers/testers/little_endian.h"

namespace cellbench::cti {
namespace {

constexpr std::string_view kToken = "\xDD\xDD\xDD\xDD\xDD\xDD\xDD\x11";
constexpr size_t kLengthAt = 8;
constexpr size_t kCodeAt = 12;
constexpr size_t kArgumentsAt = 20;
constexpr size_t kChecksumBytes = 2;
constexpr size_t kShortestFrameBytes = kArgumentsAt + kChecksumBytes;
constexpr size_t kLongestFrameBytes = size_t{3} << 20U;
constexpr size_t kMostStrayBytes = 32;
/// A request's length leaves out the token and the length itself.
constexpr size_t kUncountedRequestBytes = 12;

constexpr size_t kResultBytes = 128;
constexpr size_t kResultAt = 24;

constexpr size_t kLoginReplyBytes = 8678;
constexpr size_t kSerialAt = 28;
constexpr size_t kSerialBytes = 16;
constexpr size_t kMayControlAt = 8660;
constexpr size_t kChannelCountAt = 8664;

constexpr size_t kFirstRecordAt = 24;
constexpr size_t kRecordBytes = 1753;
// Within a record.
constexpr size_t kStatusAt = 4;
constexpr size_t kLinkFailureAt = 6;
constexpr size_t kScheduleAt = 7;
constexpr size_t kVoltageAt = 1677;
constexpr size_t kCurrentAt = 1681;
constexpr size_t kExtraCountsAt = 1725;
constexpr size_t kAuxiliaryKinds = 12;
constexpr size_t kAuxiliaryBytes = 8;

uint16_t sum_of(std::string_view bytes) {
  uint16_t sum = 0;
  for (const char byte : bytes) sum = static_cast<uint16_t>(sum + static_cast<unsigned char>(byte));
  return sum;
}

bool ends_with_checksum(std::string_view frame) {
  const size_t end = frame.size() - kChecksumBytes;
  return field_at<uint16_t>(frame, end) == sum_of(frame.substr(0, end));
}

std::string blank_frame(uint32_t code, size_t bytes, size_t uncounted_bytes = 0) {
  std::string frame(kToken);
  frame.resize(bytes);
  put_field(frame, kLengthAt, static_cast<uint32_t>(bytes - uncounted_bytes));
  put_field(frame, kCodeAt, code);
  return frame;
}

std::string blank_request(const Command& command) {
  return blank_frame(command.request_code, command.request_bytes, kUncountedRequestBytes);
}

std::string sealed(std::string frame) {
  put_field(frame, frame.size() - kChecksumBytes, sum_of(frame));
  return frame;
}

void put_text(std::string& frame, size_t offset, std::string_view text, size_t width) {
  for (size_t i = 0; i < text.size(); ++i) frame.at(offset + i * width) = text[i];
}

size_t frame_length(std::string_view pending, size_t uncounted_bytes) {
  const size_t start = pending.substr(0, kMostStrayBytes + kToken.size()).find(kToken);
  if (start == std::string_view::npos) return pending.size() >= kMostStrayBytes + kToken.size() ? pending.size() : 0;
  if (pending.size() < start + kCodeAt) return 0;
  const size_t bytes = field_at<uint32_t>(pending, start + kLengthAt) + uncounted_bytes;
  if (bytes < kShortestFrameBytes || bytes > kLongestFrameBytes) return start + kCodeAt;
  return pending.size() < start + bytes ? 0 : start + bytes;
}

}  // namespace

int32_t code_of(Variable variable) { return static_cast<int32_t>(variable < 4 ? 52 + variable : 101 + variable); }

std::string login_request(const std::string& user, const std::string& password) {
  std::string frame = blank_request(kLogin);
  put_text(frame, 20, user, 1);
  put_text(frame, 52, password, 1);
  return sealed(std::move(frame));
}

std::string channel_info_request(int channel) {
  std::string frame = blank_request(kChannelInfo);
  put_field(frame, 20, static_cast<int16_t>(channel));
  put_field(frame, 22, int16_t{1});
  return sealed(std::move(frame));
}

std::string assign_request(int channel, const std::string& schedule, const Variables& variables) {
  std::string frame = blank_request(kAssign);
  put_field<int32_t>(frame, 20, channel);
  put_text(frame, 25, schedule, 2);
  put_field(frame, 573, variables);
  return sealed(std::move(frame));
}

std::string start_request(int channel, const std::string& test_name) {
  std::string frame = blank_request(kStart);
  put_text(frame, 20, test_name, 2);
  put_field(frame, 164, uint32_t{1});
  put_field(frame, 168, static_cast<uint16_t>(channel));
  return sealed(std::move(frame));
}

std::string stop_request(int channel) {
  std::string frame = blank_request(kStop);
  put_field<int32_t>(frame, 20, channel);
  return sealed(std::move(frame));
}

std::string set_variable_request(int channel, Variable variable, float value) {
  std::string frame = blank_request(kSetVariable);
  put_field<int32_t>(frame, 20, channel);
  put_field(frame, 24, int32_t{1});
  put_field(frame, 28, code_of(variable));
  put_field(frame, 48, int32_t{1});
  put_field(frame, 52, value);
  return sealed(std::move(frame));
}

size_t request_length(std::string_view pending) { return frame_length(pending, kUncountedRequestBytes); }

size_t reply_length(std::string_view pending) {
  const size_t length = frame_length(pending, 0);
  const size_t start = pending.substr(0, length).find(kToken);
  if (start > kMostStrayBytes || length - start < kShortestFrameBytes) return length;
  // Some servers add the checksum on top of the length that they state.
  if (ends_with_checksum(pending.substr(start, length - start))) return length;
  return pending.size() < length + kChecksumBytes ? 0 : length + kChecksumBytes;
}

std::optional<std::string_view> frame_in(std::string_view message, uint32_t code) {
  const size_t start = message.find(kToken);
  if (start > kMostStrayBytes) return std::nullopt;
  const std::string_view frame = message.substr(start);
  if (frame.size() < kShortestFrameBytes || field_at<uint32_t>(frame, kCodeAt) != code || !ends_with_checksum(frame)) {
    return std::nullopt;
  }
  return frame;
}

std::string text_at(std::string_view frame, size_t offset, size_t length, size_t width) {
  std::string text;
  for (size_t i = 0; i < length; ++i) {
    const size_t at = offset + i * width;
    const unsigned code = width == 2 ? field_at<uint16_t>(frame, at) : field_at<uint8_t>(frame, at);
    if (code == 0) break;
    text += code >= ' ' && code < 127 ? static_cast<char>(code) : '?';
  }
  return text;
}

std::optional<Login> decode_login(std::string_view message) {
  const std::optional<std::string_view> frame = frame_in(message, kLogin.reply_code);
  if (!frame || frame->size() < kLoginReplyBytes) return std::nullopt;
  // 3 is for a user who is logged in already, as after a connection that was lost.
  const auto result = field_at<uint32_t>(*frame, kArgumentsAt);
  return Login{.accepted = result == 1 || result == 3,
               .serial = text_at(*frame, kSerialAt, kSerialBytes, 1),
               .may_control = field_at<uint32_t>(*frame, kMayControlAt) != 0,
               .channels = field_at<uint32_t>(*frame, kChannelCountAt)};
}

std::optional<ChannelRecord> decode_channel_info(std::string_view message, int channel) {
  const std::optional<std::string_view> frame = frame_in(message, kChannelInfo.reply_code);
  if (!frame || frame->size() < kFirstRecordAt) return std::nullopt;
  size_t at = kFirstRecordAt;
  for (auto left = field_at<uint32_t>(*frame, kArgumentsAt); left > 0 && at + kRecordBytes <= frame->size(); --left) {
    const std::string_view record = frame->substr(at, kRecordBytes);
    if (field_at<int32_t>(record, 0) == channel) {
      return ChannelRecord{.channel = static_cast<uint32_t>(channel),
                           .status = field_at<int16_t>(record, kStatusAt),
                           .link_failed = field_at<uint8_t>(record, kLinkFailureAt) != 0,
                           .schedule = text_at(record, kScheduleAt, kLongestScheduleName, 2),
                           .voltage_v = field_at<float>(record, kVoltageAt),
                           .current_a = field_at<float>(record, kCurrentAt)};
    }
    // BMS and SMB extras are of unknown size, so nothing after them can be found. They are never asked for.
    if (field_at<uint32_t>(record, kExtraCountsAt + 2 * kAuxiliaryKinds) != 0) break;
    at += kRecordBytes;
    for (size_t kind = 0; kind < kAuxiliaryKinds; ++kind) {
      at += kAuxiliaryBytes * field_at<uint16_t>(record, kExtraCountsAt + 2 * kind);
    }
  }
  return std::nullopt;
}

std::optional<uint8_t> decode_result(std::string_view message, const Command& command) {
  const std::optional<std::string_view> frame = frame_in(message, command.reply_code);
  if (!frame || frame->size() < kResultBytes) return std::nullopt;
  return field_at<uint8_t>(*frame, kResultAt);
}

std::string login_reply(const Login& login) {
  std::string frame = blank_frame(kLogin.reply_code, kLoginReplyBytes);
  put_field<uint32_t>(frame, kArgumentsAt, login.accepted ? 1 : 2);
  put_text(frame, kSerialAt, login.serial.substr(0, kSerialBytes), 1);
  put_field<uint32_t>(frame, kMayControlAt, login.may_control ? 1 : 0);
  put_field(frame, kChannelCountAt, login.channels);
  return sealed(std::move(frame));
}

std::string channel_info_reply(const std::vector<ChannelRecord>& records) {
  std::string frame =
      blank_frame(kChannelInfo.reply_code, kFirstRecordAt + records.size() * kRecordBytes + kChecksumBytes);
  put_field(frame, kArgumentsAt, static_cast<uint32_t>(records.size()));
  size_t at = kFirstRecordAt;
  for (const ChannelRecord& record : records) {
    put_field(frame, at, record.channel);
    put_field(frame, at + kStatusAt, static_cast<int16_t>(record.status));
    put_field<uint8_t>(frame, at + kLinkFailureAt, record.link_failed ? 1 : 0);
    put_text(frame, at + kScheduleAt, record.schedule, 2);
    put_field(frame, at + kVoltageAt, static_cast<float>(record.voltage_v));
    put_field(frame, at + kCurrentAt, static_cast<float>(record.current_a));
    at += kRecordBytes;
  }
  return sealed(std::move(frame));
}

std::string result_reply(const Command& command, int channel, uint8_t result) {
  std::string frame = blank_frame(command.reply_code, kResultBytes);
  put_field<int32_t>(frame, kArgumentsAt, channel);
  put_field(frame, kResultAt, result);
  return sealed(std::move(frame));
}

}  // namespace cellbench::cti
