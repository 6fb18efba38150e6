#include "daemon/access/secrets.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sodium.h>
#include <unistd.h>

#include <array>
#include <fstream>

#include "core/errors.h"
#include "core/text.h"
#include "formats/text_file.h"

namespace cellbench {
namespace {

constexpr size_t kShortestToken = 16;
constexpr size_t kMostPasswordFileBytes = 65536;

using Bits256 = std::array<unsigned char, 32>;

std::string hex(const Bits256& bytes) { return fmt::format("{:02x}", fmt::join(bytes, "")); }

void start_sodium() {
  static const bool started = sodium_init() >= 0;
  if (!started) throw std::runtime_error("libsodium cannot start");
}

void write_new_token(const std::filesystem::path& path) {
  const std::string line = new_secret() + "\n";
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

std::string new_secret() {
  start_sodium();
  Bits256 bytes{};
  randombytes_buf(bytes.data(), bytes.size());
  return hex(bytes);
}

std::string digest_of(std::string_view text) {
  start_sodium();
  Bits256 out{};
  crypto_generichash(out.data(), out.size(), reinterpret_cast<const unsigned char*>(text.data()), text.size(), nullptr,
                     0);
  return hex(out);
}

std::string hash_password(const std::string& password) {
  start_sodium();
  std::array<char, crypto_pwhash_STRBYTES> hash{};
  if (crypto_pwhash_str(hash.data(), password.data(), password.size(), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                        crypto_pwhash_MEMLIMIT_INTERACTIVE) != 0) {
    throw std::runtime_error("there is not enough memory to hash the password");
  }
  return hash.data();
}

bool password_matches(const std::string& hash, const std::string& password) {
  start_sodium();
  return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

std::string read_or_make_token(const std::filesystem::path& path) {
  if (!std::filesystem::exists(path)) write_new_token(path);
  std::string token;
  std::ifstream(path) >> token;
  if (token.size() < kShortestToken) {
    throw InputError({path}, "the token cannot be read, or is shorter than 16 characters",
                     "Delete the file to get a new one.");
  }
  return token;
}

std::string read_password_file(const std::string& path) {
  return split_fields(read_text_file(path, kMostPasswordFileBytes), '\n').front();
}

}  // namespace cellbench
