#include "drivers/links/modbus_link.h"

#include <fmt/format.h>
#include <modbus.h>

#include <algorithm>
#include <cerrno>

#include "drivers/links/stream.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {

class ModbusLink::Transport {
 public:
  virtual ~Transport() = default;
  virtual void open() = 0;
  virtual bool is_open() const = 0;
  virtual ModbusReply exchange(const ModbusRequest& request) = 0;
};

namespace {

using Kind = DeviceError::Kind;

/// Stands for an exception code that libmodbus does not know, and so does not pass on.
constexpr uint8_t kUnlistedException = 0xFF;

std::string describe(const ModbusRequest& request) {
  const bool is_bit = request.reads_bits() || request.function == ModbusRequest::write_coil;
  return fmt::format("{} {} {}", request.reads() ? "reading" : "writing", is_bit ? "coil" : "register",
                     request.address);
}

class TcpTransport final : public ModbusLink::Transport {
 public:
  TcpTransport(const LinkSettings& settings, uint8_t unit) : settings_(settings), unit_(unit) {}

  void open() override {
    context_.reset();
    Context context(modbus_new_tcp_pi(settings_.address.host.c_str(), std::to_string(settings_.address.port).c_str()));
    if (!context) fail(Kind::link_lost, "cannot be used as an address");
    const auto microseconds = static_cast<uint32_t>(settings_.timeout_s * 1e6);
    modbus_set_slave(context.get(), unit_);
    modbus_set_response_timeout(context.get(), microseconds / 1000000, microseconds % 1000000);
    // With no time limit between bytes, the reply's limit covers the whole of it, however slowly it trickles in.
    modbus_set_byte_timeout(context.get(), 0, 0);
    if (modbus_connect(context.get()) != 0) {
      fail(Kind::link_lost,
           fmt::format("cannot be reached: {}", errno == EINPROGRESS ? "no answer" : modbus_strerror(errno)));
    }
    context_ = std::move(context);
    if (settings_.trace) settings_.trace->note("opened " + settings_.text());
  }

  bool is_open() const override { return context_ != nullptr; }

  ModbusReply exchange(const ModbusRequest& request) override {
    if (!context_) fail(Kind::link_lost, "is not connected");
    settings_.clock->wait_until(quiet_until_s_);
    if (settings_.trace) settings_.trace->sent(static_cast<char>(unit_) + encode_request(request));
    ModbusReply reply;
    const int error = call(request, reply.values) < 0 ? errno : 0;
    quiet_until_s_ = settings_.clock->monotonic_s() + settings_.gap_s;
    if (error >= EMBXILFUN && error <= EMBXGTAR) {
      reply = {.exception = static_cast<uint8_t>(error - MODBUS_ENOBASE)};
    } else if (error == EMBBADEXC) {
      reply = {.exception = kUnlistedException};
    } else if (error != 0) {
      fail(error == ETIMEDOUT ? Kind::timeout : Kind::link_lost,
           fmt::format("{} failed: {}", describe(request), modbus_strerror(error)));
    }
    if (settings_.trace) settings_.trace->received(static_cast<char>(unit_) + encode_reply(request, reply));
    return reply;
  }

 private:
  struct Close {
    void operator()(modbus_t* context) const {
      modbus_close(context);
      modbus_free(context);
    }
  };
  using Context = std::unique_ptr<modbus_t, Close>;

  int call(const ModbusRequest& request, std::vector<uint16_t>& values) {
    modbus_t* context = context_.get();
    const int address = request.address;
    if (request.reads()) values.resize(request.count);
    switch (request.function) {
      case ModbusRequest::read_holding:
        return modbus_read_registers(context, address, request.count, values.data());
      case ModbusRequest::read_input:
        return modbus_read_input_registers(context, address, request.count, values.data());
      case ModbusRequest::write_coil:
        return modbus_write_bit(context, address, request.values.at(0));
      case ModbusRequest::write_register:
        return modbus_write_register(context, address, request.values.at(0));
      case ModbusRequest::write_registers:
        return modbus_write_registers(context, address, request.count, request.values.data());
      default:
        std::vector<uint8_t> bits(request.count);
        const auto read = request.function == ModbusRequest::read_coils ? modbus_read_bits : modbus_read_input_bits;
        const int result = read(context, address, request.count, bits.data());
        std::ranges::copy(bits, values.begin());
        return result;
    }
  }

  [[noreturn]] void fail(Kind kind, const std::string& what) {
    context_.reset();
    const std::string message = settings_.text() + " " + what;
    if (settings_.trace) settings_.trace->note(message);
    throw DeviceError(kind, message);
  }

