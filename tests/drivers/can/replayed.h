#pragma once

#include "drivers/registry.h"
#include "drivers/sim/world.h"
#include "tests/support/scratch.h"

namespace cellbench {

inline const std::string kFoxDbc = R"("dbc": ")" CELLBENCH_SOURCE_DIR R"(/tests/drivers/can/fox.dbc")";
inline const std::string kShuntDbc = R"("dbc": ")" CELLBENCH_SOURCE_DIR R"(/tests/drivers/can/shunt.dbc")";

/// A device that hears literal frames, each given as "TIME_S FRAME".
struct Replayed {
  Replayed(const std::string& settings, const std::vector<std::string>& frames, const std::string& driver = "can-bms") {
    std::string log;
    for (const std::string& frame : frames) {
      log += "(" + frame.substr(0, frame.find(' ')) + ") can0" + frame.substr(frame.find(' ')) + "\n";
    }
    scratch.write("bus.log", log);
    device = make(R"({"driver": ")" + driver + R"(", "replay": "bus.log", )" + settings + "}");
    if (Bms* bms = device->bms({})) bms->connect();
  }

  std::unique_ptr<Device> make(const std::string& entry) {
    return make_device(parse_document(entry, scratch.path() / "rack.json"), {"pack", clock, world});
  }

  BmsReading at(double time_s) {
    clock.advance_to(time_s);
    return device->bms({})->read();
  }

  VirtualClock clock;
  SimWorld world;
  Scratch scratch;
  std::unique_ptr<Device> device;
};

}  // namespace cellbench
