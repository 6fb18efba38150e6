// Outgoing requests, through libcurl. Each blocks for a bounded time.
#pragma once

#include <atomic>
#include <string>

#include "daemon/alerts/settings.h"

namespace cellbench {

struct TransferResult {
  std::string error;  ///< Empty on success, which for HTTP means a 2xx status.
  std::string body;
};

/// A GET if `json` is empty, else a POST. Setting `cancelled` ends it early.
TransferResult send_http(const std::string& url, const std::string& json, const std::string& bearer_token = {},
                         const std::atomic<bool>* cancelled = nullptr);

TransferResult send_mail(const AlertSettings& settings, const std::string& subject, const std::string& text,
                         double utc_s, const std::atomic<bool>* cancelled = nullptr);

}  // namespace cellbench
