// Durations and dates as testers, spreadsheets and people spell them.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace cellbench {

/// In seconds, from 26:03:04.5, 1.02:03:04, 1d 02:03:04, 1 days 02:03:04, 1:02:03:04 or 0:00:01:500.
/// 03:04.5 is minutes and seconds. 03:04 needs `first_of_two_s`, what its first part counts.
std::optional<double> parse_clock_duration(std::string_view text, std::optional<double> first_of_two_s = {});

/// Takes off the error of adding hours and seconds, so that a time is written as it was read.
double tidied_s(double time_s);

enum class DateOrder { dmy, mdy, ymd };

/// A date and a time of day, before it is known which number is the day.
struct DateStamp {
  std::array<int, 3> parts = {};
  bool is_plain = false;                 ///< Its spelling shows the order, and `parts` are year, month and day.
  std::optional<DateOrder> usual_order;  ///< Where people write dates in this style.
  double time_of_day_s = 0;
  double resolution_s = 86400;
  bool is_utc = false;  ///< It named its zone, which has been taken off.

  /// Since 1970, if it is a date in that order.
  std::optional<int> day(DateOrder order) const;
};

/// Such as 2024-03-01T12:00:00+01:00, 1.3.2024 12:00, 3/1/24 1:00:00 PM, 01-Mar-24 or Fri Mar 1 12:00:00 2024.
std::optional<DateStamp> parse_date(std::string_view text);
/// A spreadsheet's day number, or Unix time in s, ms, µs, 100 ns or ns, each known by its size.
std::optional<DateStamp> date_from_number(double value);

}  // namespace cellbench
