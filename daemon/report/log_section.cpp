// Faults, gaps, warnings and the rest of the log.
#include <fmt/format.h>

#include "core/text.h"
#include "daemon/report/sections.h"

namespace cellbench {
namespace {

constexpr size_t kMostMessages = 200;

/// Each message once, in the order of its first time.
class MessageTally {
 public:
  void add(const Json& event) {
    const std::string message = event["message"];
    if (!positions_.contains(message) && tallies_.size() == kMostMessages) {
      ++left_out_;
      return;
    }
    const auto [position, is_new] = positions_.emplace(message, tallies_.size());
    if (is_new) tallies_.push_back({message, event["utc_s"]});
    ++tallies_[position->second].count;
    tallies_[position->second].last_utc_s = event["utc_s"];
  }

  void show(const std::string& title, HtmlPage& page) const {
    if (tallies_.empty()) return;
    page.subheading(title);
    TextTable table{{{"UTC"}, {"Message"}}};
    for (const Tally& tally : tallies_) {
      const std::string repeats = fmt::format(" ({} times, last at {})", tally.count, date_text(tally.last_utc_s));
      table.rows.push_back({date_text(tally.first_utc_s), tally.message + (tally.count > 1 ? repeats : "")});
    }
    page.table(table);
    if (left_out_ > 0) page.paragraph(fmt::format("The events table has {} more.", left_out_));
  }

 private:
  struct Tally {
    std::string message;
    double first_utc_s = 0;
    double last_utc_s = 0;
    int64_t count = 0;
  };

  std::vector<Tally> tallies_;
  std::map<std::string, size_t> positions_;
  int64_t left_out_ = 0;
};

void add_gaps(const ReportedRun& run, HtmlPage& page) {
  page.subheading("Gaps");
  TextTable table{{{"From"}, {"To"}, {"Length", true}, {"Charge / " + run.charge_unit(), true}, {"Cause"}}};
  double total_s = 0;
  for_each_row(run.database, "gaps", run.row.id, [&](const Json& gap) {
    const double length_s = number_at(gap, "end_s") - number_at(gap, "start_s");
    total_s += length_s;
    table.rows.push_back({run_time_text(gap["start_s"]), run_time_text(gap["end_s"]), describe_duration(length_s),
                          run.charge_text(gap["estimated_ah"]), gap["cause"]});
  });
  if (run.row.source == "replay")
    return page.no_data("The pauses in a replayed file are not listed. The plots above show long ones.");
  if (table.rows.empty()) return page.no_data("No gap was recorded.");
  page.table(table);
  page.paragraph(fmt::format("{} without samples in all. The charge is an estimate of what flowed meanwhile.",
                             describe_duration(total_s)));
}

}  // namespace

void add_log(const ReportedRun& run, HtmlPage& page) {
  page.section("Faults, gaps and events");
  TextTable alarms{{{"UTC"}, {"Run time", true}, {"Kind"}, {"Message"}}};
  MessageTally warnings;
  MessageTally reported;
  MessageTally others;
  for_each_row(run.database, "events", run.row.id, [&](const Json& event) {
    if (event["severity"] == "alarm") {
      alarms.rows.push_back(
          {date_text(event["utc_s"]), run_time_text(number_at(event, "time_s")), event["kind"], event["message"]});
    } else if (event["severity"] == "warning") {
      warnings.add(event);
    } else if (event["kind"] != "checkpoint") {
      (event["kind"] == "report" ? reported : others).add(event);
    }
  });
  page.subheading("Faults and alarms");
  if (alarms.rows.empty()) page.no_data("No fault or alarm was recorded.");
  page.table(alarms);
  add_gaps(run, page);
  warnings.show("Warnings", page);
  reported.show("Values that the protocol reported", page);
  others.show("Other events", page);
}

}  // namespace cellbench
