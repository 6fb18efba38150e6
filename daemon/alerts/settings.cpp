#include "daemon/alerts/settings.h"

#include <algorithm>

#include "core/document.h"
#include "core/text.h"

namespace cellbench {
namespace {

/// As many as SMTP promises to take.
constexpr size_t kMostRecipients = 100;

/// Nothing that could end a header line, or start another, is let through.
std::string single_word(const Node& node, const char* what) {
  std::string text(trim(node.as_text()));
  const auto unfit = [](unsigned char c) { return c <= ' ' || c == 127 || c == '<' || c == '>'; };
  if (text.empty() || std::any_of(text.begin(), text.end(), unfit)) node.fail(std::string("this is not ") + what);
  return text;
}

std::string url(const Node& node, const std::string& scheme) {
  std::string text = single_word(node, "a URL");
  if (!lower(text).starts_with(scheme + "://") && !lower(text).starts_with(scheme + "s://")) {
    node.fail("this must start with " + scheme + ":// or " + scheme + "s://");
  }
  return text;
}

std::string mailbox(const Node& node) {
  std::string text = single_word(node, "a plain e-mail address");
  if (text.find('@') == std::string::npos) node.fail("this is not an e-mail address");
  return text;
}

void read_mail(const Node& node, AlertSettings& settings) {
  Fields fields(node);
  settings.mail_server = url(fields.required("server"), "smtp");
  settings.mail_from = mailbox(fields.required("from"));
  settings.mail_to = read_recipients(fields.required("to"));
  settings.mail_user = fields.text("user");
  if (const Node* file = fields.optional("password_file")) settings.mail_password_file = file->as_path();
  settings.mail_requires_tls = fields.flag("require_tls", true);
  fields.finish();
}

}  // namespace

std::vector<std::string> read_recipients(const Node& node) {
  std::vector<std::string> recipients;
  for (const Node& one : node.is_list() ? node.children : std::vector<Node>{node}) recipients.push_back(mailbox(one));
  if (recipients.empty()) node.fail("the list is empty");
  if (recipients.size() > kMostRecipients)
    node.fail("the list has more than " + std::to_string(kMostRecipients) + " addresses");
  return recipients;
}

std::vector<std::string> AlertSettings::targets() const {
  std::vector<std::string> names;
  if (!webhook_url.empty()) names.emplace_back("webhook");
  if (!mail_server.empty()) names.emplace_back("email");
  return names;
}

AlertSettings read_alert_settings(const Node& node) {
  Fields fields(node);
  AlertSettings settings;
  if (const Node* webhook = fields.optional("webhook")) settings.webhook_url = url(*webhook, "http");
  if (const Node* mail = fields.optional("email")) read_mail(*mail, settings);
  if (const Node* heartbeat = fields.optional("heartbeat")) settings.heartbeat_url = url(*heartbeat, "http");
  settings.heartbeat_period_s = fields.number("heartbeat_period_s", settings.heartbeat_period_s, 1, 86400);
  fields.finish();
  return settings;
}

}  // namespace cellbench
