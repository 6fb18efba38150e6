#pragma once

#include <deque>

#include "formats/series_reader.h"
#include "formats/time_text.h"

namespace cellbench {

/// What a row says that the cell was doing, apart from the sign of its current.
enum class StatedFlow { unstated, charge, discharge, rest };

/// A row of a time series before its time and its sign are settled, which may take the rows after it.
struct RawRow {
  SeriesRow row;
  std::optional<DateStamp> date;
  StatedFlow flow = StatedFlow::unstated;
  long line = 0;
};

using RawRows = std::deque<RawRow>;

}  // namespace cellbench
