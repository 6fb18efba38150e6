#pragma once

#include <tuple>

#include "formats/date_reader.h"
#include "formats/raw_row.h"
#include "formats/repeated_warning.h"
#include "formats/table_dialect.h"

namespace cellbench {

/// Gives rows their test time and UTC, from whichever of test time, step time and date a table has.
class Timeline {
 public:
  /// The table stands at its first row. Both must outlive this.
  Timeline(TableReader& table, const SeriesDialect& dialect, const ReadOptions& options);

  /// Takes the times of the table's current row, as they are written.
  void read(RawRow& raw);
  /// Checks the unit of time against the dates of the first rows. Throws InputError if it stays in doubt.
  void study(RawRows& first_rows);
  /// For each row in turn, after that.
  void settle(RawRow& raw);
  void add_to(FileReport& report) const;

 private:
  enum class Source { test_time, step_time, date };

  void choose_source();
  void take_time_as_dates(bool day_numbers);
  bool is_day_numbers(const RawRows& rows) const;
  void read_date(RawRow& raw);
  const ColumnUnit* unit_shown_by_dates(const RawRows& rows);
  double add_up_step_times(const RawRow& raw);
  double pass_midnight(double time_s, long line);
  Place place(size_t column, long line = 0) const;

  TableReader& table_;
  const SeriesDialect& dialect_;
  DateReader dates_;
  double utc_offset_s_ = kUnknown;
  Source source_ = Source::test_time;
  size_t time_column_ = SeriesColumn::time;
  size_t date_column_ = SeriesColumn::date;
  bool is_clock_ = false;
  bool adds_time_of_day_ = false;  ///< Date and time of day have a column each.
  const ColumnUnit* written_unit_ = nullptr;
  const ColumnUnit* true_unit_ = nullptr;  ///< If the dates show another.

  double offset_s_ = 0;
  double first_s_ = kUnknown;
  std::optional<DateStamp> first_date_;
  double before_s_ = kUnknown;
  std::tuple<std::optional<int64_t>, std::optional<int64_t>, std::string> step_before_;  ///< Cycle, number and type.
  bool step_times_restart_ = false;
  bool assumed_utc_ = false;
  bool left_utc_unknown_ = false;

  FileReport found_;
  RepeatedWarning bad_date_{"this is no date like those before, so the row gets no Unix time"};
  RepeatedWarning midnight_{"the clock starts again after 24 hours, and a day is added"};
};

}  // namespace cellbench
