#include "daemon/fleet/mqtt_link.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>

#include <fstream>

#include "core/clock.h"
#include "daemon/access/secrets.h"

namespace cellbench {
namespace {

constexpr int kAtLeastOnce = 1;
/// A broker publishes the will after one and a half times this much silence.
constexpr int kKeepAliveS = 20;
constexpr double kLongestSilenceS = 20;

mosquitto* new_client(const std::string& id, void* owner) {
  static const int started = mosquitto_lib_init();
  mosquitto* client = started == MOSQ_ERR_SUCCESS ? mosquitto_new(id.c_str(), /*clean_session=*/true, owner) : nullptr;
  if (client == nullptr) throw MqttError("libmosquitto cannot start");
  return client;
}

const char* or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

std::string describe_reason(int code) {
  return code >= MQTT_RC_UNSPECIFIED ? mosquitto_reason_string(code) : mosquitto_connack_string(code);
}

}  // namespace

MqttLink::MqttLink(const MqttSettings& settings, const MqttMessage& will)
    : prefix_(settings.topic + "/"),
      heard_at_s_(SystemClock().monotonic_s()),
      client_(new_client(settings.topic, this), mosquitto_destroy) {
  mosquitto* client = client_.get();
  listen_to_client();
  require(mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                               settings.is_version_5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311));
  require(mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1));
  require(mosquitto_will_set(client, (prefix_ + will.topic).c_str(), static_cast<int>(will.payload.size()),
                             will.payload.data(), kAtLeastOnce, will.is_retained));
  set_credentials(settings);
  require(mosquitto_connect_async(client, settings.broker.host.c_str(), settings.broker.port, kKeepAliveS));
}

void MqttLink::listen_to_client() {
  mosquitto_connect_callback_set(client_.get(), [](mosquitto*, void* owner, int reason) {
    MqttLink& link = *static_cast<MqttLink*>(owner);
    link.is_accepted_ = reason == 0;
    if (reason != 0) link.refusal_ = "the broker refuses the connection: " + describe_reason(reason);
  });
  mosquitto_publish_v5_callback_set(client_.get(),
                                    [](mosquitto*, void* owner, int, int reason, const mosquitto_property*) {
                                      MqttLink& link = *static_cast<MqttLink*>(owner);
                                      link.heard_at_s_ = SystemClock().monotonic_s();
                                      if (reason >= MQTT_RC_UNSPECIFIED) {
                                        link.refusal_ = "the broker refuses a message: " + describe_reason(reason);
                                      } else if (link.unacknowledged_ > 0) {
                                        --link.unacknowledged_;
                                      }
                                    });
  // Only the log says what is wrong with a certificate.
  mosquitto_log_callback_set(client_.get(), [](mosquitto*, void* owner, int level, const char* text) {
    std::string& logged = static_cast<MqttLink*>(owner)->logged_error_;
    if (level == MOSQ_LOG_ERR && logged.empty()) logged = text;
  });
}

/// Files are read for each connection, so a renewed one needs no restart.
void MqttLink::set_credentials(const MqttSettings& settings) {
  for (const std::string& file : {settings.password_file, settings.ca_file, settings.cert_file, settings.key_file}) {
    if (!file.empty() && !std::ifstream(file)) throw MqttError("cannot read " + file);
  }
  const std::string password = settings.password_file.empty() ? "" : read_password_file(settings.password_file);
  require(mosquitto_username_pw_set(client_.get(), or_null(settings.user), or_null(password)));
  if (!settings.uses_tls) return;
  // Or OpenSSL would ask for a passphrase at the terminal, where nobody is.
  const auto no_passphrase = [](char*, int, int, void*) { return 0; };
  require(mosquitto_tls_set(client_.get(), or_null(settings.ca_file),
                            settings.ca_file.empty() ? "/etc/ssl/certs" : nullptr, or_null(settings.cert_file),
                            or_null(settings.key_file), no_passphrase));
}

void MqttLink::require(int result) const {
  if (!refusal_.empty()) throw MqttError(refusal_);
  if (result == MOSQ_ERR_SUCCESS) return;
  throw MqttError(!logged_error_.empty() ? logged_error_ : mosquitto_strerror(result));
}

void MqttLink::send(const std::vector<MqttMessage>& messages) {
  if (is_settled()) heard_at_s_ = SystemClock().monotonic_s();
  for (const MqttMessage& message : messages) {
    ++unacknowledged_;
    require(mosquitto_publish(client_.get(), nullptr, (prefix_ + message.topic).c_str(),
                              static_cast<int>(message.payload.size()), message.payload.data(), kAtLeastOnce,
                              message.is_retained));
  }
}

void MqttLink::work(double patience_s) {
  require(mosquitto_loop(client_.get(), static_cast<int>(1000 * patience_s), 1));
  if (!is_settled() && SystemClock().monotonic_s() - heard_at_s_ > kLongestSilenceS)
    throw MqttError(!logged_error_.empty() ? logged_error_ : "the broker does not answer");
}

void MqttLink::close() { mosquitto_disconnect(client_.get()); }

}  // namespace cellbench
