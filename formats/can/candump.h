// The notation of can-utils: "356#6E0B0000A000" for a frame, "(1763824854.831118) can0 356#6E0B" for a line of a log.
#pragma once

#include <optional>

#include "formats/can/frame.h"
#include "formats/line_reader.h"
#include "formats/repeated_warning.h"

namespace cellbench {

std::optional<CanFrame> parse_candump_frame(std::string_view text);
std::optional<CanFrame> parse_candump_line(std::string_view line);
/// Without its time.
std::string candump_text(const CanFrame& frame);

/// Streams a log, plain or gzip. Throws InputError if it does not start with a frame; later bad lines are skipped.
class CandumpReader {
 public:
  explicit CandumpReader(const std::string& path) : lines_(path) {}

  /// Nothing at the end of the log.
  std::optional<CanFrame> next();
  std::vector<std::string> warnings() const;

 private:
  LineReader lines_;
  RepeatedWarning skipped_{"this line is no candump frame, and is skipped"};
  bool started_ = false;
};

}  // namespace cellbench
