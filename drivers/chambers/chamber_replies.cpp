#include "drivers/chambers/chamber_replies.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"

namespace cellbench {
namespace {

std::optional<int> parse_whole(std::string_view text, int least, int most) {
  const std::optional<double> number = parse_number(text);
  if (!number || *number < least || *number > most || *number != std::floor(*number)) return std::nullopt;
  return static_cast<int>(*number);
}

bool is_printable(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) { return c >= ' ' && c < 127; });
}

}  // namespace

namespace espec {

std::optional<Type> parse_type(std::string_view reply) {
  // A chamber without humidity has one sensor less.
  const std::vector<std::string> fields = split_fields(reply, ',');
  if (!is_printable(reply) || fields.size() < 3 || fields.size() > 4 || parse_number(fields[0])) return std::nullopt;
  const std::optional<double> top_c = parse_number(fields.back());
  return top_c ? std::optional(Type{fields[fields.size() - 2], *top_c}) : std::nullopt;
}

std::optional<Temperatures> parse_temperatures(std::string_view reply) {
  std::vector<double> numbers;
  for (const std::string& field : split_fields(reply, ',')) {
    const std::optional<double> number = parse_number(field);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (numbers.size() != 4) return std::nullopt;
  return Temperatures{numbers[0], numbers[1], numbers[2], numbers[3]};
}

std::optional<std::string> parse_mode(std::string_view reply) {
  const std::string_view word = trim(reply);
  const bool is_word =
      is_printable(word) && word[0] >= 'A' && word[0] <= 'Z' && word.find_first_of(",:") == std::string_view::npos;
  return is_word ? std::optional(std::string(word)) : std::nullopt;
}

std::optional<Monitor> parse_monitor(std::string_view reply) {
  // Without humidity, the second field is empty or left out.
  const std::vector<std::string> fields = split_fields(reply, ',');
  if (fields.size() < 3 || fields.size() > 4) return std::nullopt;
  const std::optional<double> air_c = parse_number(fields[0]);
  const std::optional<std::string> mode = parse_mode(fields[fields.size() - 2]);
  const std::optional<int> alarm_count = parse_whole(fields.back(), 0, 1000);
  if (!air_c || !mode || !alarm_count) return std::nullopt;
  return Monitor{*air_c, *mode, *alarm_count};
}

std::optional<std::vector<int>> parse_alarms(std::string_view reply) {
  std::vector<int> numbers;
  for (const std::string& field : split_fields(reply, ',')) {
    const std::optional<int> number = parse_whole(field, 0, 1000000);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (static_cast<size_t>(numbers[0]) != numbers.size() - 1) return std::nullopt;
  numbers.erase(numbers.begin());
  return numbers;
}

}  // namespace espec

std::optional<simserv::Reply> simserv::parse_reply(std::string_view reply) {
  const std::vector<std::string> fields = split_fields(reply, kSeparator);
  const std::optional<int> code = parse_whole(fields[0], -1000, kDone);
  if (!code) return std::nullopt;
  return Reply{*code, {fields.begin() + 1, fields.end()}};
}

}  // namespace cellbench
