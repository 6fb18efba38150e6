// Modbus messages as bytes, for what libmodbus lacks: RTU frames over TCP, a maker's own exception codes, and servers
// that misbehave on purpose.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

enum class WordOrder { high_first, low_first };

// libmodbus's own float helpers swap bytes differently from version to version.
float registers_to_float(std::span<const uint16_t> registers, WordOrder order);
std::vector<uint16_t> float_to_registers(float value, WordOrder order);

struct ModbusRequest {
  enum Function : uint8_t {
    read_coils = 1,
    read_discrete_inputs = 2,
    read_holding = 3,
    read_input = 4,
    write_coil = 5,
    write_register = 6,
    write_registers = 16
  };

  uint8_t function = read_holding;
  uint16_t address = 0;
  uint16_t count = 1;
  std::vector<uint16_t> values;  ///< To be written. A coil is 0 or 1.

  bool reads() const { return function <= read_input; }
  bool reads_bits() const { return function <= read_discrete_inputs; }
};

struct ModbusReply {
  std::vector<uint16_t> values;  ///< That were read.
  uint8_t exception = 0;
};

// A message here is a function code and its data. Decoding gives nothing for one that is malformed.
std::string encode_request(const ModbusRequest& request);
std::optional<ModbusRequest> decode_request(std::string_view message);
std::string encode_reply(const ModbusRequest& request, const ModbusReply& reply);
std::optional<ModbusReply> decode_reply(const ModbusRequest& request, std::string_view message);

std::string rtu_frame(uint8_t unit, std::string_view message);
bool has_valid_crc(std::string_view frame);
/// The length of the RTU frame that `pending` starts with, or 0 if too little has come to tell.
size_t rtu_request_length(std::string_view pending);
size_t rtu_reply_length(std::string_view pending);

}  // namespace cellbench
