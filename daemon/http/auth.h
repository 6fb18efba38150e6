#pragma once

#include <filesystem>

#include "daemon/http/message.h"

namespace cellbench {

/// Who may use the API: the holder of the admin token, or of a cookie got with it.
class Auth {
 public:
  static constexpr const char* kTokenFile = "admin.token";

  /// Writes a new token, for the owner's eyes only, if the folder has none.
  explicit Auth(const std::filesystem::path& folder);

  const std::string& token() const { return token_; }
  bool is_token(const std::string& candidate) const;
  /// Throws HttpError unless the request is signed in.
  void require(const Request& request) const;

  /// Values for Set-Cookie. The cookie is signed rather than remembered, so it outlives a restart; a new token ends it.
  std::string sign_in_cookie() const;
  std::string sign_out_cookie() const;

 private:
  std::string signature(const std::string& text) const;
  std::string cookie_name() const;
  bool has_valid_cookie(const Request& request) const;

  std::string token_;
};

}  // namespace cellbench
