#pragma once

#include <deque>

#include "daemon/rack/active_run.h"
#include "daemon/rack/bms_monitor.h"
#include "daemon/rack/channel_status.h"
#include "daemon/rack/cycler_port.h"
#include "daemon/rack/eis_station.h"
#include "daemon/rack/meter_feed.h"
#include "daemon/rack/metering.h"
#include "daemon/rack/sensor.h"
#include "daemon/rack/shared_chamber.h"
#include "daemon/runtime/lateness.h"
#include "daemon/runtime/priority.h"
#include "daemon/safety/pack_guard.h"
#include "protocols/compile.h"

namespace cellbench {

struct ChannelWiring {
  ChannelConfig config;
  Cycler& cycler;
  bool simulated = false;
  SharedChamber* chamber = nullptr;
  Sensor* sensor = nullptr;
  EisStation* eis = nullptr;
  std::map<std::string, const Sensor*> auxiliary;
  BmsMonitor* bms = nullptr;
  MeterFeed* voltage_feed = nullptr;
  MeterFeed* current_feed = nullptr;  ///< It may be the same.
  bool emulated = false;
  std::vector<std::string> warnings;
};

struct RackTiming {
  Lateness readings;
  Lateness set_points;
};

/// What all channels of a rack have in common.
struct RackServices {
  const Clock& clock;
  RecordSink& sink;
  RecoverySettings recovery;
  /// Samples only as often as the outcome needs, however fast a step asks to record.
  bool dry_run = false;
  std::function<double(int64_t run_id, const std::string& name)> outside_signal;
  std::shared_ptr<RackTiming> timing = std::make_shared<RackTiming>();
};

inline constexpr const char* kSomeOperator = "an operator";

struct Command {
  enum class Kind {
    enqueue,
    pause,
    pause_at_step_end,
    resume,
    stop,
    skip_step,
    checkpoint,
    checkpoint_now,
    amend,
    clear_fault,
    correct_soc,
    trip
  };

  Kind kind = Kind::pause;
  int64_t run_id = 0;
  std::string argument;  ///< The kind of checkpoint, what an amendment does, or the reason for a stop.
  std::shared_ptr<ActiveRun> run;
  std::shared_ptr<const Program> program;
  ProtocolVersion version;
  Fault fault;
  /// Called with the reason if it is refused, and with nothing once its effect is on disk.
  std::function<void(const std::string& refusal)> done;
  bool overtaken = false;
  std::string asker = kSomeOperator;  ///< For the log.
  double soc_correction_pct = 0;
  double counted_since_s = 0;  ///< When the state of charge was off by that much.
};

/// One cell and its instruments: reads a sample, has the guard judge it, steps the run, and sends the set point.
/// Its state belongs to its cycler's bus thread. Others reach it through `post` and `status`.
class Channel final : public Task {
 public:
  Channel(ChannelWiring wiring, const RackServices& services);

  static std::string key_of(const std::string& name) { return "channel/" + name; }
  const std::string& name() const { return wiring_.config.name; }

  const SensorLag& voltage_lag() const { return wiring_.config.voltage_lag; }

  // Only before it runs.
  void restore(const std::string& saved);
  void restore_run(std::shared_ptr<ActiveRun> run);

  double tick(double now_s) override;
  /// Switches off and saves, so that the run goes on at the next start.
  void on_stop() override;

  // For any thread.
  void post(Command command);
  ChannelStatus status() const;
  const LinkWatch& link() const { return link_; }
  ChannelAbilities abilities() const;

 private:
  static constexpr const char* kAwaitingCell = "this run is for another cell: connect it, then resume";

  static constexpr double kIdlePeriodS = 1;

  ActiveRun* current() const { return runs_.empty() ? nullptr : runs_.front().get(); }
  bool is_running() const { return !runs_.empty() && runs_.front()->state() == RunState::running; }

  // channel.cpp: from sample to set point.
  void poll();
  void step_run(ActiveRun& run, const Sample& from_cycler, std::vector<Sample> metered, bool may_control,
                bool was_unseen);
  void try_to_start(ActiveRun& run, double now_s);
  void control(ActiveRun& run, const Sample& sample);
  void close_unrecorded_time(ActiveRun& run, double time_s);
  void record_held(ActiveRun& run, const Sample& sample);
  bool go_to_next_step(ActiveRun& run);
  bool acquire(ActiveRun& run);
  void drive(ActiveRun& run, const Sample& sample);
  void rest_output();
  bool is_sweeping(const ActiveRun& run) const;
  void poll_sweep(ActiveRun& run);
  void release(ActiveRun& run);
  void pause(ActiveRun& run, const Event& why);
  void finish(ActiveRun& run, RunState state, const std::string& reason);
  // channel_pace.cpp: when to read, and the samples that the cycler logs in between.
  double lease_s() const;
  double standard_period_s() const;
  double sample_period_s() const;
  bool is_in_step() const;
  double rest_of_period_s(double period_s) const;
  double next_wake_s(double now_s) const;
  void plan_log();
  Verdict take_logged(const Sample& latest);

