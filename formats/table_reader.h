#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.h"
#include "formats/field_splitter.h"
#include "formats/line_reader.h"
#include "formats/number_reader.h"
#include "formats/table_header.h"

namespace cellbench {

inline constexpr long kMaxLinesAboveHeader = 1000;

/// Streams the rows of a table that a person or a program saved, in constant memory. It finds the header, the
/// separator, the decimal mark and the units itself. What it cannot read with certainty is an InputError.
/// A column is named by its index in `specs`.
class TableReader {
 public:
  TableReader(LineReader lines, std::span<const ColumnSpec> specs);
  // Fields point into this object.
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  /// Moves to the next row with content; false at the end. A table without any row is an error.
  bool next_row();

  bool has(size_t column) const { return header_.columns[column].position.has_value(); }
  /// Empty if the column is absent. Valid until the next row.
  std::string_view text(size_t column) const;
  /// In the unit that its Quantity states; kUnknown if the column is absent or the value is missing.
  double number(size_t column);
  double required_number(size_t column);
  /// Refuses a fraction.
  std::optional<int64_t> integer(size_t column);

  /// Of the current row; of the header before the first.
  long line() const { return line_; }
  Place place() const { return {lines_.path(), line_}; }
  Place place(size_t column) const { return {lines_.path(), line_, header_.columns[column].label}; }
  /// What was skipped or assumed so far.
  std::vector<std::string> warnings() const;

 private:
  void find_header(std::span<const ColumnSpec> specs);
  bool read_record();
  void split_record(std::string_view record);
  /// False if the row is to be skipped.
  bool check_width();

  LineReader lines_;
  FieldSplitter splitter_;
  NumberReader numbers_;
  TableHeader header_;
  char separator_ = ',';
  long line_ = 0;
  long first_row_line_ = 0;  ///< Set while the first row is read but not handed out.
  std::string long_record_;  ///< A record with line breaks inside quotes.
  size_t last_field_bytes_ = 0;
  std::optional<Problem> doubtful_comma_;
};

/// The value as an integer, if it is exactly one.
std::optional<int64_t> whole_number(double value);

}  // namespace cellbench
