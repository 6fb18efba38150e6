#include "daemon/http/auth.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sodium.h>
#include <unistd.h>

#include <array>
#include <fstream>

#include "core/clock.h"
#include "core/errors.h"
#include "core/text.h"

namespace cellbench {
namespace {

constexpr long kCookieLifeS = 30L * 86400;
constexpr size_t kShortestToken = 16;

using Digest = std::array<unsigned char, 32>;

std::string hex(const Digest& bytes) { return fmt::format("{:02x}", fmt::join(bytes, "")); }

Digest digest(const std::string& text) {
  Digest out{};
  crypto_generichash(out.data(), out.size(), reinterpret_cast<const unsigned char*>(text.data()), text.size(), nullptr,
                     0);
  return out;
}

/// In a time that tells nothing of either.
bool same_secret(const std::string& a, const std::string& b) {
  return crypto_verify_32(digest(a).data(), digest(b).data()) == 0;
}

void write_new_token(const std::filesystem::path& path) {
  Digest bytes{};
  randombytes_buf(bytes.data(), bytes.size());
  const std::string line = hex(bytes) + "\n";
  const std::string partial = path.string() + ".partial";
  unlink(partial.c_str());
  const int descriptor = open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  const bool written = descriptor >= 0 &&
                       write(descriptor, line.data(), line.size()) == static_cast<ssize_t>(line.size()) &&
                       fsync(descriptor) == 0;
  if (descriptor >= 0) close(descriptor);
  if (!written || rename(partial.c_str(), path.c_str()) != 0) throw InputError({path}, "cannot write the token");
}

}  // namespace

Auth::Auth(const std::filesystem::path& folder) {
  if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
  const std::filesystem::path path = folder / kTokenFile;
  if (!std::filesystem::exists(path)) write_new_token(path);
  std::ifstream(path) >> token_;
  if (token_.size() < kShortestToken) {
    throw InputError({path}, "the token cannot be read, or is shorter than 16 characters",
                     "Delete the file to get a new one.");
  }
}

bool Auth::is_token(const std::string& candidate) const { return same_secret(std::string(trim(candidate)), token_); }

std::string Auth::signature(const std::string& text) const {
  Digest out{};
  crypto_auth(out.data(), reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest(token_).data());
  return hex(out);
}

/// Cookies ignore the port, so two daemons on one PC need different names.
std::string Auth::cookie_name() const { return "cellbench_" + signature("name").substr(0, 8); }

std::string Auth::sign_in_cookie() const {
  const std::string expiry = std::to_string(static_cast<long>(SystemClock().utc_s()) + kCookieLifeS);
  return fmt::format("{}={}.{}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict", cookie_name(), expiry,
                     signature(expiry), kCookieLifeS);
}

std::string Auth::sign_out_cookie() const { return cookie_name() + "=; Path=/; Max-Age=0; HttpOnly; SameSite=Strict"; }

bool Auth::has_valid_cookie(const Request& request) const {
  const std::string cookies = request.header("cookie");
  const std::string prefix = cookie_name() + "=";
  const size_t start = cookies.find(prefix);
  if (start == std::string::npos) return false;
  const std::string value = cookies.substr(start + prefix.size(), cookies.find(';', start) - start - prefix.size());
  const std::string expiry = value.substr(0, value.find('.'));
  return same_secret(value, expiry + "." + signature(expiry)) &&
         parse_number(expiry).value_or(0) > SystemClock().utc_s();
}

void Auth::require(const Request& request) const {
  const std::string authorization = request.header("authorization");
  if (lower(authorization).starts_with("bearer ") && is_token(authorization.substr(7))) return;
  if (!authorization.empty() || !has_valid_cookie(request)) {
    throw HttpError{401, "send \"Authorization: Bearer TOKEN\", with the token in the data folder's admin.token"};
  }
  // A browser sends the cookie whichever page asks it to.
  const std::string origin = request.header("origin");
  if (request.method != "GET" && !origin.ends_with("://" + request.header("host"))) {
    throw HttpError{403, "a request signed by a cookie must come from this server's own pages"};
  }
}

}  // namespace cellbench
