#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <vector>

#include "formats/line_reader.h"
#include "formats/table_header.h"

namespace cellbench {

/// A line near the start of a file, split into fields.
struct HeadLine {
  long number = 0;
  char separator = ',';
  std::vector<std::string> fields;
  std::vector<std::string> names;  ///< For a line of labels: the words of each, run together.
};

/// What the start of a file shows, for telling its kind. It takes nothing from the reader.
class FileHead {
 public:
  explicit FileHead(LineReader& lines);

  /// One of the first few lines with content holds `text`, which is in lower case.
  bool title_has(std::string_view text) const;
  /// One of them has it as its first word.
  bool title_starts_with(std::string_view word) const;
  /// How many of `starts` begin the name of some label.
  size_t count_labels(std::initializer_list<std::string_view> starts) const;
  /// The first line that has these columns, even if with unknown units. Null if there is none.
  const HeadLine* find_header(std::span<const ColumnSpec> specs, size_t may_lack = 0) const;

  /// The lines that are mostly words.
  const std::vector<HeadLine>& label_lines() const { return label_lines_; }
  /// The first line of numbers that the next line is like. Its number is 0 if there is none.
  const HeadLine& first_row() const { return first_row_; }
  /// The labels above that row, whatever they say. Null if there are none.
  const HeadLine* header_of_rows() const;
  /// The first value of that row and of some after it; unknown where it is no number.
  const std::vector<double>& first_column() const { return first_column_; }

 private:
  std::string title_;
  std::vector<std::string> title_words_;
  std::vector<HeadLine> label_lines_;
  HeadLine first_row_;
  std::vector<double> first_column_;
};

}  // namespace cellbench
