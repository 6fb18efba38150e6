#include "tests/simulation/campaign.h"

#include <fmt/format.h>

#include "daemon/bench/bench.h"

namespace cellbench {
namespace {

constexpr double kOperatorRoundS = 90;
/// Long enough for any consequence of a trouble to have been stored.
constexpr double kAftermathS = 2500;

class OneThread final : public Executor {
 public:
  explicit OneThread(const Clock& clock) : loop(clock) {}
  void add(const std::string& /*lane*/, Task& task) override { loop.add(task); }
  Loop loop;
};

/// Everything that dies with the process.
struct Process {
  Process(Lab& lab, const RackConfig& rack, const HostClock& clock, Journal::Options journal)
      : devices(rack, clock, lab.world, lab.device_maker()),
        store({.folder = "/data", .vfs = MemoryDisk::kName}),
        executor(clock),
        bench(rack, devices, store, clock, executor, {std::move(journal)}) {}

  Devices devices;
  Store store;
  OneThread executor;
  Bench bench;
};

class Campaign {
 public:
  Campaign(const Scenario& scenario, uint64_t seed, TroubleCounts& counts, bool verbose)
      : scenario_(scenario), random_{seed}, counts_(counts), verbose_(verbose), witness_(lab_, scenario) {
    lab_.on_chamber_set = [this](const std::string& chamber, double target_c) {
      witness_.on_chamber_set(chamber, target_c);
    };
    for (const ChannelConfig& channel : scenario.rack.channels) {
      lab_.world.slots[channel.name].cell.emplace(scenario.cell, random_.next(), kSimRoomC);
    }
  }

  std::vector<Outline> run(const std::vector<Outline>& undisturbed) {
    boot();
    for (size_t i = 0; i < scenario_.protocols.size(); ++i) {
      process_->bench.submit({scenario_.rack.channels[i].name,
                              parse_document(scenario_.protocols[i], "the scenario"),
                              {.cell = scenario_.cell}});
    }
    double next_trouble_s = undisturbed.empty() ? kUnlimited : trouble_interval_s();
    double next_round_s = kOperatorRoundS;
    while (!process_ || lab_.disk.full || !all_completed()) {
      if (lab_.now_s() > scenario_.deadline_s) throw Violation("the runs did not finish: " + describe_channels());
      // Out of step with the daemon's own periods, so that troubles strike at every point of them.
      run_for(scenario_.sample_period_s * random_.uniform(0.5, 1));
      apply_defects();
      witness_.watch(process_ != nullptr);
      if (!process_ && lab_.now_s() >= restart_at_s_ && !lab_.disk.full) restart();
      if (process_ && lab_.now_s() >= next_round_s) {
        next_round_s = lab_.now_s() + kOperatorRoundS;
        operator_round();
      }
      if (process_ && lab_.now_s() >= next_trouble_s && lab_.now_s() < scenario_.trouble_until_s) {
        next_trouble_s = lab_.now_s() + trouble_interval_s();
        inject();
      }
    }
    lab_.disk.operations_left = -1;
    process_->bench.analyst().catch_up();
    witness_.check_results(process_->store, undisturbed);
    std::vector<Outline> outlines;
    for (int64_t id = 1; id <= std::ssize(witness_.runs); ++id) {
      outlines.push_back(process_->store.read([&](Database& database) { return outline_of(database, id); }));
    }
    return outlines;
  }

 private:
  double trouble_interval_s() { return -scenario_.mean_trouble_interval_s * std::log(1 - random_.uniform()); }
  /// Mostly short, sometimes longer than the daemon may resume after.
  double outage_s() {
    return random_.uniform() < 0.1 ? random_.uniform(600, 900) : random_.uniform(0.2, 12) * scenario_.sample_period_s;
  }

  void note(const std::string& trouble, const std::string& where = {}) {
    ++counts_[trouble];
    if (verbose_) fmt::print("{:9.2f} >>> {} {}\n", lab_.now_s(), trouble, where);
  }

  bool all_completed() const {
    return std::all_of(witness_.runs.begin(), witness_.runs.end(),
                       [](const auto& run) { return run.state == RunState::completed; });
  }

  std::string describe_channels() {
    std::string text;
    if (!process_) return "the daemon is down";
    for (const Channel& channel : process_->bench.rack().channels()) {
      const ChannelStatus status = channel.status();
      text += fmt::format("{} is {} {}; ", status.name, status.state,
                          status.runs.empty() ? "" : status.runs[0].waiting_for);
    }
    return text;
  }

