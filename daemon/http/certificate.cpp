#include "daemon/http/certificate.h"

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <sys/stat.h>

#include <cstring>
#include <utility>

#include "core/errors.h"

namespace cellbench {
namespace {

std::string stamp_of(const std::string& file) {
  struct stat s {};
  if (stat(file.c_str(), &s) != 0) return "missing";
  return fmt::format("{} {} {}.{};", s.st_ino, s.st_size, s.st_ctim.tv_sec, s.st_ctim.tv_nsec);
}

[[noreturn]] void refuse(const std::string& file, const char* what, const char* fix) {
  const unsigned long error = ERR_peek_error();
  const char* reason = ERR_SYSTEM_ERROR(error) ? std::strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
  const std::string cause = fmt::format("{}: {}", what, reason != nullptr ? reason : "OpenSSL gives no reason");
  ERR_clear_error();
  throw InputError({file}, cause, fix);
}

}  // namespace

Certificate::Certificate(std::string chain_file, std::string key_file)
    : chain_file_(std::move(chain_file)), key_file_(std::move(key_file)) {
  renew();
}

bool Certificate::renew() {
  const std::string stamp = stamp_of(chain_file_) + stamp_of(key_file_);
  if (std::exchange(files_stamp_, stamp) == stamp) return false;
  const std::shared_ptr<SSL_CTX> fresh(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!fresh) throw std::runtime_error("OpenSSL cannot start");
  SSL_CTX_set_min_proto_version(fresh.get(), TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(fresh.get(), "ECDHE+AESGCM:ECDHE+CHACHA20");
  SSL_CTX_set_options(fresh.get(), SSL_OP_NO_RENEGOTIATION);
  // Or OpenSSL would ask for a passphrase at the terminal, where nobody is.
  SSL_CTX_set_default_passwd_cb(fresh.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(fresh.get(), chain_file_.c_str()) != 1)
    refuse(chain_file_, "the certificate cannot be read", "Give a PEM file, with the server's own certificate first.");
  if (SSL_CTX_use_PrivateKey_file(fresh.get(), key_file_.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(fresh.get()) != 1) {
    refuse(key_file_, "the key cannot be used", "Give that certificate's key, as PEM without a passphrase.");
  }
  const std::lock_guard lock(mutex_);
  context_ = fresh;
  return true;
}

std::shared_ptr<SSL_CTX> Certificate::context() const {
  const std::lock_guard lock(mutex_);
  return context_;
}

std::string Certificate::public_key() const {
  const std::shared_ptr<SSL_CTX> current = context();
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(BIO_new(BIO_s_mem()), BIO_free);
  PEM_write_bio_PUBKEY(text.get(), X509_get0_pubkey(SSL_CTX_get0_certificate(current.get())));
  std::string pem(BIO_ctrl_pending(text.get()), '\0');
  BIO_read(text.get(), pem.data(), static_cast<int>(pem.size()));
  return pem;
}

}  // namespace cellbench
