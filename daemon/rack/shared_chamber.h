#pragma once

#include <set>

#include "daemon/rack/chamber_arbiter.h"
#include "daemon/rack/config.h"
#include "daemon/rack/link_watch.h"
#include "daemon/safety/fault.h"

namespace cellbench {

struct ChamberStatus {
  std::string name;
  ChamberInfo info;
  double air_c = kUnknown;
  double target_c = kUnknown;
  bool steady = false;
  std::string link_error;
  std::vector<std::string> occupants;
  std::vector<std::string> stopped_by;
};

/// A chamber: polled on its own bus, and shared by channels on theirs. Every method but `tick` is for any thread.
class SharedChamber final : public Task {
 public:
  SharedChamber(std::string name, Chamber& device, ChamberSettings settings, double poll_period_s, const Clock& clock,
                RecordSink& sink);

  /// `on_fault` is called, on any thread, when every channel in the chamber must stop. Only before it runs.
  void attach(std::function<void(const Fault&)> on_fault) { channels_.push_back(std::move(on_fault)); }
  double tick(double now_s) override;

  /// Unknown if the last reading is stale.
  double air_c(double now_s) const;
  /// How long the air has been at the target, or negative.
  double steady_s(double now_s) const;
  ChamberStatus status() const;

  // As in ChamberArbiter.
  void enter(const std::string& channel, const Climate& climate);
  std::string objection_to(const Climate& climate) const;
  void leave(const std::string& channel);
  std::string request(const std::string& channel, const Needs& needs);
  void step_back(const std::string& channel);
  bool reclaim(const std::string& channel, double chamber_c);
  void suggest(double chamber_c);

  /// Switches it off, and keeps it off until every channel that stopped it has let go.
  void stop(const std::string& channel);
  void let_go(const std::string& channel);
  void stop_all_channels(const Fault& fault) const;
  const LinkWatch& link() const { return link_; }

 private:
  void poll();
  Verdict judge(const ChamberReading& reading, double now_s);
  void log(const std::optional<Event>& event);
  double steady_locked_s(double now_s) const;

  std::string name_;
  Chamber& device_;
  ChamberSettings settings_;
  double poll_period_s_;
  const Clock& clock_;
  RecordSink& sink_;
  std::vector<std::function<void(const Fault&)>> channels_;

  // The bus thread's own.
  LinkWatch link_;
  bool switched_off_ = false;
  bool alarmed_about_off_ = false;
  double announced_c_ = kUnknown;  ///< A set point that has not taken yet is logged once, not at each try.
  double best_error_c_ = kUnlimited;
  double best_since_s_ = 0;

  mutable PriorityMutex mutex_;
  ChamberArbiter arbiter_;
  std::set<std::string> stopped_by_;
  ChamberInfo info_;
  std::string link_error_;
  double air_c_ = kUnknown;
  double read_at_s_ = -kUnlimited;
  double judged_target_c_ = kUnknown;  ///< What `steady_since_s_` refers to.
  double steady_since_s_ = kUnknown;
};

}  // namespace cellbench