  void boot() {
    process_ = std::make_unique<Process>(
        lab_, scenario_.rack, host_clock_,
        Journal::Options{.commit_period_s = scenario_.commit_period_s,
                         .free_bytes = [this] { return lab_.now_s() < low_space_until_s_ ? 1e6 : 1e12; }});
    Journal& journal = process_->bench.journal();
    journal.on_committed = [this, notify = journal.on_committed](const Batch& batch) {
      notify(batch);
      for (const LoggedEvent& e : batch.events) {
        if (verbose_) fmt::print("{:9.2f} {} {}: {}\n", lab_.now_s(), batch.source, e.event.kind, e.event.message);
      }
      witness_.on_commit(batch);
    };
  }

  void run_for(double duration_s) {
    const double end_s = lab_.now_s() + duration_s;
    lab_.disk.full = lab_.now_s() < disk_full_until_s_;
    while (process_) {
      const double next_s = process_->executor.loop.run_next();
      if (lab_.disk.dead()) die();
      if (next_s + host_clock_.booted_at_s > end_s) break;
      // Rounding in the change of time base must not leave the clock just short of the deadline.
      if (next_s > host_clock_.monotonic_s()) lab_.clock.advance_to(next_s + host_clock_.booted_at_s + 1e-9);
    }
    lab_.clock.advance_to(end_s);
  }

  void allow(double Witness::Run::*until_s, double duration_s = 0) {
    for (Witness::Run& run : witness_.runs)
      run.*until_s = std::max(run.*until_s, lab_.now_s() + duration_s + kAftermathS);
  }

  void die() {
    process_.reset();
    const bool jump_is_unsaved = lab_.now_s() - clock_jumped_at_s_ < 3 * scenario_.commit_period_s + 1000;
    if (power_cut_ && jump_is_unsaved) allow(&Witness::Run::may_pause_until_s, 1000);
    const double down_s = outage_s();
    restart_at_s_ = lab_.now_s() + down_s;
    if (down_s > 300) allow(&Witness::Run::may_pause_until_s, down_s);
    const double unsaved_s =
        2 * scenario_.commit_period_s +
        (lab_.now_s() <= disk_full_until_s_ + scenario_.commit_period_s ? lab_.now_s() - disk_full_since_s_ : 0);
    for (Witness::Run& run : witness_.runs) run.unaccounted_s += unsaved_s + 5 * scenario_.sample_period_s;
  }

  void restart() {
    lab_.disk.restart(power_cut_, random_);
    if (power_cut_) host_clock_.booted_at_s = lab_.now_s();
    if (power_cut_ && random_.uniform() < 0.15) jump_clock();
    boot();
    process_->store.read([&](Database& database) { witness_.check_nothing_was_lost(database); });
    for (Witness::Run& run : witness_.runs) run.committed_at_s = lab_.now_s();
  }

  void jump_clock() {
    note("clock jump");
    host_clock_.utc_offset_s += random_.uniform(-4000, 4000);
    // Only across a reboot has the daemon nothing but the wall clock to go by.
    clock_jumped_at_s_ = lab_.now_s();
    if (!process_) allow(&Witness::Run::may_pause_until_s);
  }

  void crash() {
    if (lab_.now_s() > disk_full_until_s_ + 2 * scenario_.commit_period_s) witness_.check_backlog();
    const double how = random_.uniform();
    power_cut_ = how < 0.5;
    note(power_cut_ ? "power cut" : how < 0.85 ? "kill" : "clean stop");

    if (how >= 0.85) {
      process_->bench.rack().shut_down();
      process_->bench.save_and_close();
    }
    // Now, or in the middle of the next commit.
    lab_.disk.operations_left =
        how >= 0.85 || lab_.disk.full ? 0 : static_cast<long>(random_.next() % 2 * (random_.next() % 30));
    if (lab_.disk.dead()) die();
  }

