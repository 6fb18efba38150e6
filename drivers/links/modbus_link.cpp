#include "drivers/links/modbus_link.h"

#include <fmt/format.h>
#include <modbus.h>

#include <bit>
#include <cerrno>
#include <thread>

#include "drivers/device.h"

namespace cellbench {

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

struct ModbusLink::Connection {
  modbus_t* context;

  explicit Connection(modbus_t* opened) : context(opened) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() {
    modbus_close(context);
    modbus_free(context);
  }
};

ModbusLink::Settings ModbusLink::read_settings(Fields& fields, int default_unit, double gap_s) {
  const Node& address = fields.required("address");
  return {.address = parse_address(address.as_text(), 502, address.place),
          .unit = static_cast<int>(fields.integer("unit", default_unit, 0, 247)),
          .timeout_s = fields.number("timeout_s", 0.5, 0.01, 5),
          .gap_s = gap_s};
}

ModbusLink::ModbusLink(Settings settings) : settings_(std::move(settings)) {}

ModbusLink::~ModbusLink() = default;

void ModbusLink::connect() {
  connection_.reset();
  modbus_t* context = modbus_new_tcp_pi(settings_.address.host.c_str(), std::to_string(settings_.address.port).c_str());
  if (context == nullptr) throw DeviceError(DeviceError::Kind::link_lost, "cannot use the address " + address());
  auto connection = std::make_unique<Connection>(context);
  const auto microseconds = static_cast<uint32_t>(settings_.timeout_s * 1e6);
  modbus_set_slave(context, settings_.unit);
  modbus_set_response_timeout(context, microseconds / 1000000, microseconds % 1000000);
  // With no time limit between bytes, the reply's limit covers the whole of it, however slowly it trickles in.
  modbus_set_byte_timeout(context, 0, 0);
  if (modbus_connect(context) != 0) {
    throw DeviceError(DeviceError::Kind::link_lost,
                      fmt::format("cannot connect to {}: {}", address(),
                                  errno == EINPROGRESS ? "no answer" : modbus_strerror(errno)));
  }
  connection_ = std::move(connection);
}

template <class Request>
void ModbusLink::transact(const char* what, int address_of_register, Request&& request) {
  using Kind = DeviceError::Kind;
  if (!connection_) throw DeviceError(Kind::link_lost, "not connected to " + address());
  std::this_thread::sleep_until(quiet_until_);
  const int result = request(connection_->context);
  const int error = errno;
  quiet_until_ = std::chrono::steady_clock::now() + std::chrono::microseconds(static_cast<long>(settings_.gap_s * 1e6));
  if (result >= 0) return;
  // EMBBADEXC is an exception code that the standard does not list, such as EA's 0x17.
  const bool is_exception = (error >= EMBXILFUN && error <= EMBXGTAR) || error == EMBBADEXC;
  const bool passing = error == EMBXSBUSY || error == EMBXACK || error == EMBXGPATH || error == EMBXGTAR;
  if (!is_exception) connection_.reset();
  const Kind kind = passing              ? Kind::not_ready
                    : is_exception       ? Kind::refused
                    : error == ETIMEDOUT ? Kind::timeout
                                         : Kind::link_lost;
  throw DeviceError(kind,
                    fmt::format("{} {} {} failed: {}", address(), what, address_of_register, modbus_strerror(error)));
}

std::vector<uint16_t> ModbusLink::read(int first, int count) {
  std::vector<uint16_t> values(static_cast<size_t>(count));
  transact("reading register", first,
           [&](modbus_t* c) { return modbus_read_registers(c, first, count, values.data()); });
  return values;
}

void ModbusLink::write(int address, uint16_t value) {
  transact("writing register", address, [&](modbus_t* c) { return modbus_write_register(c, address, value); });
}

void ModbusLink::write(int first, const std::vector<uint16_t>& values) {
  transact("writing register", first, [&](modbus_t* c) {
    return modbus_write_registers(c, first, static_cast<int>(values.size()), values.data());
  });
}

void ModbusLink::write_coil(int address, bool on) {
  transact("writing coil", address, [&](modbus_t* c) { return modbus_write_bit(c, address, on ? 1 : 0); });
}

}  // namespace cellbench
