// A value's raw number as Modbus registers and as SCPI text.
#pragma once

#include "drivers/described/description.h"

namespace cellbench::described {

double from_registers(const Value& value, std::span<const uint16_t> registers);
/// `raw` fits the value's type.
std::vector<uint16_t> to_registers(const Value& value, double raw);
/// The printable characters, whether a register holds one or two.
std::string text_of_registers(std::span<const uint16_t> registers);

/// Nothing if it is not of the value's type. A word that is not listed is -1.
std::optional<double> from_scpi(const Value& value, std::string_view text);
std::string to_scpi(const Value& value, double raw);

}  // namespace cellbench::described
