#pragma once

#include "drivers/emulation/server.h"
#include "tests/support/scratch.h"

namespace cellbench {

/// "01 03 FF" as bytes.
std::string from_hex(std::string_view digits);

/// An instrument that knows only literal bytes, so that a driver can be held to a manual's own examples.
/// A request that is not in its script is not answered, and neither is anything after it on that connection.
class ScriptedPeer {
 public:
  using Script = std::map<std::string, std::string>;  ///< Request to reply, which may be empty.

  /// `fallback` answers what the script does not; by default, nothing does.
  explicit ScriptedPeer(Script script, Responder* fallback = nullptr);

  /// On loopback.
  const std::string& address() const { return address_; }
  void change(const std::string& request, const std::string& reply);
  /// Whole requests, in order.
  std::vector<std::string> heard();
  bool has_heard(const std::string& request);

 private:
  class Player;

  Script script_;
  std::vector<std::string> heard_;
  Scratch scratch_;
  EmulatorServer server_;
  std::string address_;
};

}  // namespace cellbench
