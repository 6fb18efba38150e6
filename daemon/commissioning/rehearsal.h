#pragma once

#include "daemon/rack/config.h"
#include "drivers/emulation/server.h"

namespace cellbench {

/// A lab's own rack with every instrument played by its emulator, and a simulated cell on each channel.
class Rehearsal {
 public:
  struct Options {
    std::function<CellType(const std::string& channel)> cell_on;
    std::string folder;  ///< For the links to pseudo-terminals.
    std::string can_interface;
  };

  /// Throws InputError. Nothing at the rack's own addresses is contacted.
  Rehearsal(const Node& rack, const Clock& clock, const Options& options);

  /// The rack file that reaches the emulators.
  const std::string& rack_text() const { return rack_text_; }
  const std::vector<std::string>& device_names() const { return device_names_; }
  EmulatorServer& server() { return server_; }
  /// Only through `server().call`.
  SimWorld& world() { return world_; }

 private:
  SimWorld world_;
  EmulatorServer server_;
  std::vector<std::string> device_names_;
  std::string rack_text_;
};

}  // namespace cellbench
