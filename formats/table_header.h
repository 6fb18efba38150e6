// Finds the columns that a reader wants among the labels of a header line.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.h"
#include "formats/units.h"

namespace cellbench {

/// A column that a reader wants.
struct ColumnSpec {
  std::string_view example;  ///< A label that works, for messages.
  Quantity quantity = Quantity::text;
  /// Label words run together, without the unit: "testtime". An earlier name wins over a later one.
  std::vector<std::string_view> names;
  bool required = false;
};

/// Where a wanted column stands in a file.
struct Column {
  std::optional<size_t> position;
  std::string label;
  const ColumnUnit* unit = nullptr;
};

struct TableHeader {
  std::vector<Column> columns;  ///< One for each ColumnSpec.
  size_t width = 0;             ///< Up to the last label that is not empty.
  size_t found = 0;
  size_t nearly_found = 0;  ///< Known names with an unknown ending.
  bool complete = false;    ///< It has every required column, and at least two in all.
  std::vector<Problem> problems;
  std::vector<Problem> warnings;
};

/// What `labels` would mean as the header. `place` is their file and line.
TableHeader match_header(std::span<const std::string_view> labels, std::span<const ColumnSpec> specs,
                         const Place& place);

/// If `fields` are units rather than values, gives them to the columns and returns true. Throws InputError if they
/// contradict the labels.
bool apply_units_row(TableHeader& header, std::span<const std::string_view> fields, std::span<const ColumnSpec> specs,
                     const Place& place);

/// Gives each column without a unit the usual one and a warning, or throws InputError if there is no usual one.
void assume_missing_units(TableHeader& header, std::span<const ColumnSpec> specs, const Place& place);

}  // namespace cellbench
