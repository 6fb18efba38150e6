#pragma once

#include <map>
#include <string>

#include "protocols/engine/engine.h"

namespace cellbench {

/// Decides the temperature of a chamber that several runs share. It reads no clock and does no I/O.
///
/// The temperature changes only while no run is in mid-step. It changes when every run that wanted the old one has
/// moved on, or else when their turn is over; it then goes to the run that has waited longest, and every run that can
/// use it is sure of at least one step before the next change.
class ChamberArbiter {
 public:
  explicit ChamberArbiter(double turn_s) : turn_s_(turn_s) {}

  /// A run's cell is in the chamber from `enter` to `leave`, and no temperature that it cannot bear is chosen.
  void enter(const std::string& channel, double min_c, double max_c);
  void leave(const std::string& channel) { occupants_.erase(channel); }

  /// Asks to begin or go on with a step. `steady_s` is how long the air has been at the target, or negative.
  /// Empty if granted, and the run is then in mid-step until it asks again or steps back; else what it waits for.
  std::string request(const std::string& channel, const Needs& needs, double now_s, double steady_s);
  /// A paused or faulted run holds nothing.
  void step_back(const std::string& channel);
  /// For a run that was in mid-step when the daemon went down. False if another has a different temperature.
  bool reclaim(const std::string& channel, double chamber_c, double now_s);
  /// Taken only if no run has a use for the chamber.
  void suggest(double chamber_c);

  void forget_target() { target_c_ = kUnknown; }

  double target_c() const { return target_c_; }
  std::vector<std::string> occupants() const;

 private:
  struct Occupant {
    double min_c = 0;
    double max_c = 0;
    bool active = false;
    double wanted_c = kUnknown;
    bool in_step = false;
    bool mid_checkpoint = false;
    bool acclimatised = false;  ///< It has been granted since the last change.
    bool entitled = false;      ///< To one step before the next change.
    double waiting_since_s = kUnknown;
  };
  using Entry = std::pair<const std::string, Occupant>;

  bool wants_other(const Occupant& occupant) const;
  const Entry* forbids(double chamber_c) const;
  const Entry* longest_waiting_rival() const;
  bool turn_is_over(double now_s) const;
  const Entry* holds_up_change() const;

  double turn_s_;
  double target_c_ = kUnknown;
  double turn_start_s_ = kUnknown;
  std::map<std::string, Occupant> occupants_;
};

}  // namespace cellbench
