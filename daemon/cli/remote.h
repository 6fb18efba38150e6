#pragma once

#include <nlohmann/json_fwd.hpp>
#include <stdexcept>

#include "daemon/alerts/transfer.h"
#include "daemon/cli/flags.h"

namespace cellbench {

/// How to reach a running daemon: through its data folder, or by address and token.
struct RemoteFlags {
  std::string data;
  std::string url;
  std::string token_file;
  std::string ca_file;

  void declare(Subcommand command);
};

/// No answer came, so what was asked for may or may not have been done.
struct NoAnswer : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A running daemon's API. A refusal of the input or the token throws InputError, and any other std::runtime_error.
class Remote {
 public:
  // What a daemon leaves in its data folder.
  static constexpr const char* kUrlFile = "daemon.url";
  static constexpr const char* kPublicKeyFile = "daemon.pub";

  explicit Remote(const RemoteFlags& flags);

  /// For a path.
  static std::string escaped(const std::string& text);

  /// Paths are below /api/v1.
  nlohmann::json get(const std::string& path) const;
  nlohmann::json post(const std::string& path, const nlohmann::json& body,
                      const std::string& idempotency_key = {}) const;
  nlohmann::json upload(const std::string& path, const std::string& text) const;
  /// Passes on each server-sent event, until `on_event` returns false or the stream ends.
  void listen(const std::string& path,
              const std::function<bool(const std::string& name, const nlohmann::json& data)>& on_event) const;

 private:
  HttpExchange exchange_for(const std::string& path) const;
  void require_success(const TransferResult& result) const;
  nlohmann::json reply_to(const HttpExchange& exchange) const;

  std::string url_;
  std::string token_;
  std::string ca_file_;
  std::string public_key_file_;
};

}  // namespace cellbench
