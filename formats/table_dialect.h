// How one maker's files differ from a plain table. Each maker has a file in vendors/, and a line in dialects.cpp.
#pragma once

#include <functional>

#include "formats/file_head.h"
#include "formats/file_report.h"
#include "formats/read_options.h"
#include "formats/series_reader.h"
#include "formats/table_reader.h"
#include "formats/time_text.h"

namespace cellbench {

struct TableDialect {
  std::string name;
  std::vector<ColumnSpec> columns;
  TableLayout layout;
  std::vector<std::string> notes;
  /// Takes the lines that are of no use above the table.
  std::function<void(LineReader&, TableLayout&)> find_table;

  /// Puts the maker's names for a column before the common ones.
  void prefer(size_t column, std::initializer_list<std::string_view> names);
  /// For a tester's file, whose columns without a unit are in the usual one.
  void make_export(std::string maker);
  /// A column that only the maker's own code reads. Returns its index.
  size_t add_column(Quantity quantity, std::vector<std::string_view> names);
  /// Takes in the columns, units and decimal mark that the user gave. Throws InputError.
  void apply(const ReadOptions& options, const FileHead& head);
  /// Its name, and the columns that are read.
  FileReport report(const TableReader& table) const;
};

/// The columns of a time series, in the order in which they choose their labels.
struct SeriesColumn {
  enum : size_t {
    time,
    voltage,
    current,
    step_time,
    date,
    unix_time,
    temperature,
    ambient,
    cycle,
    step,
    mode,
    charged,
    discharged
  };
};

struct SeriesDialect : TableDialect {
  /// Of a plain table.
  SeriesDialect();

  std::optional<DateOrder> usual_date_order;
  bool sign_is_fixed = false;     ///< Positive current charges, whatever a mode column says.
  bool sign_is_optional = false;  ///< The tester can be set to leave it out.
  bool time_unit_varies = false;  ///< Without a unit, seconds are no safe guess.
  bool dates_overrule_time_unit = false;
  /// Adds to each row what only this maker's files need.
  std::function<void(TableReader&, SeriesRow&)> finish_row;
};

struct SpectrumColumn {
  enum : size_t { frequency, real, imaginary, soc, temperature };
};

struct SpectrumDialect : TableDialect {
  /// Of a plain table.
  SpectrumDialect();

  bool holds_no_series = false;
  bool is_polar = false;  ///< Magnitude and phase stand in for the real and the imaginary part.
};

/// The maker's whose marks the file bears, or else the plain one.
SeriesDialect series_dialect_of(const FileHead& head);
SpectrumDialect spectrum_dialect_of(const FileHead& head, const ReadOptions& options = {});

}  // namespace cellbench
