// What a channel stores, and what it shows to other threads.
#include "core/json_text.h"
#include "daemon/rack/channel.h"

namespace cellbench {

CELLBENCH_JSON(Fault, code, message, stops_chamber, utc_s)

void Channel::log(const std::optional<Event>& event) {
  if (!event) return;
  if (ActiveRun* run = current()) return run->log(*event);
  own_records_.events.push_back({*event, services_.clock.utc_s()});
  own_records_.urgent = true;
}

void Channel::count_reading(double now_s) {
  ++readings_;
  const double late_s = now_s - due_s_;
  if (late_s < 0 || !is_running() || !current()->engine.state().contiguous) return;
  services_.timing->readings.add(late_s);
  if (late_s >= port_.info().min_sample_period_s && !port_.is_logging())
    missed_readings_ += static_cast<int64_t>(late_s / sample_period_s());
}

void Channel::hand_over(ActiveRun* run) {
  Batch batch = run != nullptr ? run->hand_over() : Batch{};
  batch.source = name();
  CellHolder* holder = port_.simulated_cell();
  // With the run's records, so that a faulted run and its channel's latch are never stored one without the other.
  if (std::exchange(state_changed_, false) || (holder != nullptr && run != nullptr)) {
    JsonText state;
    state.add("format", 1).add("connected_cell", connected_cell_);
    if (fault_) state.add("fault", *fault_);
    if (holder != nullptr) state.add("simulated_cell", JsonText::Verbatim{holder->save()});
    batch.states.emplace_back(key_of(name()), state.finish());
  }
  if (run != nullptr || !batch.states.empty()) services_.sink.submit(std::move(batch));
  if (!own_records_.urgent || (run != nullptr && run != current())) return;
  own_records_.source = name();
  services_.sink.submit(std::exchange(own_records_, {}));
}

void Channel::restore(const std::string& saved) {
  if (saved.empty()) return;
  const Json state = Json::parse(saved);
  read_field(state, "connected_cell", connected_cell_);
  if (state.contains("fault")) {
    const Fault& fault = fault_.emplace(state["fault"].get<Fault>());
    if (fault.stops_chamber && wiring_.chamber != nullptr) wiring_.chamber->stop(name());
  }
  CellHolder* holder = port_.simulated_cell();
  if (holder != nullptr && state.contains("simulated_cell")) holder->restore(state["simulated_cell"]);
  publish();
}

std::string Channel::queue_reason(const ActiveRun& run) const {
  if (&run != current()) return "run " + std::to_string(current()->id) + " to end";
  if (fault_) return "the channel's fault to be cleared";
  if (services_.clock.utc_s() < run.start_at_utc_s) return "its start time, " + format_utc(run.start_at_utc_s);
  if (!link_.connected()) return "the cycler to answer";
  if (!port_.verified_off()) return "the output to be off";
  if (sensor_is_silent_) return "a temperature reading";
  if (wiring_.chamber != nullptr) {
    std::string objection = wiring_.chamber->objection_to(Climate::of(run.engine.program()));
    if (!objection.empty()) return objection;
  }
  const std::string obstacle = services_.sink.obstacle();
  return obstacle.empty() ? "" : "room to record: " + obstacle;
}

void Channel::publish() {
  ChannelStatus status{.name = name(),
                       .simulated = wiring_.simulated || wiring_.emulated,
                       .chamber = wiring_.config.chamber.device,
                       .instrument = port_.info(),
                       .ever_connected = ever_connected_,
                       .link_error = link_.error(),
                       .output_verified_off = link_.connected() && port_.verified_off(),
                       .output_may_be_on = port_.may_be_on(),
                       .fault = fault_,
                       .warnings = wiring_.warnings,
                       .readings = readings_,
                       .missed_readings = missed_readings_,
                       .signals = signal_values()};
  std::ranges::move(cell_values(), std::back_inserter(status.signals));
  const ActiveRun* run = current();
  status.state = fault_ ? "faulted" : run != nullptr ? name_of(run->state()) : link_.connected() ? "idle" : "offline";
  if (port_.info().watchdog == Watchdog::none) {
    status.warnings.emplace_back("no hardware watchdog: if this PC dies, the output stays on at its last set point");
  } else if (port_.info().watchdog == Watchdog::declared) {
    status.warnings.emplace_back("the hardware watchdog is declared in the rack file, and cannot be verified");
  }
  if (!has_temperature()) {
    status.warnings.emplace_back("no temperature sensor on the cell: its temperature limits cannot be enforced");
  }
  if (!recent_.empty()) {
    status.sample = recent_.back();
    status.sample_utc_s = services_.clock.utc_s() - (services_.clock.monotonic_s() - recent_.back().time_s);
    status.sample.time_s = run != nullptr && run->started ? run->time_s(recent_.back().time_s) : kUnknown;
  }
  for (const auto& queued : runs_) {
    status.runs.push_back(
        {queued->id, queued->state() == RunState::queued ? queue_reason(*queued) : queued->waiting_for});
  }
  if (run != nullptr) {
    status.run_name = run->name;
    status.cell = run->engine.program().cell.name;
    status.cell_id = run->cell_id;
    status.rated_ah = run->engine.program().cell.rated_ah;
  }
  if (run != nullptr && run->started) {
    const EngineState& state = run->engine.state();
    status.step = state.step;
    status.soc = run->engine.soc();
    const std::vector<Variable>& variables = run->engine.program().variables;
    for (size_t slot = 0; slot < variables.size(); ++slot) {
      if (variables[slot].name.find('@') != std::string::npos) continue;
      status.variables[variables[slot].name] = display(state.variables[slot], variables[slot].dimension).value;
    }
  }
  const std::lock_guard lock(mutex_);
  status_ = std::move(status);
}

ChannelStatus Channel::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

ChannelAbilities Channel::abilities() const {
  const ChannelStatus now = status();
  const CyclerInfo& info = now.instrument;
  const BmsReading bms = wiring_.bms != nullptr ? wiring_.bms->shape() : BmsReading{};
  ChannelAbilities abilities{
      .limits = wiring_.config.limits,
      .max_voltage_v = info.max_voltage_v,
      .max_charge_a = info.max_charge_a,
      .max_discharge_a = info.max_discharge_a,
      .max_power_w = info.max_power_w,
      .min_sample_period_s = info.min_sample_period_s,
      .min_record_period_s = wiring_.config.meter_period_s,
      .response_s = info.response_s,
      .has_temperature = wiring_.sensor != nullptr || info.has_temperature || known(bms.max_temperature_c),
      .has_bms = wiring_.bms != nullptr,
      .has_cell_voltages = known(bms.max_cell_v) || known(bms.min_cell_v),
      .has_chamber = wiring_.chamber != nullptr,
      .has_eis_meter = wiring_.eis != nullptr};
  if (wiring_.chamber != nullptr) {
    const ChamberInfo chamber = wiring_.chamber->status().info;
    abilities.min_chamber_c = chamber.min_c;
    abilities.max_chamber_c = chamber.max_c;
  }
  if (wiring_.eis != nullptr) {
    abilities.min_eis_hz = wiring_.eis->info().min_hz;
    abilities.max_eis_hz = wiring_.eis->info().max_hz;
    abilities.max_eis_voltage_v = wiring_.eis->info().max_voltage_v;
    abilities.max_eis_amplitude_a = wiring_.eis->info().max_amplitude_a;
  }
  for (const std::string& estimator : estimator_names()) {
    abilities.outside_signals.push_back("estimate." + expression_name(estimator));
  }
  abilities.outside_signals.emplace_back("estimate.fused");
  for (const auto& input : now.signals) abilities.outside_signals.push_back(input.first);
  return abilities;
}

}  // namespace cellbench
