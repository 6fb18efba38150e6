#pragma once

#include "formats/raw_row.h"
#include "formats/repeated_warning.h"
#include "formats/table_dialect.h"

namespace cellbench {

/// From a word such as "CC DChg", "cv_charge", "D" or "PAU".
StatedFlow flow_named(std::string_view mode);

/// Makes positive current charge the cell, by what the user says, or else the file's modes or charge counters.
class CurrentSign {
 public:
  CurrentSign(Place column, const SeriesDialect& dialect, const ReadOptions& options);

  /// True if the row cannot be settled until study() has seen it and some that follow.
  bool needs_study(const RawRow& raw) const;
  void study(const RawRows& rows);
  void settle(RawRow& raw);

  bool is_given() const { return given_; }
  void add_to(FileReport& report) const;

 private:
  enum class Convention { charge_positive, discharge_positive, unsigned_current };

  Place column_;
  bool is_export_;
  bool given_ = false;
  Convention convention_ = Convention::charge_positive;
  bool charge_studied_ = false;
  bool discharge_studied_ = false;
  bool charge_is_positive_ = false;
  double highest_a_ = 0;
  double lowest_a_ = 0;
  StatedFlow flow_before_ = StatedFlow::unstated;
  std::optional<int64_t> step_before_;
  RepeatedWarning unstated_{
      "the current has no sign, and nothing says which way it flows here; it is read as a charge"};
};

}  // namespace cellbench
