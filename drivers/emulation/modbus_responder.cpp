#include "drivers/emulation/modbus_responder.h"

namespace cellbench {
namespace {

constexpr size_t kTcpHeaderBytes = 6;

}  // namespace

size_t ModbusResponder::request_length(std::string_view pending) {
  if (framing_ == ModbusFraming::rtu) return rtu_request_length(pending);
  return pending.size() < kTcpHeaderBytes ? 0 : kTcpHeaderBytes + static_cast<uint8_t>(pending[5]);
}

std::string ModbusResponder::answer(std::string_view frame) {
  if (framing_ == ModbusFraming::rtu) {
    if (!has_valid_crc(frame) || static_cast<uint8_t>(frame[0]) != unit_) return {};
    return rtu_frame(unit_, answer_message(frame.substr(1, frame.size() - 3)));
  }
  if (frame.size() < kTcpHeaderBytes + 2 || static_cast<uint8_t>(frame[kTcpHeaderBytes]) != unit_) return {};
  const std::string message = answer_message(frame.substr(kTcpHeaderBytes + 1));
  return std::string(frame.substr(0, 4)) + '\0' + static_cast<char>(message.size() + 1) + static_cast<char>(unit_) +
         message;
}

std::string ModbusResponder::answer_message(std::string_view message) {
  if (const std::optional<ModbusRequest> request = decode_request(message)) {
    return encode_reply(*request, serve(*request));
  }
  const auto function = static_cast<uint8_t>(message[0]);
  const bool is_known =
      (function >= 1 && function <= ModbusRequest::write_register) || function == ModbusRequest::write_registers;
  return encode_reply({function}, {.exception = is_known ? kIllegalValue : kIllegalFunction});
}

}  // namespace cellbench
