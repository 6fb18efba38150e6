#pragma once

#include <deque>
#include <map>
#include <set>

#include "daemon/rack/link_watch.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/batch.h"
#include "drivers/device.h"

namespace cellbench {

/// An EIS meter and the relays that lead it to one cell at a time. Channels are served in the order that they ask.
/// Every method but `tick` is for any thread.
class EisStation final : public Task {
 public:
  struct Result {
    Spectrum spectrum;
    std::string error;
  };

  EisStation(std::string name, EisMeter& meter, double poll_period_s, const Clock& clock, RecordSink& sink)
      : name_(std::move(name)),
        meter_(meter),
        info_(meter.info()),
        poll_period_s_(poll_period_s),
        clock_(clock),
        sink_(sink) {}

  /// Only before it runs.
  void add_relay(const std::string& channel, Relay& relay) { relays_[channel] = &relay; }
  /// For a run that was in a sweep when the daemon went down. It holds until the relays have been opened.
  void assume_connected_to(const std::string& channel) { connected_to_.insert(channel); }
  double tick(double now_s) override;
  const EisMeter::Info& info() const { return info_; }

  /// Joins the queue. Empty once the channel is at its head; else what it waits for.
  std::string request(const std::string& channel);
  /// For the channel at the head, whose cycler is off. Starts the sweep; its result comes with a later call, once the
  /// meter has been taken off the cell again.
  std::optional<Result> measure(const std::string& channel, const SweepRequest& sweep);
  /// Leaves the queue, and ends the sweep if it is this channel's.
  void release(const std::string& channel);
  /// The cycler must stay off while this holds.
  bool may_be_connected_to(const std::string& channel) const;
  const LinkWatch& link() const { return link_; }

 private:
  struct Job {
    int64_t number = 0;
    std::string channel;
    SweepRequest sweep;
  };

  void disconnect();
  void work(const Job& job, double now_s);

  std::string name_;
  EisMeter& meter_;
  EisMeter::Info info_;
  double poll_period_s_;
  const Clock& clock_;
  RecordSink& sink_;
  std::map<std::string, Relay*> relays_;

  // The bus thread's own.
  LinkWatch link_;
  bool disconnected_ = false;  ///< False at first: a crash may have left a sweep running and a relay closed.
  int64_t started_job_ = 0;
  int64_t failing_job_ = 0;
  int failures_ = 0;
  double give_up_at_s_ = 0;
  std::optional<std::pair<int64_t, Result>> finished_;

  mutable std::mutex mutex_;
  std::deque<std::string> queue_;
  std::optional<Job> job_;
  int64_t job_count_ = 0;
  std::optional<Result> result_;
  std::set<std::string> connected_to_;
};

}  // namespace cellbench
