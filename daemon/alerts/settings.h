#pragma once

#include <string>
#include <vector>

namespace cellbench {

struct Node;

struct AlertSettings {
  std::string webhook_url;

  std::string mail_server;  ///< smtp:// or smtps://
  std::string mail_from;
  std::vector<std::string> mail_to;
  std::string mail_user;
  std::string mail_password_file;
  bool mail_requires_tls = true;

  std::string heartbeat_url;
  double heartbeat_period_s = 60;

  /// "webhook" and "email", as far as they are set up.
  std::vector<std::string> targets() const;
};

AlertSettings read_alert_settings(const Node& node);
/// One e-mail address, or a list.
std::vector<std::string> read_recipients(const Node& node);

}  // namespace cellbench
