#include "formats/can/dbc_statement.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace cellbench {
namespace {

constexpr size_t kLongestWordBytes = 256;

bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

/// Bytes beyond ASCII count as letters: some tools let accents into names.
bool is_word_byte(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::string_view first_word(std::string_view line) {
  while (!line.empty() && (line[0] == ' ' || line[0] == '\t')) line.remove_prefix(1);
  return {line.begin(), std::ranges::find_if_not(line, is_word_byte)};
}

bool is_keyword(std::string_view word) {
  return word.ends_with('_') && std::ranges::all_of(word, [](char c) { return c == '_' || (c >= 'A' && c <= 'Z'); });
}

}  // namespace

bool DbcStatement::at_end() {
  while (!rest_.empty() && is_space(rest_[0])) rest_.remove_prefix(1);
  return rest_.empty();
}

bool DbcStatement::next_is(char mark) { return !at_end() && rest_[0] == mark; }

bool DbcStatement::accept(char mark) {
  if (!next_is(mark)) return false;
  rest_.remove_prefix(1);
  return true;
}

void DbcStatement::expect(char mark) {
  if (!accept(mark)) missing(std::string("'") + mark + "'");
}

std::string_view DbcStatement::optional_word() {
  const std::string_view found = at_end() ? std::string_view() : first_word(rest_);
  if (found.size() > kLongestWordBytes) throw DbcFlaw("a name is longer than 256 bytes");
  rest_.remove_prefix(found.size());
  return found;
}

std::string_view DbcStatement::word(const char* what) {
  const std::string_view found = optional_word();
  if (found.empty()) missing(what);
  return found;
}

std::string DbcStatement::quoted(const char* what) {
  if (!accept('"')) missing(what);
  std::string text;
  for (; !rest_.starts_with('"'); rest_.remove_prefix(1)) {
    if (rest_.empty()) missing("'\"'");
    if (rest_.starts_with("\\\"")) rest_.remove_prefix(1);
    text += rest_[0];
  }
  rest_.remove_prefix(1);
  return text;
}

template <class Number>
Number DbcStatement::take_number(const char* what) {
  accept('+');
  Number value = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
  if (error != std::errc() || !std::isfinite(static_cast<double>(value))) missing(what);
  rest_.remove_prefix(static_cast<size_t>(end - rest_.data()));
  return value;
}

double DbcStatement::number(const char* what) { return take_number<double>(what); }

uint64_t DbcStatement::whole_number(const char* what) { return take_number<uint64_t>(what); }

int64_t DbcStatement::raw_value() {
  return next_is('-') ? take_number<int64_t>("a raw value") : static_cast<int64_t>(whole_number("a raw value"));
}

void DbcStatement::missing(const std::string& what) const {
  const std::string_view found(rest_.begin(), std::ranges::find_if(rest_, is_space));
  if (found.empty()) throw DbcFlaw(what + " is missing");
  if (found.size() > kLongestWordBytes) throw DbcFlaw(what + " is expected");
  throw DbcFlaw(what + " is expected at " + std::string(found));
}

std::optional<DbcStatement> DbcSplitter::next() {
  for (; !rest_.empty() && is_space(rest_[0]); rest_.remove_prefix(1)) line_ += rest_[0] == '\n' ? 1 : 0;
  if (rest_.empty()) return std::nullopt;
  const std::string_view keyword = first_word(rest_);
  const bool one_line = keyword == "BO_" || keyword == "SG_" || !is_keyword(keyword);
  const long first_line = line_;
  bool in_quotes = false;
  char last_mark = 0;
  size_t length = 0;
  for (; length < rest_.size(); ++length) {
    const char c = rest_[length];
    if (c == ';' && !in_quotes) break;
    if (c == '"' && !(in_quotes && rest_[length - 1] == '\\')) in_quotes = !in_quotes;
    if (!is_space(c)) last_mark = c;
    if (c != '\n') continue;
    if (one_line || ((!in_quotes || last_mark == ';') && is_keyword(first_word(rest_.substr(length + 1))))) break;
    ++line_;
  }
  const DbcStatement statement(rest_.substr(0, length), first_line, !in_quotes);
  rest_.remove_prefix(length);
  if (rest_.starts_with(';')) rest_.remove_prefix(1);
  return statement;
}

}  // namespace cellbench
