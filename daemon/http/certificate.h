#pragma once

#include <memory>
#include <mutex>
#include <string>

struct ssl_ctx_st;

namespace cellbench {

/// A TLS certificate chain and its key, from PEM files.
class Certificate {
 public:
  /// Throws InputError.
  Certificate(std::string chain_file, std::string key_file);

  /// Takes up files that have changed, and returns true if there were any. Throws InputError, once for each change, if
  /// they are unfit; the old certificate then stays in use. For one thread.
  bool renew();

  // For any thread.
  std::shared_ptr<ssl_ctx_st> context() const;
  /// As PEM, for a client to recognise the server by.
  std::string public_key() const;

 private:
  std::string chain_file_;
  std::string key_file_;
  std::string files_stamp_;
  mutable std::mutex mutex_;
  std::shared_ptr<ssl_ctx_st> context_;
};

}  // namespace cellbench
