#include "daemon/fleet/publisher.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

constexpr size_t kMessagesAtOnce = 500;
constexpr double kLookPeriodS = 1;
/// After a crash, what was sent since the last save is sent again.
constexpr double kSavePeriodS = 5;
constexpr double kPatienceS = 0.1;
constexpr double kPatienceAtStopS = 2;

Json state_of(const ChannelStatus& channel) {
  const bool has_step = channel.step.number > 0;
  return {{"state", channel.state},
          {"simulated", channel.simulated},
          {"run_id", channel.runs.empty() ? Json() : Json(channel.runs[0].id)},
          {"run_name", channel.run_name},
          {"waiting_for", channel.runs.empty() ? "" : channel.runs[0].waiting_for},
          {"cell", channel.cell},
          {"cell_id", channel.cell_id},
          {"cycle", has_step ? Json(channel.step.cycle) : Json()},
          {"step", has_step ? Json(channel.step.text) : Json()},
          {"fault", channel.fault ? Json(channel.fault->message) : Json()},
          {"link_error", channel.link_error}};
}

}  // namespace

MqttPublisher::MqttPublisher(MqttSettings settings, Bench& bench)
    : settings_(std::move(settings)), bench_(bench), acknowledged_(bench.store().read([&](Database& database) {
        return MqttBacklog::restore(database, bench.clock().utc_s());
      })) {
  save();
}

MqttMessage MqttPublisher::status(bool is_online, const char* reason) const {
  return {"status",
          to_text({{"format", 1},
                   {"online", is_online},
                   {"reason", reason},
                   {"rack", bench_.name()},
                   {"version", software_version()}}),
          true};
}

std::vector<MqttMessage> MqttPublisher::changed_states() {
  std::vector<MqttMessage> messages;
  for (const Channel& channel : bench_.rack().channels()) {
    Json state = state_of(channel.status());
    const std::string text = to_text(state);
    if (std::exchange(states_[channel.name()], text) == text) continue;
    state["utc_s"] = bench_.clock().utc_s();
    messages.push_back({"channels/" + channel.name() + "/state", to_text(state), true});
  }
  return messages;
}

size_t MqttPublisher::send_more() {
  link_.value().send(changed_states());
  MqttBacklog moved = acknowledged_;
  std::vector<MqttMessage> messages;
  try {
    messages =
        bench_.store().read([&](Database& database) { return moved.take(database, settings_, kMessagesAtOnce); });
  } catch (const StoreError&) {
    // The journal reports the store's trouble, and states can go on without it.
    return 0;
  }
  link_.value().send(messages);
  sent_ = std::move(moved);
  return messages.size();
}

void MqttPublisher::on_acknowledged() {
  acknowledged_ = std::exchange(sent_, std::nullopt).value();
  is_connected_ = true;
  backoff_.succeeded();
  if (std::exchange(is_failing_, false))
    bench_.journal().log({"mqtt_back", "the MQTT broker answers again, and is sent what it has missed"});
}

void MqttPublisher::on_failure(const std::string& error) {
  link_.reset();
  sent_.reset();
  states_.clear();
  is_announced_ = false;
  is_connected_ = false;
  next_look_s_ = 0;
  backoff_.failed(bench_.clock().monotonic_s());
  if (std::exchange(is_failing_, true)) return;
  bench_.journal().log(
      {"mqtt_failed",
       fmt::format("nothing can be published to {} ({}); records wait in the database", settings_.broker.text(), error),
       Severity::warning});
}

void MqttPublisher::save() {
  auto state = acknowledged_.save();
  if (std::exchange(saved_, state.second) != state.second) bench_.journal().submit({.states = {std::move(state)}});
}

double MqttPublisher::tick(double now_s) {
  if (now_s >= next_save_s_ && bench_.journal().obstacle().empty()) {
    next_save_s_ = now_s + kSavePeriodS;
    save();
  }
  try {
    if (!link_) link_.emplace(settings_, status(false, "lost"));
    link_->work(link_->is_settled() && now_s >= next_look_s_ ? 0 : kPatienceS);
    if (!link_->is_settled()) return now_s;
    if (!std::exchange(is_announced_, true)) {
      // By itself: a broker that refuses it hangs up, and a further write would fail before the reason was read.
      link_->send({status(true, "")});
      return now_s;
    }
    if (sent_) on_acknowledged();
    if (now_s >= next_look_s_ && send_more() < kMessagesAtOnce) next_look_s_ = now_s + kLookPeriodS;
    return now_s;
  } catch (const std::exception& error) {
    on_failure(error.what());
    return backoff_.next_s();
  }
}

void MqttPublisher::on_stop() {
  const double end_s = bench_.clock().monotonic_s() + kPatienceAtStopS;
  const auto settle = [&](MqttLink& link) {
    while (!link.is_settled() && bench_.clock().monotonic_s() < end_s) link.work(kPatienceS);
    if (link.is_settled() && sent_) on_acknowledged();
    return link.is_settled();
  };
  try {
    if (link_ && settle(*link_)) {
      send_more();
      link_->send({status(false, "stopped")});
      if (settle(*link_)) link_->close();
    }
  } catch (const std::exception&) {
    // The will speaks for the rack, and the rest is sent after the next start.
  }
  link_.reset();
  save();
}

}  // namespace cellbench
