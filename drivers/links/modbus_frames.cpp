#include "drivers/links/modbus_frames.h"

#include <bit>
#include <boost/crc.hpp>

namespace cellbench {
namespace {

constexpr uint8_t kExceptionFlag = 0x80;
constexpr uint16_t kCoilOn = 0xFF00;

uint8_t byte_at(std::string_view bytes, size_t index) { return static_cast<uint8_t>(bytes[index]); }

uint16_t word_at(std::string_view bytes, size_t index) {
  return static_cast<uint16_t>(byte_at(bytes, index) << 8U | byte_at(bytes, index + 1));
}

void add_word(std::string& bytes, uint16_t word) { bytes += {static_cast<char>(word >> 8U), static_cast<char>(word)}; }

uint16_t crc_of(std::string_view bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

size_t data_bytes(const ModbusRequest& request) {
  return request.reads_bits() ? (request.count + size_t{7}) / 8 : size_t{2} * request.count;
}

}  // namespace

float registers_to_float(std::span<const uint16_t> registers, WordOrder order) {
  const size_t high = order == WordOrder::high_first ? 0 : 1;
  return std::bit_cast<float>(uint32_t{registers[high]} << 16U | registers[1 - high]);
}

std::vector<uint16_t> float_to_registers(float value, WordOrder order) {
  const auto bits = std::bit_cast<uint32_t>(value);
  const auto high = static_cast<uint16_t>(bits >> 16U);
  const auto low = static_cast<uint16_t>(bits);
  return order == WordOrder::high_first ? std::vector{high, low} : std::vector{low, high};
}

std::string encode_request(const ModbusRequest& request) {
  std::string message(1, static_cast<char>(request.function));
  add_word(message, request.address);
  if (request.function == ModbusRequest::write_coil) {
    add_word(message, request.values.at(0) != 0 ? kCoilOn : 0);
  } else {
    add_word(message, request.function == ModbusRequest::write_register ? request.values.at(0) : request.count);
  }
  if (request.function != ModbusRequest::write_registers) return message;
  message += static_cast<char>(data_bytes(request));
  for (const uint16_t value : request.values) add_word(message, value);
  return message;
}

std::optional<ModbusRequest> decode_request(std::string_view message) {
  if (message.size() < 5) return std::nullopt;
  ModbusRequest request{byte_at(message, 0), word_at(message, 1), word_at(message, 3)};
  if (request.function == ModbusRequest::write_registers) {
    if (message.size() != 6 + data_bytes(request)) return std::nullopt;
    for (size_t at = 6; at < message.size(); at += 2) request.values.push_back(word_at(message, at));
  } else if (request.function == ModbusRequest::write_coil || request.function == ModbusRequest::write_register) {
    const bool is_coil = request.function == ModbusRequest::write_coil;
    request.values = {is_coil ? static_cast<uint16_t>(request.count == kCoilOn) : request.count};
    request.count = 1;
  } else if (request.function == 0 || !request.reads()) {
    return std::nullopt;
  }
  if (request.count == 0 || data_bytes(request) > 250 || encode_request(request) != message) return std::nullopt;
  return request;
}

std::string encode_reply(const ModbusRequest& request, const ModbusReply& reply) {
  if (reply.exception != 0) {
    return {static_cast<char>(request.function | kExceptionFlag), static_cast<char>(reply.exception)};
  }
  if (!request.reads()) return encode_request(request).substr(0, 5);
  std::string message{static_cast<char>(request.function), static_cast<char>(data_bytes(request))};
  if (request.reads_bits()) message.resize(2 + data_bytes(request));
  for (size_t i = 0; i < reply.values.size(); ++i) {
    if (!request.reads_bits()) {
      add_word(message, reply.values[i]);
    } else if (reply.values[i] != 0) {
      message[2 + i / 8] = static_cast<char>(byte_at(message, 2 + i / 8) | 1U << (i % 8));
    }
  }
  return message;
}

std::optional<ModbusReply> decode_reply(const ModbusRequest& request, std::string_view message) {
  if (message.size() == 2 && byte_at(message, 0) == (request.function | kExceptionFlag) && message[1] != 0) {
    return ModbusReply{.exception = byte_at(message, 1)};
  }
  ModbusReply reply;
  if (!request.reads()) return message == encode_reply(request, reply) ? std::optional(reply) : std::nullopt;
  if (message.size() != 2 + data_bytes(request) || byte_at(message, 0) != request.function ||
      byte_at(message, 1) != data_bytes(request)) {
    return std::nullopt;
  }
  for (size_t i = 0; i < request.count; ++i) {
    reply.values.push_back(request.reads_bits() ? byte_at(message, 2 + i / 8) >> (i % 8) & 1U
                                                : word_at(message, 2 + 2 * i));
  }
  return reply;
}

std::string rtu_frame(uint8_t unit, std::string_view message) {
  std::string frame = static_cast<char>(unit) + std::string(message);
  const uint16_t crc = crc_of(frame);
  return frame + static_cast<char>(crc) + static_cast<char>(crc >> 8U);
}

bool has_valid_crc(std::string_view frame) { return frame.size() >= 4 && crc_of(frame) == 0; }

size_t rtu_request_length(std::string_view pending) {
  if (pending.size() < 8) return 0;
  return byte_at(pending, 1) == ModbusRequest::write_registers ? 9 + byte_at(pending, 6) : 8;
}

size_t rtu_reply_length(std::string_view pending) {
  if (pending.size() < 3) return 0;
  const uint8_t function = byte_at(pending, 1);
  if ((function & kExceptionFlag) != 0) return 5;
  return function <= ModbusRequest::read_input ? 5 + byte_at(pending, 2) : 8;
}

}  // namespace cellbench
