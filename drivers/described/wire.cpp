#include "drivers/described/wire.h"

#include <fmt/format.h>

#include "drivers/described/raw_forms.h"
#include "drivers/links/scpi_link.h"
#include "drivers/links/wire_trace.h"

namespace cellbench::described {
namespace {

class ModbusWire final : public Wire {
 public:
  ModbusWire(const LinkPart& part, Fields& entry, const DeviceContext& context)
      : part_(part), link_(entry, context, part.modbus) {}

  void open() override { link_.connect(); }
  bool is_open() override { return link_.connected(); }
  void forget() override { replies_.clear(); }
  const LinkSettings& settings() override { return link_.settings(); }
  std::string identity() override { return link_.identity(); }

  double get(const Value& value) override { return from_registers(value, registers_of(value)); }
  std::string get_text(const Value& value) override { return text_of_registers(registers_of(value)); }

  void put(const Value& value, double raw) override {
    forget();
    const bool single = value.registers == 1 && !part_.only_function_16;
    const auto function = value.table == ModbusRequest::read_coils ? ModbusRequest::write_coil
                          : single                                 ? ModbusRequest::write_register
                                                                   : ModbusRequest::write_registers;
    link_.transact({function, value.address, value.registers, to_registers(value, raw)});
  }

 private:
  const std::vector<uint16_t>& registers_of(const Value& value) {
    std::vector<uint16_t>& reply = replies_[{value.table, value.address, value.registers}];
    if (reply.empty()) reply = link_.transact({value.table, value.address, value.registers});
    return reply;
  }

  const LinkPart& part_;
  ModbusLink link_;
  std::map<std::tuple<uint8_t, uint16_t, uint16_t>, std::vector<uint16_t>> replies_;
};

class ScpiWire final : public Wire {
 public:
  ScpiWire(const LinkPart& part, Fields& entry, const DeviceContext& context)
      : part_(part), link_(read_link(entry, context, part.scpi), part.line_end) {}

  void open() override { link_.connect(); }
  bool is_open() override { return link_.stream().is_open(); }
  void forget() override { replies_.clear(); }
  const LinkSettings& settings() override { return link_.stream().settings(); }

  double get(const Value& value) override {
    const std::optional<double> raw = from_scpi(value, get_text(value));
    if (!raw) garbled(value);
    return *raw;
  }

  std::string get_text(const Value& value) override {
    if (!replies_.contains(value.query)) replies_.emplace(value.query, link_.query(value.query));
    const std::string& reply = replies_.at(value.query);
    if (value.field == 0) return reply;
    const std::vector<std::string> fields = split_fields(reply);
    if (value.field > fields.size()) garbled(value);
    return fields[value.field - 1];
  }

  void put(const Value& value, double raw) override {
    send(std::string(value.command).replace(value.command.find("{}"), 2, to_scpi(value, raw)));
  }

  void send(const std::string& command) override {
    forget();
    link_.command(command);
  }

  std::string take_errors() override { return part_.error_query.empty() ? "" : link_.take_errors(part_.error_query); }

 private:
  [[noreturn]] void garbled(const Value& value) {
    link_.stream().garbled(fmt::format("answered {} with {}, in which \"{}\" cannot be read", value.query,
                                       show_bytes(replies_.at(value.query).substr(0, 80)), value.name));
  }

  const LinkPart& part_;
  ScpiLink link_;
  std::map<std::string, std::string> replies_;
};

}  // namespace

std::unique_ptr<Wire> make_wire(const LinkPart& link, Fields& entry, const DeviceContext& context) {
  if (link.is_modbus) return std::make_unique<ModbusWire>(link, entry, context);
  return std::make_unique<ScpiWire>(link, entry, context);
}

}  // namespace cellbench::described
