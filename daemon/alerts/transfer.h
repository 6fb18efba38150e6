// Outgoing requests, through libcurl. None waits long for a silent server.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "daemon/alerts/settings.h"

namespace cellbench {

struct TransferResult {
  std::string error;  ///< Empty on success, which for HTTP means a 2xx status.
  std::string body;
  long status = 0;
};

struct HttpExchange {
  std::string url;
  std::string json;  ///< A GET if it is empty, else a POST.
  std::vector<std::string> headers;
  std::string ca_file;
  std::string public_key_file;  ///< Trust the server that has this key, whatever its name.
  long patience_s = 15;         ///< For all of it, or with `on_piece` for each piece.
  size_t longest_reply = 65536;
  /// Takes a successful reply as it comes, and returns false to hang up.
  std::function<bool(std::string_view)> on_piece;
};

/// Setting `cancelled` ends it early.
TransferResult send_http(const HttpExchange& exchange, const std::atomic<bool>* cancelled = nullptr);

TransferResult send_mail(const AlertSettings& settings, const std::string& subject, const std::string& text,
                         double utc_s, const std::atomic<bool>* cancelled = nullptr);

}  // namespace cellbench
