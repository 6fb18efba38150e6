#include "formats/time_text.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr double kDayS = 86400;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

struct DigitRun {
  int value = 0;
  size_t count = 0;
};

/// Takes pieces off the front of a text.
struct TimeScanner {
  std::string_view rest;

  bool take(std::string_view any_of) {
    const bool found = !rest.empty() && std::ranges::find(any_of, rest.front()) != any_of.end();
    if (found) rest.remove_prefix(1);
    return found;
  }

  void skip(std::string_view any_of) {
    while (take(any_of)) {
    }
  }

  DigitRun digits() {
    DigitRun run;
    for (; run.count < 9 && !rest.empty() && is_digit(rest.front()); rest.remove_prefix(1)) {
      run = {run.value * 10 + (rest.front() - '0'), run.count + 1};
    }
    return run;
  }

  std::optional<double> fraction() {
    if (rest.size() < 2 || !is_digit(rest[1]) || !take(".,")) return std::nullopt;
    const DigitRun run = digits();
    double scale = 1;
    for (size_t i = 0; i < run.count; ++i) scale *= 10;
    skip("0123456789");
    return run.value / scale;
  }

  std::string word() {
    const auto length = static_cast<size_t>(std::ranges::find_if_not(rest, is_letter) - rest.begin());
    std::string letters = lower(rest.substr(0, length));
    rest.remove_prefix(length);
    return letters;
  }
};

/// Numbers with colons between them.
struct ClockParts {
  std::array<DigitRun, 4> parts;
  size_t count = 0;
  std::optional<double> fraction;

  ClockParts(DigitRun first, TimeScanner& scanner) {
    for (parts[count++] = first; count < parts.size() && scanner.take(":");) parts[count++] = scanner.digits();
    fraction = scanner.fraction();
    if (count == 4 && parts[3].count == 3 && !fraction) fraction = parts[--count].value / 1e3;
  }

  bool is_valid() const {
    for (size_t i = 1; i < count; ++i) {
      // 60 is a leap second, or 59.9996 rounded.
      if (parts[i].count == 0 || parts[i].count > 2 || parts[i].value > (i + 1 == count ? 60 : 59)) return false;
    }
    return count >= 2 && parts[0].count > 0;
  }

  double hms_s(size_t first = 0) const {
    return parts[first].value * 3600.0 + parts[first + 1].value * 60.0 + parts[first + 2].value + fraction.value_or(0);
  }
};

