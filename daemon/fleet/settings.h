#pragma once

#include <string>

#include "core/address.h"

namespace cellbench {

struct Node;

struct MqttSettings {
  Address broker;  ///< Its host is empty if the rack publishes nothing.
  bool uses_tls = false;
  bool is_version_5 = true;
  std::string topic;  ///< Every topic of this rack lies below it.
  std::string user;
  std::string password_file;
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
  double sample_period_s = 10;
  bool publishes_samples = true;

  explicit operator bool() const { return !broker.host.empty(); }
};

MqttSettings read_mqtt_settings(const Node& node);

}  // namespace cellbench
