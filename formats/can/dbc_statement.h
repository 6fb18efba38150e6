// The words of a DBC file. Only its parser needs this.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

namespace cellbench {

/// What is wrong with one statement.
class DbcFlaw : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Takes the parts of one statement in turn. Throws DbcFlaw, which names `what` was expected, if another comes.
class DbcStatement {
 public:
  DbcStatement(std::string_view text, long line, bool quotes_closed)
      : rest_(text), line_(line), quotes_closed_(quotes_closed) {}

  long line() const { return line_; }
  bool quotes_closed() const { return quotes_closed_; }

  bool at_end();
  bool next_is(char mark);
  bool next_is_digit() { return !at_end() && rest_[0] >= '0' && rest_[0] <= '9'; }
  bool contains(char mark) const { return rest_.find(mark) != std::string_view::npos; }
  /// Or to the end.
  void skip_to(char mark) { rest_.remove_prefix(std::min(rest_.find(mark), rest_.size())); }
  /// Takes the mark if it comes next.
  bool accept(char mark);
  void expect(char mark);
  /// Letters, digits and underscores. Empty if there are none.
  std::string_view optional_word();
  std::string_view word(const char* what);
  std::string quoted(const char* what);
  double number(const char* what);
  uint64_t whole_number(const char* what);
  /// Of either sign. One above the signed range keeps its bits.
  int64_t raw_value();

 private:
  template <class Number>
  Number take_number(const char* what);
  [[noreturn]] void missing(const std::string& what) const;

  std::string_view rest_;
  long line_;
  bool quotes_closed_;
};

/// Cuts a file into statements, so that a missing semicolon or quotation mark spoils only its own.
class DbcSplitter {
 public:
  explicit DbcSplitter(std::string_view text) : rest_(text) {}

  std::optional<DbcStatement> next();

 private:
  std::string_view rest_;
  long line_ = 1;
};

}  // namespace cellbench