int month_named(const std::string& word) {
  constexpr std::array<std::string_view, 12> kMonths = {"january",   "february", "march",    "april",
                                                        "may",       "june",     "july",     "august",
                                                        "september", "october",  "november", "december"};
  for (size_t i = 0; i < kMonths.size(); ++i) {
    if (word.size() >= 3 && kMonths[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return 0;
}

bool is_weekday(const std::string& word) {
  constexpr std::array<std::string_view, 7> kDays = {"monday", "tuesday",  "wednesday", "thursday",
                                                     "friday", "saturday", "sunday"};
  return word.size() >= 3 && std::ranges::any_of(kDays, [&](std::string_view day) { return day.starts_with(word); });
}

class DateParser {
 public:
  explicit DateParser(std::string_view text) : scanner_{text} {}

  std::optional<DateStamp> parse() {
    while (!scanner_.rest.empty()) {
      if (!(is_digit(scanner_.rest.front())    ? read_number()
            : is_letter(scanner_.rest.front()) ? read_word()
                                               : read_mark()))
        return std::nullopt;
    }
    if (count_ + (month_ > 0 ? 1 : 0) != 3) return std::nullopt;
    const bool year_first = numbers_[0].count == 4;
    stamp_.is_plain = year_first || month_ > 0;
    stamp_.parts = {numbers_[0].value, numbers_[1].value, numbers_[2].value};
    if (month_ > 0) stamp_.parts = {numbers_[year_first ? 0 : 1].value, month_, numbers_[year_first ? 1 : 0].value};
    if (!stamp_.day(DateOrder::dmy) && !stamp_.day(DateOrder::mdy) && !stamp_.day(DateOrder::ymd)) return std::nullopt;
    return stamp_;
  }

 private:
  bool has_time() const { return stamp_.resolution_s < kDayS; }

  bool read_number() {
    const DigitRun number = scanner_.digits();
    if (scanner_.rest.starts_with(':')) {
      const ClockParts clock(number, scanner_);
      if (has_time() || !clock.is_valid() || clock.count > 3 || number.value > 24) return false;
      if (clock.count == 2 && clock.fraction) return false;
      stamp_.time_of_day_s = clock.hms_s();
      stamp_.resolution_s = clock.count == 2 ? 60 : 1;
      return true;
    }
    if (count_ == numbers_.size()) return false;
    if (count_ == 0 && scanner_.rest.starts_with('.')) stamp_.usual_order = DateOrder::dmy;
    numbers_[count_++] = number;
    return true;
  }

  bool read_word() {
    const std::string word = scanner_.word();
    if (word == "am" || word == "pm") {
      if (!has_time() || stamp_.time_of_day_s >= 13 * 3600) return false;
      stamp_.time_of_day_s = std::fmod(stamp_.time_of_day_s, kDayS / 2) + (word == "pm" ? kDayS / 2 : 0);
      if (!stamp_.usual_order) stamp_.usual_order = DateOrder::mdy;
      return true;
    }
    if (word == "z" || word == "utc" || word == "gmt") return stamp_.is_utc = true;
    if (word == "t" || is_weekday(word)) return true;
    if (month_ > 0) return false;
    month_ = month_named(word);
    return month_ > 0;
  }

  bool read_mark() {
    // Locales put no-break spaces before the time, and before AM or PM.
    for (const std::string_view blank : {"\u00A0", "\u202F"}) {
      if (!scanner_.rest.starts_with(blank)) continue;
      scanner_.rest.remove_prefix(blank.size());
      return true;
    }
    const bool ahead = scanner_.rest.starts_with('+');
    const bool has_date = count_ + (month_ > 0 ? 1 : 0) == 3;
    if (!has_time() || !has_date || !scanner_.take("+-")) return scanner_.take(" \t,./-_");
    const DigitRun first = scanner_.digits();
    const int hours = first.count == 4 ? first.value / 100 : first.value;
    const int minutes = scanner_.take(":") ? scanner_.digits().value : first.count == 4 ? first.value % 100 : 0;
    if (first.count == 0 || hours > 14 || minutes > 59) return false;
    stamp_.time_of_day_s -= (ahead ? 60 : -60) * (hours * 60 + minutes);
    stamp_.is_utc = true;
    return scanner_.rest.empty();
  }

  TimeScanner scanner_;
  DateStamp stamp_;
  std::array<DigitRun, 3> numbers_;
  size_t count_ = 0;
  int month_ = 0;
};

DateStamp date_at(double seconds_since_1970, bool is_utc) {
  const double days = std::floor(seconds_since_1970 / kDayS);
  const std::chrono::year_month_day date(std::chrono::sys_days(std::chrono::days(static_cast<int>(days))));
  return {.parts = {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
                    static_cast<int>(static_cast<unsigned>(date.day()))},
          .is_plain = true,
          // A double of this size has no finer digits.
          .time_of_day_s = std::nearbyint((seconds_since_1970 - days * kDayS) * 1e6) / 1e6,
          .resolution_s = 1,
          .is_utc = is_utc};
}

}  // namespace

double tidied_s(double time_s) {
  const double per_second = std::abs(time_s) < 1e6 ? 1e9 : 1e6;
  return std::abs(time_s) < 1e10 ? std::nearbyint(time_s * per_second) / per_second : time_s;
}

std::optional<double> parse_clock_duration(std::string_view text, std::optional<double> first_of_two_s) {
  TimeScanner scanner{text};
  DigitRun first = scanner.digits();
  std::optional<double> days;
  if (first.count > 0 && !scanner.rest.starts_with(':')) {
    days = first.value;
    scanner.skip(" ");
    if (const std::string word = scanner.word(); !std::string_view("days").starts_with(word)) return std::nullopt;
    scanner.take(".,-");
    scanner.skip(" ");
    first = scanner.digits();
  }
  const ClockParts clock(first, scanner);
  if (!scanner.rest.empty() || !clock.is_valid() || (days && clock.count != 3)) return std::nullopt;
  if (clock.count == 4) return tidied_s(first.value * kDayS + clock.hms_s(1));
  if (clock.count == 3) return tidied_s(days.value_or(0) * kDayS + clock.hms_s());
  if (clock.fraction) first_of_two_s = 60;
  if (!first_of_two_s) return std::nullopt;
  return tidied_s((first.value * 60.0 + clock.parts[1].value + clock.fraction.value_or(0)) * (*first_of_two_s / 60));
}

std::optional<int> DateStamp::day(DateOrder order) const {
  if (is_plain) order = DateOrder::ymd;
  int year = parts[order == DateOrder::ymd ? 0 : 2];
  const int month = parts[order == DateOrder::mdy ? 0 : 1];
  const int day_of_month = parts[order == DateOrder::dmy ? 0 : order == DateOrder::mdy ? 1 : 2];
  if (year < 100) year += year < 70 ? 2000 : 1900;
  if (year < 1900 || year > 2200 || month > 12 || day_of_month > 31) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day_of_month;
  if (!date.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<DateStamp> parse_date(std::string_view text) { return DateParser(text).parse(); }

std::optional<DateStamp> date_from_number(double value) {
  // From 1995 to 2065, which keeps the sizes apart.
  constexpr double kEarliestS = 8e8;
  constexpr double kLatestS = 3e9;
  constexpr double kSpreadsheetDayOf1970 = 25569;
  // A spreadsheet keeps 15 digits, which leaves no more than milliseconds.
  const double from_days_s = std::nearbyint((value - kSpreadsheetDayOf1970) * kDayS * 1e3) / 1e3;
  if (from_days_s >= kEarliestS && from_days_s < kLatestS) return date_at(from_days_s, false);
  for (const double per_second : {1.0, 1e3, 1e6, 1e7, 1e9}) {
    if (value >= kEarliestS * per_second && value < kLatestS * per_second) return date_at(value / per_second, true);
  }
  return std::nullopt;
}

}  // namespace cellbench
