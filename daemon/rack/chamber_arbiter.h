#pragma once

#include <map>
#include <string>

#include "protocols/engine/engine.h"

namespace cellbench {

/// The temperatures that a run's cell can bear, and those that its protocol may ask for.
struct Climate {
  double min_c = -kUnlimited;
  double max_c = kUnlimited;
  double coldest_wish_c = kUnlimited;
  double hottest_wish_c = -kUnlimited;

  static Climate of(const Program& program);
  bool bears(const Climate& other) const { return other.coldest_wish_c >= min_c && other.hottest_wish_c <= max_c; }
};

/// Decides the temperature of a chamber that several runs share. It reads no clock and does no I/O.
///
/// The temperature changes only while no run is in mid-step. It changes when every run that wanted the old one has
/// moved on, or else when their turn is over; it then goes to the run that has waited longest, and every run that can
/// use it is sure of at least one step before the next change.
class ChamberArbiter {
 public:
  explicit ChamberArbiter(double turn_s) : turn_s_(turn_s) {}

  /// A run's cell is in the chamber from `enter` to `leave`, and no temperature that it cannot bear is chosen.
  void enter(const std::string& channel, const Climate& climate) { occupants_[channel].climate = climate; }
  /// Why such a run must not start yet; empty if it may. Two runs that each want what the other cannot bear would
  /// wait for each other for ever.
  std::string objection_to(const Climate& climate) const;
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
    Climate climate;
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
