#include "daemon/fleet/settings.h"

#include <mosquitto.h>

#include "core/document.h"
#include "core/text.h"

namespace cellbench {
namespace {

constexpr size_t kLongestTopic = 200;

void read_broker(const Node& node, MqttSettings& settings) {
  std::string_view url = trim(node.as_text());
  settings.uses_tls = lower(url).starts_with("mqtts://");
  if (!settings.uses_tls && !lower(url).starts_with("mqtt://")) node.fail("this must start with mqtts:// or mqtt://");
  url.remove_prefix(url.find("//") + 2);
  if (url.ends_with('/')) url.remove_suffix(1);
  if (url.find_first_of("/@") != std::string_view::npos)
    node.fail("a broker is only a host and a port", "Give the rest as \"topic\", \"user\" and \"password_file\".");
  settings.broker = parse_address(std::string(url), settings.uses_tls ? 8883 : 1883, node.place);
}

std::string read_topic(const Node& node) {
  std::string topic(trim(node.as_text()));
  while (topic.ends_with('/')) topic.pop_back();
  if (topic.empty() || topic.size() > kLongestTopic || topic.starts_with('$') ||
      topic.find_first_of("+#") != std::string::npos ||
      mosquitto_validate_utf8(topic.data(), static_cast<int>(topic.size())) != MOSQ_ERR_SUCCESS) {
    node.fail("a topic has 1 to 200 bytes of text, with no + or #, and no $ at its start",
              "Give each rack its own, such as \"cellbench/rack-1\".");
  }
  return topic;
}

}  // namespace

MqttSettings read_mqtt_settings(const Node& node) {
  Fields fields(node);
  MqttSettings settings;
  read_broker(fields.required("broker"), settings);
  settings.topic = read_topic(fields.required("topic"));
  if (const Node* version = fields.optional("version")) settings.is_version_5 = version->as_choice({"5", "3.1.1"}) == 0;
  settings.user = fields.text("user");
  if (const Node* file = fields.optional("password_file")) settings.password_file = file->as_path();
  if (const Node* file = fields.optional("ca_file")) settings.ca_file = file->as_path();
  if (const Node* file = fields.optional("cert_file")) settings.cert_file = file->as_path();
  if (const Node* file = fields.optional("key_file")) settings.key_file = file->as_path();
  settings.publishes_samples = fields.flag("samples", true);
  settings.sample_period_s = fields.number("sample_period_s", settings.sample_period_s, 0.1, 86400);
  fields.finish();
  if (settings.cert_file.empty() != settings.key_file.empty()) node.fail("give both \"cert_file\" and \"key_file\"");
  if (!settings.password_file.empty() && settings.user.empty()) node.fail("a \"password_file\" needs a \"user\"");
  if (!settings.uses_tls && !(settings.ca_file + settings.cert_file).empty())
    node.fail("certificates are of no use without TLS", "Start \"broker\" with mqtts://.");
  return settings;
}

}  // namespace cellbench