  // channel_inputs.cpp: the BMS, meters and thermometers.
  Sample sample_from(const CyclerReading& reading, double now_s);
  bool has_temperature() const;
  std::vector<Sample> take_metered(const Sample& from_cycler);
  Verdict obstacle_to_sight(const Sample& sample) const;
  Verdict watch_sight(ActiveRun& run, double now_s);
  Verdict judge_inputs(const Sample& from_cycler, const std::vector<Sample>& metered);
  void tell_bms(double now_s);
  void watch_withholding(ActiveRun& run, double time_s);
  NamedValues signal_values() const;
  NamedValues cell_values() const;
  double outside_signal(int64_t run_id, const std::string& signal) const;
  void record_signals(ActiveRun& run, double time_s, bool at_once);

  // channel_safety.cpp: faults, lost links and the way back from them.
  Verdict judge(const Sample& sample, const std::vector<Sample>& metered, const CyclerReading& reading);
  Verdict check_always(const Sample& sample);
  void watch_without_cycler(double now_s);
  void trip(Fault fault);
  void switch_off();
  void on_device_error(const DeviceError& error);
  void account_for_gap(ActiveRun& run, const CyclerReading* found, double now_s);
  void watch_outage(ActiveRun& run, double now_s);
  bool may_resume(ActiveRun& run, const Sample& sample);
  void remember(const Sample& sample);

  // channel_commands.cpp
  void take_commands();
  void switch_off_between_samples();
  std::string obey(Command& command);
  std::string obey(Command& command, ActiveRun& run);
  std::string resume(ActiveRun& run, const std::string& asker);
  std::string clear_fault(const std::string& asker);
  void adopt(std::shared_ptr<ActiveRun> run);
  void confirm_cell(const ActiveRun& run);
  void guard_cell_of(const ActiveRun& run);

  // channel_records.cpp
  void log(const std::optional<Event>& event);
  void count_reading(double now_s);
  void hand_over(ActiveRun* run);
  void publish();
  std::string queue_reason(const ActiveRun& run) const;

  const ChannelWiring wiring_;
  const RackServices& services_;
  CyclerPort port_;
  LinkWatch link_;
  Guard guard_;
  std::optional<PackGuard> pack_guard_;
  Verdict fault_;
  std::deque<std::shared_ptr<ActiveRun>> runs_;

  Metering metering_;
  double metered_until_s_ = -kUnlimited;  ///< A meter's values from before this are of no more use.
  BmsReading bms_;
  std::string bms_warning_;
  BmsDemand demand_ = BmsDemand::idle;
  double demanded_since_s_ = kUnknown;
  double demand_until_s_ = -kUnlimited;
  Verdict obstacle_;       ///< What keeps the cell out of sight in the latest sample, as the fault that it may become.
  bool in_sight_ = false;  ///< The cell has been, since the run last started or came back.
  double hidden_since_s_ = kUnknown;

  std::string connected_cell_;  ///< As far as anyone has said; empty if nobody has.
  bool ever_connected_ = false;
  int failed_reads_ = 0;
  int64_t readings_ = 0;
  int64_t missed_readings_ = 0;
  bool alarmed_about_output_ = false;
  bool alarmed_about_current_ = false;
  bool alarmed_about_rise_ = false;
  bool shut_down_ = false;
  bool state_changed_ = false;
  bool sensor_is_silent_ = false;
  bool temperature_is_invalid_ = false;
  double sampled_at_s_ = kUnknown;
  double due_s_ = kUnlimited;
  double handed_over_at_s_ = -kUnlimited;
  std::deque<Sample> recent_;  ///< On the monotonic clock, for the record of a fault.
  double fault_at_s_ = kUnknown;
  Batch own_records_;  ///< What is not part of a run.

  mutable PriorityMutex mutex_;
  std::vector<Command> commands_;
  std::atomic<bool> has_commands_ = false;
  ChannelStatus status_;
};

}  // namespace cellbench
