#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.h"
#include "core/sample.h"
#include "formats/field_splitter.h"
#include "formats/line_reader.h"
#include "formats/number_reader.h"
#include "formats/repeated_warning.h"
#include "formats/table_header.h"

namespace cellbench {

inline constexpr long kMaxLinesAboveHeader = 1000;

/// What is known of a table beforehand.
struct TableLayout {
  enum class Line { row, aside, end };

  /// Where columns are given by position: the header's line or, if there is none, the first row's.
  long header_line = 0;
  long first_row_line = 0;
  char separator = ',';   ///< With either of those.
  char decimal_mark = 0;  ///< As the user gave it.
  /// A tester wrote it: a legacy code page is no surprise, nor rows that all differ from the header in width.
  bool is_export = false;
  bool skips_summaries = false;  ///< Such as a last row of totals, which is otherwise refused.
  /// Tells rows from other lines below the header.
  std::function<Line(std::span<const std::string_view> fields)> classify;
};

/// Streams the rows of a table that a person or a program saved, in constant memory. It finds the header, the
/// separator, the decimal mark and the units itself. What it cannot read with certainty is an InputError.
/// A column is named by its index in `specs`.
class TableReader {
 public:
  TableReader(LineReader lines, std::span<const ColumnSpec> specs, TableLayout layout = {});
  // Fields point into this object.
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  /// Moves to the next row with content; false at the end. A table without any row is an error.
  bool next_row();

  bool has(size_t column) const { return header_.columns[column].position.has_value(); }
  const Column& column(size_t column) const { return header_.columns[column]; }
  /// For a column whose unit had to be guessed, once the values have shown it.
  void confirm_unit(size_t column) { header_.columns[column].guess = Column::Guess::none; }
  /// Empty if the column is absent. Valid until the next row.
  std::string_view text(size_t column) const {
    const size_t position = header_.columns[column].position.value_or(SIZE_MAX);
    return position < splitter_.fields().size() ? splitter_.fields()[position] : std::string_view();
  }
  /// In the unit that its Quantity states; kUnknown if the column is absent or the value is missing.
  /// A time may be written as on a clock. Inlined, each column's digits get branches of their own to be predicted.
  [[gnu::always_inline]] double number(size_t column) {
    if (!has(column)) return kUnknown;
    const std::string_view field = text(column);
    if (field.empty()) return kUnknown;
    double value = 0;
    if (!numbers_.read_short(field, value)) return unusual_number(column);
    const ColumnUnit* unit = header_.columns[column].unit;
    return unit != nullptr ? unit->convert(value) : value;
  }
  double required_number(size_t column);
  /// Refuses a fraction.
  std::optional<int64_t> integer(size_t column);

  /// Of the current row; of the header before the first.
  long line() const { return line_; }
  Place place() const { return {lines_.path(), line_}; }
  Place place(size_t column) const { return {lines_.path(), line_, header_.columns[column].label}; }
  /// What was skipped or guessed so far.
  std::vector<std::string> warnings() const;
  /// What was taken as the file's writer is known to mean it.
  std::vector<std::string> notes() const { return assumptions(Column::Guess::customary); }

 private:
  std::vector<std::string> assumptions(Column::Guess guess) const;
  void go_to_given_line();
  void find_header();
  bool has_row_of_blank_separated_numbers();
  double unusual_number(size_t column);
  double clock_time_s(size_t column) const;
  [[noreturn]] void refuse_number(size_t column, NumberReader::Outcome outcome) const;
  bool read_record();
  bool is_summary();
  /// These are false if the row is to be skipped.
  bool split_record(std::string_view record);
  bool check_width();
  bool check_unended_row();

  LineReader lines_;
  std::vector<ColumnSpec> specs_;
  TableLayout layout_;
  FieldSplitter splitter_;
  NumberReader numbers_;
  TableHeader header_;
  std::string header_text_;
  std::vector<std::string> units_row_;
  char separator_ = ',';
  size_t row_width_ = 0;  ///< Of an export's first row.
  bool ended_ = false;
  long header_line_ = 0;
  long line_ = 0;
  long first_row_line_ = 0;  ///< Set while the first row is read but not handed out.
  std::string long_record_;  ///< A record with line breaks inside quotes.
  size_t last_field_bytes_ = 0;
  std::optional<Problem> doubtful_comma_;
  bool rows_start_with_digit_ = false;
  RepeatedWarning summaries_{"the row is a summary, and is skipped"};
};

/// The value as an integer, if it is exactly one.
inline std::optional<int64_t> whole_number(double value) {
  if (!(std::abs(value) <= 0x1p53)) return std::nullopt;
  const auto whole = static_cast<int64_t>(value);
  return static_cast<double>(whole) == value ? std::optional(whole) : std::nullopt;
}
/// In quotes, and short enough for a message.
std::string quoted_excerpt(std::string_view field);

}  // namespace cellbench
