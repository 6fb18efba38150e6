#pragma once

#include "core/text.h"
#include "drivers/links/stream.h"

namespace cellbench {

/// A number as instruments write it, which may carry a unit: "43.50V", "+1.2E-03". SCPI's marks for an overrange and
/// for no number at all, 9.9e37 and beyond, give an unknown value.
std::optional<double> parse_scpi_number(std::string_view text);

/// Lines of text, of which only queries are answered. Failures are DeviceErrors.
class ScpiLink {
 public:
  explicit ScpiLink(LinkSettings settings, std::string line_end = "\n")
      : stream_(std::move(settings)), line_end_(std::move(line_end)) {}

  void connect() { stream_.open(); }
  Stream& stream() { return stream_; }
  std::string address() const { return stream_.name(); }
  /// For an instrument that sends stray bytes after a reply, which would otherwise count as being out of step.
  void ignore_stray_bytes() { ignores_stray_bytes_ = true; }

  void command(const std::string& line);
  /// The reply, trimmed. One that is not text is garbled.
  std::string query(const std::string& line);
  double query_number(const std::string& line) { return query_numbers(line, 1)[0]; }
  std::vector<double> query_numbers(const std::string& line, size_t count);
  /// ON, OFF, 1 or 0.
  bool query_flag(const std::string& line);
  /// The bits of a status register.
  unsigned query_bits(const std::string& line);

  /// Sends "HEADER value", and refuses unless "HEADER?" then gives it back within `tolerance`.
  void set_number(const std::string& header, double value, double tolerance);
  /// The same for ON and OFF.
  void set_flag(const std::string& header, bool on);
  /// The same for a word, of which the instrument may give back a longer form.
  void set_word(const std::string& header, const std::string& word);
  /// Empties the error queue, and gives what was in it.
  std::string take_errors(const std::string& error_query = "SYST:ERR?");
  /// Refuses if the error queue held anything.
  void check_errors(const std::string& error_query = "SYST:ERR?");

  [[noreturn]] void refuse(const std::string& what) const { stream_.refuse(what); }

 private:
  /// Gives the bytes to send.
  std::string prepare(const std::string& line);
  [[noreturn]] void garbled(const std::string& line, const std::string& reply);

  Stream stream_;
  std::string line_end_;
  bool ignores_stray_bytes_ = false;
};

}  // namespace cellbench
