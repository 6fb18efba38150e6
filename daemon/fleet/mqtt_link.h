#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "daemon/fleet/settings.h"

struct mosquitto;

namespace cellbench {

struct MqttMessage {
  std::string topic;  ///< Below the rack's.
  std::string payload;
  bool is_retained = false;
};

struct MqttError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One connection to a broker, through libmosquitto. Calls block only to look up the host's name, or for the time that
/// they are given. After an MqttError it is of no more use.
class MqttLink {
 public:
  /// Begins to connect. The broker publishes `will` if the connection ends other than by `close`.
  MqttLink(const MqttSettings& settings, const MqttMessage& will);
  MqttLink(const MqttLink&) = delete;
  MqttLink& operator=(const MqttLink&) = delete;

  /// At least once, and in order.
  void send(const std::vector<MqttMessage>& messages);
  /// Reads and writes, waiting at most this long for the broker.
  void work(double patience_s);
  /// The broker has accepted the connection, and acknowledged all that was sent.
  bool is_settled() const { return is_accepted_ && unacknowledged_ == 0; }
  void close();

 private:
  void require(int result) const;
  void listen_to_client();
  void set_credentials(const MqttSettings& settings);

  std::string prefix_;
  bool is_accepted_ = false;
  size_t unacknowledged_ = 0;
  double heard_at_s_;
  std::string refusal_;
  std::string logged_error_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

}  // namespace cellbench
