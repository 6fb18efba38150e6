// A time series from a text, column by column.
#pragma once

#include "core/text.h"
#include "formats/series_reader.h"

namespace cellbench {

using Numbers = std::vector<double>;

struct SeriesAsRead {
  std::vector<SeriesRow> rows;
  Numbers times_s;
  Numbers voltages_v;
  Numbers currents_a;
  std::string format;
  std::string notes;
  std::string warnings;
};

inline SeriesAsRead read_series(const std::string& text, decltype(ReadOptions::values) flags = {}) {
  SeriesReader reader(InputFile("s.csv", text), {std::move(flags)});
  SeriesAsRead series;
  for (SeriesRow row; reader.next(row);) {
    series.rows.push_back(row);
    series.times_s.push_back(row.sample.time_s);
    series.voltages_v.push_back(row.sample.voltage_v);
    series.currents_a.push_back(row.sample.current_a);
  }
  const FileReport report = reader.report();
  series.format = report.format;
  series.notes = join(report.notes, "\n");
  series.warnings = join(report.warnings, "\n");
  return series;
}

}  // namespace cellbench
