#pragma once

#include "drivers/emulation/emulator.h"
#include "drivers/links/modbus_link.h"

namespace cellbench {

/// A Modbus server. Requests for another unit, and RTU frames with a wrong CRC, are not answered.
class ModbusResponder : public Responder {
 public:
  static constexpr uint8_t kIllegalFunction = 1;
  static constexpr uint8_t kIllegalAddress = 2;
  static constexpr uint8_t kIllegalValue = 3;

  ModbusResponder(ModbusFraming framing, long unit) : framing_(framing), unit_(static_cast<uint8_t>(unit)) {}

  size_t request_length(std::string_view pending) override;
  std::string answer(std::string_view frame) override;

 protected:
  /// A read must give `request.count` values, or an exception.
  virtual ModbusReply serve(const ModbusRequest& request) = 0;

 private:
  std::string answer_message(std::string_view message);

  ModbusFraming framing_;
  uint8_t unit_;
};

}  // namespace cellbench
