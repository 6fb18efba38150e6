// What a BMS and extra thermometers said, for plots.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

struct SignalSeriesQuery {
  double from_s = 0;
  double to_s = 0;
  int points = 1;
  std::vector<std::string> names;
};

/// The named signals' extremes over time, and every signal's value at the range's end. A pack's cell voltages also give
/// `cells.lowest_v`, `cells.highest_v` and `cells.spread_v`. Of a long range, only some records are read.
nlohmann::json describe_signal_series(Database& database, int64_t run_id, const SignalSeriesQuery& query);

}  // namespace cellbench
