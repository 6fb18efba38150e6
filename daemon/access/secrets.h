// Tokens and passwords, through libsodium.
#pragma once

#include <filesystem>
#include <string>

namespace cellbench {

/// 256 random bits, in hex.
std::string new_secret();
/// BLAKE2b, in hex. It is fast, so it protects only what cannot be guessed.
std::string digest_of(std::string_view text);

/// Argon2id with a salt. Each of these takes 64 MiB and about a tenth of a second.
std::string hash_password(const std::string& password);
bool password_matches(const std::string& hash, const std::string& password);

/// Writes a new one, for the owner's eyes only, if there is no such file. Throws InputError.
std::string read_or_make_token(const std::filesystem::path& path);

/// The first line of a text file, without white space around it. Throws InputError.
std::string read_password_file(const std::string& path);

}  // namespace cellbench