  void inject() {
    const size_t index = random_.next() % witness_.runs.size();
    const ChannelConfig& channel = scenario_.rack.channels[index];
    const double now_s = lab_.now_s();
    const double kind = random_.uniform();
    if (kind < 0.35) return crash();
    if (kind < 0.42) return jump_clock();
    if (kind < 0.62) {
      const std::string names[] = {channel.name, channel.name, channel.name, channel.chamber.device, "meter", "mux"};
      const std::string& name = names[random_.next() % std::size(names)];
      const double down_s = outage_s();
      note("link fault", name);
      lab_.troubles[name].link_down_until_s = now_s + down_s;
      // A reply that is lost for long would keep feeding the watchdog, which no real link does.
      lab_.troubles[name].requests_arrive = down_s < 2 * scenario_.sample_period_s;
      witness_.runs[index].unaccounted_s += 6 * scenario_.sample_period_s;
      witness_.watch(true);
      if (down_s > 300) allow(&Witness::Run::may_pause_until_s, down_s);
    } else if (kind < 0.72) {
      const bool is_full = kind < 0.69;
      note(is_full ? "full disk" : "low disk");
      if (is_full && !lab_.disk.full) disk_full_since_s_ = now_s;
      (is_full ? disk_full_until_s_ : low_space_until_s_) = now_s + random_.uniform(1, 40) * scenario_.commit_period_s;
      allow(&Witness::Run::may_pause_until_s, 40 * scenario_.commit_period_s);
    } else if (kind < 0.8) {
      note("operator's pause", channel.name);
      process_->bench.command({.kind = Command::Kind::pause, .run_id = static_cast<int64_t>(index + 1)});
      witness_.runs[index].unaccounted_s += scenario_.sample_period_s;
    } else {
      const auto defect = static_cast<Defect>(1 + random_.next() % 6);
      const std::string& name = defect == Defect::dead_chamber ? channel.chamber.device : channel.name;
      note(defect <= Defect::reversed_leads ? "sensor fault" : "hardware fault",
           fmt::format("{} on {}", static_cast<int>(defect), name));
      lab_.troubles[name].defect = defect;
      lab_.troubles[name].defect_until_s = now_s + random_.uniform(5, 60) * scenario_.sample_period_s;
      allow(&Witness::Run::may_fault_until_s, 1000);
      allow(&Witness::Run::may_pause_until_s, 1000);
      witness_.runs[index].unaccounted_s += 10 * scenario_.sample_period_s;
    }
  }

  void apply_defects() {
    for (auto& [name, slot] : lab_.world.slots) {
      const Defect defect = lab_.defect_of(name);
      if (defect == Defect::none) continue;
      slot.advance_to(lab_.now_s());
      if (defect == Defect::runaway_current && slot.set_point.on()) {
        const double runaway_a = slot.cell->state().soc > 0.5 ? -3.5 : 3.5;
        slot.set_point = {Mode::current, runaway_a, 0, 5, 5, 5};
      }
      CellModel::State state = slot.cell->state();
      state.temperature_c = 70;
      if (defect == Defect::hot_cell) slot.cell->restore(state);
    }
    for (auto& [name, air] : lab_.world.chambers) {
      if (lab_.defect_of(name) == Defect::dead_chamber) air.temperature_c = kSimRoomC;
    }
  }

  void operator_round() {
    int64_t id = 0;
    for (Channel& channel : process_->bench.rack().channels()) {
      Witness::Run& run = witness_.runs[static_cast<size_t>(id++)];
      const std::string state = channel.status().state;
      if (state == "faulted") channel.post({.kind = Command::Kind::clear_fault});
      if (state != "paused") continue;
      ++run.resumes_in_flight;
      process_->bench.command({.kind = Command::Kind::resume, .run_id = id, .done = [&run](const std::string&) {
                                 --run.resumes_in_flight;
                               }});
    }
  }

  const Scenario& scenario_;
  Random random_;
  TroubleCounts& counts_;
  bool verbose_;
  Lab lab_;
  HostClock host_clock_{lab_};
  Witness witness_;
  std::unique_ptr<Process> process_;
  bool power_cut_ = false;
  double restart_at_s_ = 0;
  double disk_full_since_s_ = -kUnlimited;
  double disk_full_until_s_ = -kUnlimited;
  double low_space_until_s_ = -kUnlimited;
  double clock_jumped_at_s_ = -kUnlimited;
};

}  // namespace

std::vector<Outline> run_campaign(const Scenario& scenario, uint64_t seed, const std::vector<Outline>& undisturbed,
                                  TroubleCounts& counts, bool verbose) {
  return Campaign(scenario, seed, counts, verbose).run(undisturbed);
}

}  // namespace cellbench
