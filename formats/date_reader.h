#pragma once

#include <vector>

#include "formats/time_text.h"

namespace cellbench {

/// Follows the dates of one column, and works out from them whether the day or the month comes first.
class DateReader {
 public:
  /// `usual` is what the file's writer is known for. It counts only while the dates themselves leave a doubt.
  explicit DateReader(std::optional<DateOrder> given = {}, std::optional<DateOrder> usual = {});

  /// Each date in the file's order, at any time before it is asked about. False if it contradicts those before.
  bool learn(const DateStamp& date);
  /// kUnknown while the order is in doubt, and makes a difference.
  double seconds_between(const DateStamp& from, const DateStamp& to);
  /// Since 1970, in the date's own zone; kUnknown as above.
  double seconds(const DateStamp& date);
  /// Since the first date that it learned; kUnknown as above.
  double elapsed_s(const DateStamp& date) { return seconds_between(first_.value_or(date), date); }

  /// The order that some answer has rested on without proof, while it is still possible.
  std::optional<DateOrder> presumed() const;
  /// Later dates have disproved it.
  bool presumed_wrongly() const;

 private:
  std::vector<DateOrder> orders_;
  std::optional<DateOrder> usual_;
  std::optional<DateOrder> presumed_;
  std::optional<DateStamp> first_;
  std::optional<DateStamp> latest_;  ///< Of those that are not plain.
};

}  // namespace cellbench
