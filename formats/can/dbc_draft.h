// A message as the statements of a DBC file leave it, before its signals are checked against each other.
#pragma once

#include "formats/can/dbc.h"

namespace cellbench {

class DbcWarnings {
 public:
  explicit DbcWarnings(std::string source) : source_(std::move(source)) {}

  void add(long line, const std::string& cause);
  std::vector<std::string> list() const;

 private:
  std::string source_;
  std::vector<std::string> kept_;
  size_t count_ = 0;
};

struct SignalDraft {
  DbcSignal signal;
  std::string long_name;
  bool is_selector = false;
  std::string flaw;  ///< Why it is left out, if it is.
};

struct MessageDraft {
  DbcMessage message;  ///< Without signals.
  std::vector<SignalDraft> signals;
  std::map<std::string, size_t, std::less<>> positions;  ///< Of the first signal of each name.
  std::optional<std::string> frame_format;
};

/// Links signals to their selectors, and leaves out those that cannot be decoded.
DbcMessage finish_message(MessageDraft draft, DbcWarnings& warnings);

}  // namespace cellbench
