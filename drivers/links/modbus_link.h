#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/address.h"
#include "core/document.h"

namespace cellbench {

enum class WordOrder { high_first, low_first };

// libmodbus's own float helpers swap bytes differently from version to version.
float registers_to_float(std::span<const uint16_t> registers, WordOrder order);
std::vector<uint16_t> float_to_registers(float value, WordOrder order);

/// A Modbus TCP connection. Failures are DeviceErrors. Any failure but a refusal closes it, because a late reply
/// left in the socket would be taken for the answer to the next request.
class ModbusLink {
 public:
  struct Settings {
    Address address;
    int unit = 1;
    double timeout_s = 0.5;
    double gap_s = 0;  ///< Between a reply and the next request.
  };

  /// Reads "address", "unit" and "timeout_s".
  static Settings read_settings(Fields& fields, int default_unit, double gap_s);

  explicit ModbusLink(Settings settings);
  ~ModbusLink();

  void connect();
  bool connected() const { return connection_ != nullptr; }
  std::string address() const { return settings_.address.text(); }
  std::string identity() const { return address() + " unit " + std::to_string(settings_.unit); }

  std::vector<uint16_t> read(int first, int count);
  float read_float(int first, WordOrder order) { return registers_to_float(read(first, 2), order); }
  void write(int address, uint16_t value);
  void write(int first, const std::vector<uint16_t>& values);
  void write_coil(int address, bool on);

 private:
  struct Connection;
  template <class Request>
  void transact(const char* what, int address, Request&& request);

  Settings settings_;
  std::unique_ptr<Connection> connection_;
  std::chrono::steady_clock::time_point quiet_until_;
};

}  // namespace cellbench
