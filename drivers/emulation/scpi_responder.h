#pragma once

#include <deque>
#include <functional>

#include "drivers/emulation/emulator.h"

namespace cellbench {

/// A SCPI server. It knows headers in their short form only, in any letter case and with or without a leading colon.
/// One that it does not know goes to the error queue, and is never answered.
class ScpiResponder : public Responder {
 public:
  using Query = std::function<std::string(const std::string& arguments)>;
  using Command = std::function<void(const std::string& arguments)>;

  explicit ScpiResponder(std::string line_end = "\n") : line_end_(std::move(line_end)) {}

  size_t request_length(std::string_view pending) override;
  std::string answer(std::string_view line) override;

  /// `header` is without its question mark. An empty reply is not sent.
  void on_query(const std::string& header, Query reply);
  void on_command(const std::string& header, Command act);
  // Settings, which can be both set and asked for.
  void number(const std::string& header, double& value, double least, double most, const std::string& unit = {});
  void flag(const std::string& header, bool& value, const std::string& on = "1", const std::string& off = "0");
  void word(const std::string& header, std::string& value, const std::vector<std::string>& choices);

  void add_error(int code, const std::string& text);
  /// The oldest error, or `none`.
  std::string next_error(const std::string& none = "0,\"No error\"");
  void clear_errors() { errors_.clear(); }

  /// Called before each command, with its header in lower case. False keeps it from taking effect.
  std::function<bool(const std::string& header)> allows;
  /// Called after each command and each query.
  std::function<void()> after;

 private:
  std::string answer_one(std::string_view text);

  std::string line_end_;
  std::map<std::string, Query> queries_;
  std::map<std::string, Command> commands_;
  std::deque<std::string> errors_;
};

}  // namespace cellbench
