#pragma once

#include <functional>

#include "drivers/emulation/emulator.h"

namespace cellbench {

/// Something that goes wrong with an instrument's replies.
struct WireFault {
  enum class Kind {
    none,
    split,       ///< It comes in pieces.
    late,        ///< It comes after `delay_s`.
    garbled,     ///< Noise in place of all but its line end.
    missing,     ///< The request is obeyed, but not answered.
    disconnect,  ///< The same, and the connection is closed.
    reboot,      ///< A power cycle, in place of the reply.
    hang,        ///< Requests are neither obeyed nor answered.
  };

  Kind kind = Kind::none;
  long after_replies = 0;  ///< This many pass first.
  long replies = 1;        ///< This many are hit.
  double delay_s = 1;
};

/// Serves emulators on loopback TCP ports and pseudo-terminals, from one thread of its own.
class EmulatorServer {
 public:
  /// Links to the pseudo-terminals are made in `folder`.
  explicit EmulatorServer(std::string folder);
  ~EmulatorServer();

  /// Plays the device of a rack file's entry. Gives the entry that reaches it, as JSON. Only before `start`.
  std::string add(const Node& settings, const EmulatorContext& context);
  std::string add(const std::string& device, std::unique_ptr<Emulator> emulator, const Node& settings);
  void start();

  // For any thread, once it has started. Each returns when it is done.
  /// Runs `work` on the server's thread, which owns the simulated world.
  void call(const std::function<void()>& work);
  /// Replaces any earlier fault of that device.
  void inject(const std::string& device, const WireFault& fault);
  void reboot(const std::string& device);
  bool set_alarm(const std::string& device, bool active);
  /// How many replies it has had to give, sent or not.
  long reply_count(const std::string& device);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cellbench
