#include "drivers/chambers/watlow_f4t_map.h"

#include "core/text.h"

namespace cellbench::f4t {

Wiring::Wiring(Fields& settings)
    : on_serial_interface(read_framing(settings, ModbusFraming::tcp) == ModbusFraming::rtu),
      set_point_register(static_cast<int>(settings.integer("set_point_register", kSetPoint, 0, 65534))),
      air_register(static_cast<int>(settings.integer("air_register", kProcessValue, 0, 65534))),
      power_event(settings.integer("power_event", 0, 1, 7)) {
  // A gateway that speaks Modbus TCP hides that the controller is reached through its serial interface.
  if (const Node* interface = settings.optional("interface")) {
    const bool is_serial = interface->as_choice({"ethernet", "serial"}) == 1;
    if (on_serial_interface && !is_serial) interface->fail("RTU frames reach only the serial interface");
    on_serial_interface = is_serial;
  }
  const Node* word_order = settings.optional("word_order");
  if (word_order != nullptr && word_order->as_choice({"low-first", "high-first"}) == 1) order = WordOrder::high_first;
  if (const Node* numbers = settings.optional("alarms")) {
    for (const Node& alarm : numbers->as_list()) alarms.push_back(static_cast<int>(alarm.as_integer(1, kAlarmCount)));
  }
  if (const Node* inputs = settings.optional("sensors")) {
    for (const Node& sensor : inputs->as_members())
      sensors[lower(sensor.key)] = static_cast<int>(sensor.as_integer(0, 65534));
  }
}

}  // namespace cellbench::f4t
