#pragma once

#include "daemon/bench/bench.h"
#include "daemon/fleet/backlog.h"
#include "daemon/runtime/backoff.h"

namespace cellbench {

/// Tells an MQTT broker how the rack stands and what it has recorded. It takes no commands, and nothing waits for it.
class MqttPublisher final : public Task {
 public:
  MqttPublisher(MqttSettings settings, Bench& bench);

  double tick(double now_s) override;
  /// Sends what it can in a moment, and says that the rack has stopped.
  void on_stop() override;

  /// For any thread.
  bool is_connected() const { return is_connected_; }

 private:
  MqttMessage status(bool is_online, const char* reason) const;
  std::vector<MqttMessage> changed_states();
  /// Returns how many it has sent.
  size_t send_more();
  void on_acknowledged();
  void on_failure(const std::string& error);
  void save();

  const MqttSettings settings_;
  Bench& bench_;
  std::optional<MqttLink> link_;
  MqttBacklog acknowledged_;
  std::optional<MqttBacklog> sent_;
  std::map<std::string, std::string> states_;  ///< As last sent on this connection, by channel.
  Backoff backoff_{1, 30};
  double next_look_s_ = 0;
  double next_save_s_ = 0;
  std::string saved_;
  bool is_announced_ = false;
  bool is_failing_ = false;
  std::atomic<bool> is_connected_ = false;
};

}  // namespace cellbench
