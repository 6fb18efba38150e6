#pragma once

#include <map>

#include "drivers/links/link_settings.h"
#include "drivers/links/modbus_frames.h"

namespace cellbench {

enum class ModbusFraming { tcp, rtu };

/// RTU on a serial port. On a network, what the setting "framing" says, or else `usual`.
ModbusFraming read_framing(Fields& fields, ModbusFraming usual);

/// A Modbus client: TCP, RTU on a serial port, or RTU frames over TCP. Failures are DeviceErrors. Any failure but a
/// refusal closes it, because a late reply would be taken for the answer to the next request.
class ModbusLink {
 public:
  struct Defaults {
    int unit = 1;
    ModbusFraming framing = ModbusFraming::tcp;  ///< On a network.
    uint16_t rtu_port = 0;                       ///< For RTU frames over TCP; Modbus TCP has 502.
    int baud = 9600;
    double timeout_s = 0.5;
    double network_gap_s = 0;
    double serial_gap_s = 0;                        ///< The standard's own silence is kept in any case.
    std::map<uint8_t, std::string> own_exceptions;  ///< Refusals whose codes are not the standard's.
    std::vector<uint8_t> busy_exceptions;           ///< Those of them that are worth trying again.
  };
  class Transport;

  /// Reads "unit", "framing", and what `read_link` reads.
  ModbusLink(Fields& fields, const DeviceContext& context, const Defaults& defaults);
  ~ModbusLink();

  void connect();
  bool connected() const;
  const LinkSettings& settings() const { return settings_; }
  std::string address() const { return settings_.text(); }
  std::string identity() const { return address() + " unit " + std::to_string(unit_); }

  /// Gives the values that were read, if any.
  std::vector<uint16_t> transact(const ModbusRequest& request);
  std::vector<uint16_t> read(int first, int count);
  float read_float(int first, WordOrder order) { return registers_to_float(read(first, 2), order); }
  void write(int address, uint16_t value);
  void write(int first, const std::vector<uint16_t>& values);
  void write_coil(int address, bool on);

  [[noreturn]] void refuse(const std::string& what) const;

 private:
  LinkSettings settings_;
  uint8_t unit_;
  std::map<uint8_t, std::string> own_exceptions_;
  std::vector<uint8_t> busy_exceptions_;
  std::unique_ptr<Transport> transport_;
};

}  // namespace cellbench
