#include "drivers/links/scpi_link.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

constexpr double kOverrange = 9.9e37;
constexpr int kLongestErrorQueue = 100;
constexpr size_t kMostErrorsShown = 3;

}  // namespace

std::optional<double> parse_scpi_number(std::string_view text) {
  text = trim(text);
  // Only a bare unit is dropped: "5 mV" is not 5.
  if (text.ends_with('V') || text.ends_with('A') || text.ends_with('W')) text = trim(text.substr(0, text.size() - 1));
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const std::optional<double> value = parse_number(text);
  return value && std::abs(*value) >= kOverrange ? kUnknown : value;
}

std::string ScpiLink::prepare(const std::string& line) {
  if (line.find_first_of("\r\n") != std::string::npos) refuse("was not sent a command with a line break in it");
  if (ignores_stray_bytes_) stream_.discard_input();
  return line + line_end_;
}

void ScpiLink::command(const std::string& line) { stream_.request(prepare(line)); }

std::string ScpiLink::query(const std::string& line) {
  std::string reply(trim(stream_.ask(prepare(line), ending_with({line_end_.back()}))));
  if (!std::ranges::all_of(reply, [](char c) { return c >= ' ' && c < 127; })) garbled(line, reply);
  return reply;
}

std::vector<double> ScpiLink::query_numbers(const std::string& line, size_t count) {
  const std::string reply = query(line);
  std::vector<double> numbers;
  for (const std::string& part : split_fields(reply)) {
    const std::optional<double> number = parse_scpi_number(part);
    if (!number) garbled(line, reply);
    numbers.push_back(*number);
  }
  if (numbers.size() != count) garbled(line, reply);
  return numbers;
}

bool ScpiLink::query_flag(const std::string& line) {
  const std::string reply = query(line);
  if (lower(reply) == "on" || reply == "1") return true;
  if (lower(reply) != "off" && reply != "0") garbled(line, reply);
  return false;
}

unsigned ScpiLink::query_bits(const std::string& line) {
  const double value = query_number(line);
  if (!(value >= 0 && value < 4e9) || value != std::floor(value)) garbled(line, fmt::format("{}", value));
  return static_cast<unsigned>(value);
}

void ScpiLink::set_number(const std::string& header, double value, double tolerance) {
  command(fmt::format("{} {:.7g}", header, value));
  const double actual = query_number(header + "?");
  if (!(std::abs(actual - value) <= tolerance + 1e-6 * std::abs(value))) {
    refuse(fmt::format("holds {:.7g} after \"{} {:.7g}\"", actual, header, value));
  }
}

void ScpiLink::set_flag(const std::string& header, bool on) {
  const std::string line = header + (on ? " ON" : " OFF");
  command(line);
  if (query_flag(header + "?") != on) refuse(fmt::format("did not take \"{}\"", line));
}

void ScpiLink::set_word(const std::string& header, const std::string& word) {
  command(header + " " + word);
  const std::string actual = query(header + "?");
  if (!lower(actual).starts_with(lower(word))) refuse(fmt::format("holds {} after \"{} {}\"", actual, header, word));
}

std::string ScpiLink::take_errors(const std::string& error_query) {
  std::vector<std::string> errors;
  for (int i = 0; i < kLongestErrorQueue; ++i) {
    const std::string reply = query(error_query);
    const std::optional<double> code = parse_scpi_number(split_fields(reply)[0]);
    if (!code) garbled(error_query, reply);
    if (*code == 0) break;
    if (errors.size() < kMostErrorsShown) errors.push_back(reply);
  }
  return join(errors, "; ");
}

void ScpiLink::check_errors(const std::string& error_query) {
  if (const std::string errors = take_errors(error_query); !errors.empty()) refuse("reports " + errors);
}

void ScpiLink::garbled(const std::string& line, const std::string& reply) {
  stream_.garbled(fmt::format("answered {} with {}", line, show_bytes(reply.substr(0, 80))));
}

}  // namespace cellbench
