#include "daemon/alerts/transfer.h"

#include <curl/curl.h>
#include <fmt/chrono.h>
#include <sodium.h>

#include <memory>

#include "core/errors.h"
#include "core/text.h"
#include "daemon/access/secrets.h"

namespace cellbench {
namespace {

class Transfer {
 public:
  Transfer(HttpExchange exchange, const char* protocols, const std::atomic<bool>* cancelled)
      : exchange_(std::move(exchange)) {
    static const CURLcode initialised = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (initialised == CURLE_OK) handle_.reset(curl_easy_init());
    set(CURLOPT_URL, exchange_.url.c_str());
    set(CURLOPT_PROTOCOLS_STR, protocols);
    set(CURLOPT_TIMEOUT, exchange_.on_piece ? 0 : exchange_.patience_s);
    set(CURLOPT_CONNECTTIMEOUT, exchange_.patience_s);
    set(CURLOPT_LOW_SPEED_TIME, exchange_.patience_s);
    set(CURLOPT_LOW_SPEED_LIMIT, 1L);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_NOPROXY, "localhost,127.0.0.1,::1");
    set(CURLOPT_WRITEDATA, this);
    set(
        CURLOPT_WRITEFUNCTION, +[](char* data, size_t size, size_t count, Transfer* self) {
          return self->take({data, size * count}) ? size * count : 0;
        });
    if (cancelled == nullptr) return;
    set(CURLOPT_NOPROGRESS, 0L);
    set(CURLOPT_XFERINFODATA, cancelled);
    set(
        CURLOPT_XFERINFOFUNCTION,
        +[](const std::atomic<bool>* flag, curl_off_t, curl_off_t, curl_off_t, curl_off_t) { return *flag ? 1 : 0; });
  }

  template <class Value>
  void set(CURLoption option, Value value) {
    curl_easy_setopt(handle_.get(), option, value);
  }

  void set_list(CURLoption option, const std::vector<std::string>& items) {
    for (const std::string& item : items) list_.reset(curl_slist_append(list_.release(), item.c_str()));
    set(option, list_.get());
  }

  TransferResult perform() {
    const CURLcode code = curl_easy_perform(handle_.get());
    if (thrown_) std::rethrow_exception(thrown_);
    curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &result_.status);
    if (code != CURLE_OK) {
      result_.error = curl_easy_strerror(code);
    } else if (result_.status >= 300) {
      result_.error = fmt::format("the server answered {}", result_.status);
    }
    return result_;
  }

 private:
  bool take(std::string_view piece) {
    curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &result_.status);
    try {
      if (exchange_.on_piece && result_.status < 300) return exchange_.on_piece(piece);
      if (result_.body.size() < exchange_.longest_reply) result_.body += piece;
    } catch (...) {
      // It must not pass through libcurl.
      thrown_ = std::current_exception();
    }
    return !thrown_;
  }

  HttpExchange exchange_;
  std::exception_ptr thrown_;
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_{nullptr, curl_easy_cleanup};
  std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> list_{nullptr, curl_slist_free_all};
  TransferResult result_;
};

std::string base64(std::string_view bytes) {
  std::string text(sodium_base64_encoded_len(bytes.size(), sodium_base64_VARIANT_ORIGINAL), '\0');
  sodium_bin2base64(text.data(), text.size(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                    sodium_base64_VARIANT_ORIGINAL);
  text.pop_back();
  return text;
}

/// Subject and body are encoded whole, so nothing that a user typed can be taken for a header.
std::string compose(const AlertSettings& settings, std::string_view subject, std::string_view text, double utc_s) {
  std::vector<std::string> words;
  while (!subject.empty()) {
    size_t length = std::min<size_t>(subject.size(), 42);
    while (length < subject.size() && length > 38 && (subject[length] & 0xC0) == 0x80) --length;
    words.push_back("=?UTF-8?B?" + base64(subject.substr(0, length)) + "?=");
    subject.remove_prefix(length);
  }
  std::string message = fmt::format(
      "From: {}\r\nTo: {}\r\nDate: {:%a, %d %b %Y %H:%M:%S} +0000\r\nSubject: {}\r\nMIME-Version: 1.0\r\n"
      "Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: base64\r\n\r\n",
      settings.mail_from, join(settings.mail_to), fmt::gmtime(static_cast<time_t>(utc_s)), join(words, "\r\n "));
  for (size_t at = 0; at < text.size(); at += 57) message += base64(text.substr(at, 57)) + "\r\n";
  return message;
}

}  // namespace

TransferResult send_http(const HttpExchange& exchange, const std::atomic<bool>* cancelled) {
  Transfer transfer(exchange, "http,https", cancelled);
  std::vector<std::string> headers = exchange.headers;
  if (!exchange.json.empty()) {
    headers.emplace_back("Content-Type: application/json");
    transfer.set(CURLOPT_POSTFIELDS, exchange.json.c_str());
  }
  transfer.set_list(CURLOPT_HTTPHEADER, headers);
  if (!exchange.ca_file.empty()) transfer.set(CURLOPT_CAINFO, exchange.ca_file.c_str());
  if (!exchange.public_key_file.empty()) {
    transfer.set(CURLOPT_PINNEDPUBLICKEY, exchange.public_key_file.c_str());
    transfer.set(CURLOPT_SSL_VERIFYPEER, 0L);
    transfer.set(CURLOPT_SSL_VERIFYHOST, 0L);
  }
  return transfer.perform();
}

TransferResult send_mail(const AlertSettings& settings, const std::string& subject, const std::string& text,
                         double utc_s, const std::atomic<bool>* cancelled) {
  Transfer transfer({settings.mail_server}, "smtp,smtps", cancelled);
  std::string password;
  try {
    if (!settings.mail_password_file.empty()) password = read_password_file(settings.mail_password_file);
  } catch (const InputError& error) {
    return {error.what()};
  }
  if (!settings.mail_user.empty()) {
    transfer.set(CURLOPT_USERNAME, settings.mail_user.c_str());
    transfer.set(CURLOPT_PASSWORD, password.c_str());
  }
  transfer.set(CURLOPT_USE_SSL, static_cast<long>(settings.mail_requires_tls ? CURLUSESSL_ALL : CURLUSESSL_TRY));
  transfer.set(CURLOPT_MAIL_FROM, settings.mail_from.c_str());
  transfer.set_list(CURLOPT_MAIL_RCPT, settings.mail_to);
  const std::string message = compose(settings, subject, text, utc_s);
  std::string_view unsent = message;
  transfer.set(CURLOPT_UPLOAD, 1L);
  transfer.set(CURLOPT_READDATA, &unsent);
  transfer.set(
      CURLOPT_READFUNCTION, +[](char* buffer, size_t size, size_t count, std::string_view* rest) {
        const size_t copied = rest->copy(buffer, size * count);
        rest->remove_prefix(copied);
        return copied;
      });
  return transfer.perform();
}

}  // namespace cellbench