  const LinkSettings& settings_;
  uint8_t unit_;
  Context context_;
  double quiet_until_s_ = -kUnlimited;
};

class RtuTransport final : public ModbusLink::Transport {
 public:
  RtuTransport(const LinkSettings& settings, uint8_t unit) : stream_(settings), unit_(unit) {}

  void open() override { stream_.open(); }
  bool is_open() const override { return stream_.is_open(); }

  ModbusReply exchange(const ModbusRequest& request) override {
    const LinkSettings& link = stream_.settings();
    // 3.5 characters of silence part two frames. The one before may have been another device's, on the same line.
    if (link.is_serial()) stream_.keep_quiet(std::max(3.5 * 11 / link.baud, 0.00175));
    const std::string frame = stream_.ask(rtu_frame(unit_, encode_request(request)), rtu_reply_length);
    std::optional<ModbusReply> reply;
    if (has_valid_crc(frame) && static_cast<uint8_t>(frame[0]) == unit_) {
      reply = decode_reply(request, std::string_view(frame).substr(1, frame.size() - 3));
    }
    if (!reply) stream_.garbled(fmt::format("answered {} with {}", describe(request), show_bytes(frame)));
    return std::move(*reply);
  }

 private:
  Stream stream_;
  uint8_t unit_;
};

uint16_t word(size_t value) { return static_cast<uint16_t>(value); }

}  // namespace

ModbusFraming read_framing(Fields& fields, ModbusFraming usual) {
  const Node* setting = fields.optional("framing");
  const bool serial = is_serial_address(fields.required("address"));
  if (setting == nullptr) return serial ? ModbusFraming::rtu : usual;
  const auto framing = static_cast<ModbusFraming>(setting->as_choice({"tcp", "rtu"}));
  if (serial && framing == ModbusFraming::tcp) setting->fail("a serial port takes RTU frames");
  return framing;
}

ModbusLink::ModbusLink(Fields& fields, const DeviceContext& context, const Defaults& defaults)
    : unit_(static_cast<uint8_t>(fields.integer("unit", defaults.unit, 0, 247))),
      own_exceptions_(defaults.own_exceptions),
      busy_exceptions_(defaults.busy_exceptions) {
  const bool tcp = read_framing(fields, defaults.framing) == ModbusFraming::tcp;
  const bool serial = is_serial_address(fields.required("address"));
  settings_ = read_link(fields, context,
                        {.port = tcp ? uint16_t{502} : defaults.rtu_port,
                         .baud = defaults.baud,
                         .timeout_s = defaults.timeout_s,
                         .gap_s = serial ? defaults.serial_gap_s : defaults.network_gap_s});
  if (tcp) {
    transport_ = std::make_unique<TcpTransport>(settings_, unit_);
  } else {
    transport_ = std::make_unique<RtuTransport>(settings_, unit_);
  }
}

ModbusLink::~ModbusLink() = default;

void ModbusLink::connect() { transport_->open(); }

bool ModbusLink::connected() const { return transport_->is_open(); }

std::vector<uint16_t> ModbusLink::transact(const ModbusRequest& request) {
  ModbusReply reply = transport_->exchange(request);
  const uint8_t code = reply.exception;
  if (code == 0) return std::move(reply.values);
  const auto own = own_exceptions_.find(code);
  if (own != own_exceptions_.end()) {
    throw DeviceError(std::ranges::count(busy_exceptions_, code) > 0 ? Kind::not_ready : Kind::refused,
                      fmt::format("{} {} failed: {}", address(), describe(request), own->second));
  }
  const int error = MODBUS_ENOBASE + code;
  if (error > EMBXGTAR) refuse(describe(request) + " failed with an exception code that the standard does not list");
  const bool passing = error == EMBXSBUSY || error == EMBXACK || error == EMBXGPATH || error == EMBXGTAR;
  throw DeviceError(passing ? Kind::not_ready : Kind::refused,
                    fmt::format("{} {} failed: {}", address(), describe(request), modbus_strerror(error)));
}

std::vector<uint16_t> ModbusLink::read(int first, int count) {
  return transact({ModbusRequest::read_holding, word(first), word(count)});
}

void ModbusLink::write(int address, uint16_t value) {
  transact({ModbusRequest::write_register, word(address), 1, {value}});
}

void ModbusLink::write(int first, const std::vector<uint16_t>& values) {
  transact({ModbusRequest::write_registers, word(first), word(values.size()), values});
}

void ModbusLink::write_coil(int address, bool on) {
  transact({ModbusRequest::write_coil, word(address), 1, {word(on ? 1 : 0)}});
}

void ModbusLink::refuse(const std::string& what) const { throw DeviceError(Kind::refused, address() + " " + what); }

}  // namespace cellbench
