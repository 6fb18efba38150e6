// The replies of Espec and SimServ chambers, without their line ends. Each parser gives nothing for a malformed one.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/text.h"

namespace cellbench {

namespace espec {

struct Type {
  std::string controller;
  double top_c = 0;
};

struct Temperatures {
  double air_c = 0;
  double set_point_c = 0;
  double high_alarm_c = 0;
  double low_alarm_c = 0;
};

struct Monitor {
  double air_c = 0;
  std::string mode;
  int alarm_count = 0;
};

std::optional<Type> parse_type(std::string_view reply);
std::optional<Temperatures> parse_temperatures(std::string_view reply);
std::optional<Monitor> parse_monitor(std::string_view reply);
std::optional<std::string> parse_mode(std::string_view reply);
/// The alarms' numbers.
std::optional<std::vector<int>> parse_alarms(std::string_view reply);

}  // namespace espec

namespace simserv {

/// One byte, not the two of a pilcrow in UTF-8.
inline constexpr char kSeparator = '\xB6';
inline constexpr int kDone = 1;
inline constexpr int kUnknownCommand = -5;
inline constexpr int kBadArguments = -6;
inline constexpr int kNotReadable = -8;

struct Reply {
  int code = 0;
  std::vector<std::string> values;
};

std::optional<Reply> parse_reply(std::string_view reply);

}  // namespace simserv
}  // namespace cellbench
