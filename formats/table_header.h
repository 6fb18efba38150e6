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
  /// An empty name fits a label that is only a unit, such as "Amps".
  std::vector<std::string_view> names;
  bool required = false;
  std::string_view role;       ///< Names its flag, if it has one: "time" for --time-column.
  std::string_view unit_role;  ///< The same for --time-unit.
  bool or_another = false;     ///< Required, unless another column marked so is there.
  /// Its label is never a reason to refuse a file: of two that fit the first counts, and other units are passed over.
  bool tolerant = false;
  std::string_view customary_unit;         ///< What the file's writer is known to mean where the label names no unit.
  std::string given_label;                 ///< The user's word, which replaces `names`.
  std::optional<size_t> given_position;    ///< Replaces both.
  const ColumnUnit* given_unit = nullptr;  ///< The user's word, which wins over the file's.

  bool is_given() const { return given_position || !given_label.empty(); }
};

/// Where a wanted column stands in a file.
struct Column {
  std::optional<size_t> position;
  std::string label;
  const ColumnUnit* unit = nullptr;
  /// How its unit is known, if neither the file nor the user names it.
  enum class Guess { none, customary, usual } guess = Guess::none;
};

struct TableHeader {
  std::vector<Column> columns;  ///< One for each ColumnSpec.
  size_t width = 0;             ///< Up to the last label that is not empty.
  size_t found = 0;
  size_t nearly_found = 0;  ///< Known names with an unknown ending.
  size_t lacking = 0;       ///< Required columns that are not even nearly found.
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

/// Gives each column without a unit the customary or usual one, or throws InputError if there is none.
void assume_missing_units(TableHeader& header, std::span<const ColumnSpec> specs, const Place& place);

/// How to state a column's unit.
std::string unit_advice(const ColumnSpec& spec);

}  // namespace cellbench
