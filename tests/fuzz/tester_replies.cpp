// Whatever an instrument sends, its parser gives a value or nothing. The first byte picks the parser.
#include <cmath>
#include <cstdlib>

#include "drivers/eis/hioki_values.h"
#include "drivers/eis/methodscript.h"
#include "drivers/links/modbus_frames.h"
#include "drivers/links/scpi_link.h"
#include "drivers/testers/cti_frames.h"
#include "drivers/testers/little_endian.h"
#include "drivers/testers/macnet_messages.h"

using namespace cellbench;

namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

void check_cti(std::string_view bytes) {
  const size_t length = cti::reply_length(bytes);
  require(length <= bytes.size() && cti::request_length(bytes) <= bytes.size());
  const std::string_view message = bytes.substr(0, length);
  cti::decode_result(message, cti::kStop);
  if (const auto login = cti::decode_login(message)) require(login->serial.size() <= 16);
  if (const auto record = cti::decode_channel_info(message, 2)) require(record->channel == 2);
}

/// Chance finds neither a checksum nor a frame this long, so the input patches a good one: two bytes of place, one of
/// value.
void check_patched_cti(std::string frame, std::string_view patches) {
  const size_t end = frame.size() - 2;
  for (size_t at = 0; at + 3 <= patches.size(); at += 3) frame[field_at<uint16_t>(patches, at) % end] = patches[at + 2];
  uint16_t sum = 0;
  for (size_t i = 0; i < end; ++i) sum = static_cast<uint16_t>(sum + static_cast<unsigned char>(frame[i]));
  put_field(frame, end, sum);
  check_cti(frame);
}

void check_macnet(std::string_view bytes) {
  const size_t length = macnet::message_length(bytes);
  require(length <= bytes.size());
  const auto values = macnet::decode(bytes.substr(0, length), "result");
  if (!values) return;
  require(macnet::message_length(bytes.substr(0, length - 1)) == 0);
  for (const auto& entry : values->numbers) require(std::isfinite(entry.second));
}

void check_methodscript(std::string_view line) {
  methodscript::parse_literal(line);
  const auto package = methodscript::parse_package(line);
  if (!package) return;
  const auto again = methodscript::parse_package(methodscript::format_package(*package));
  const double re_ohm = package->point.re_ohm;
  // The widest value has no prefix left to be rounded into.
  if (!(std::abs(re_ohm) < 1e26)) return;
  require(!again || std::abs(again->point.re_ohm - re_ohm) <= 1e-5 * std::abs(re_ohm));
}

void check_modbus(std::string_view bytes) {
  if (bytes.size() < 2) return;
  constexpr uint8_t kFunctions[] = {1, 2, 3, 4, 5, 6, 16};
  ModbusRequest request{.function = kFunctions[static_cast<uint8_t>(bytes[0]) % std::size(kFunctions)],
                        .count = static_cast<uint16_t>(1 + static_cast<uint8_t>(bytes[1]) % 100)};
  if (!request.reads()) request.values.assign(request.function == 16 ? request.count : 1, 1);
  const auto reply = decode_reply(request, bytes.substr(2));
  if (reply && reply->exception == 0 && request.reads()) require(reply->values.size() == request.count);
}

void check_numbers(std::string_view line) {
  require(!std::isinf(parse_scpi_number(line).value_or(0)));
  const auto reading = hioki::parse_reading(line);
  if (reading && !reading->is_fault()) require(std::isfinite(reading->re_ohm + reading->im_ohm + reading->voltage_v));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const std::string_view bytes(reinterpret_cast<const char*>(data) + 1, size - 1);
  switch (data[0] % 8) {
    case 0:
      check_cti(bytes);
      break;
    case 1:
      check_patched_cti(cti::channel_info_reply({{.channel = 0}, {.channel = 1}, {.channel = 2}}), bytes);
      break;
    case 2:
      check_patched_cti(cti::login_reply({}), bytes);
      break;
    case 3:
      check_macnet(bytes);
      break;
    case 4:
      check_methodscript(bytes);
      break;
    case 5:
      check_modbus(bytes);
      break;
    default:
      check_numbers(bytes);
  }
  return 0;
}
