// The parts of a run's report, and the words and numbers that they share.
#pragma once

#include "core/json.h"
#include "daemon/report/html_page.h"
#include "daemon/report/listing_cursor.h"
#include "daemon/store/runs.h"

namespace cellbench {

/// What a plot's x axis counts: cycles, or time in a unit that suits the run.
struct AgeAxis {
  std::string label;
  double unit_s = 0;  ///< Zero for cycles.

  double of(double cycle, double time_s) const { return unit_s > 0 ? time_s / unit_s : cycle; }
};

struct ReportedRun {
  Database& database;
  RunRow row;
  Json health;                                ///< From describe_health().
  std::vector<CheckpointRecord> checkpoints;  ///< Without their points.

  AgeAxis time_axis() const;
  /// Cycles, if the run has enough of them to spread its points.
  AgeAxis age_axis() const;
  /// Small cells are reported in mAh.
  double per_ah() const { return row.rated_ah < 0.1 ? 1e3 : 1; }
  std::string charge_unit() const { return per_ah() > 1 ? "mAh" : "Ah"; }
  /// In charge_unit(), to about five digits of the rated capacity.
  std::string charge_text(double charge_ah) const;
};

void add_fade(const ReportedRun& run, HtmlPage& page);
void add_scores(const ReportedRun& run, HtmlPage& page);
void add_signals(const ReportedRun& run, HtmlPage& page);
void add_efficiency(const ReportedRun& run, HtmlPage& page);
void add_resistance(const ReportedRun& run, HtmlPage& page);
void add_checkpoints(const ReportedRun& run, HtmlPage& page);
void add_nyquist(const ReportedRun& run, HtmlPage& page);
void add_dva(const ReportedRun& run, HtmlPage& page);
void add_log(const ReportedRun& run, HtmlPage& page);
void add_protocol(const ReportedRun& run, HtmlPage& page);

/// Unknown if the key is absent or null.
double number_at(const Json& object, const char* key);
/// With a true minus sign; a dash if it is unknown.
std::string fixed_text(double value, int decimals);
/// Such as "1 cycle" or "12,000 samples".
std::string count_text(int64_t count, const std::string& noun);
/// Such as "2025-03-01 14:05:09".
std::string date_text(double utc_s);
/// A time of the run, such as "3 d 04:05:09".
std::string run_time_text(double time_s);
/// With a capital and a full stop.
std::string sentence_text(std::string text);

/// Leaves out a point that is unknown.
void add_point(PlotSeries& series, double x, double y);

/// At most `most` of them, evenly spread, with the first and the last.
template <class T>
std::vector<T> spread_out(const std::vector<T>& all, size_t most) {
  if (all.size() <= most) return all;
  std::vector<T> chosen;
  for (size_t i = 0; i < most; ++i) chosen.push_back(all[i * (all.size() - 1) / (most - 1)]);
  return chosen;
}

}  // namespace cellbench
