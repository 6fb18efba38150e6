#include "formats/trace_file.h"

#include <fmt/format.h>

#include <filesystem>

#include "core/sample.h"
#include "core/text.h"
#include "formats/date_reader.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

enum : size_t { kTime, kSpeed, kPower, kGrade };

std::vector<ColumnSpec> trace_columns() {
  return {
      {"time_s", Quantity::time, {"time", "testtime", "elapsedtime", "t", "timestamp", "datetime"}, true},
      {"speed_kmh", Quantity::speed, {"speed", "targetspeed", "vehiclespeed", "velocity"}},
      {"power_w", Quantity::power, {"power", "packpower", "batterypower", "cellpower"}},
      {"grade_pct", Quantity::grade, {"grade", "roadgrade", "gradient", "slope"}},
  };
}

std::string name_of(std::filesystem::path path) {
  if (lower(path.extension().string()) == ".gz") path.replace_extension();
  return path.stem();
}

class TraceReader {
 public:
  explicit TraceReader(const InputFile& file) : table_(LineReader(file), trace_columns()) {
    trace_.name = name_of(file.name);
    if (!table_.has(kSpeed) && !table_.has(kPower)) {
      throw InputError(table_.place(), "the header has neither a speed nor a power",
                       "Add a column such as \"speed_kmh\" or \"power_w\".");
    }
  }

  LoadTrace read(std::vector<std::string>* warnings) && {
    while (table_.next_row()) read_row();
    if (trace_.time_s.size() < 2) throw InputError({table_.place().source}, "a trace needs at least two times");
    if (!is_dated_ && table_.column(kTime).guess != Column::Guess::none) undo_numbered_dates();
    // The last row may only mark the end, and then needs no power.
    if (!trace_.power_w.empty() && !known(trace_.power_w.back()) && known(trace_.power_w.front())) {
      trace_.power_w.back() = 0;
      power_.first_gap.reset();
    }
    settle(speed_, trace_.speed_kmh);
    settle(power_, trace_.power_w);
    settle(grade_, trace_.grade_pct);
    if (trace_.speed_kmh.empty() && trace_.power_w.empty()) {
      throw InputError({table_.place().source}, "no row has a speed or a power");
    }
    if (warnings != nullptr) {
      for (std::string& warning : table_.warnings()) warnings->push_back(std::move(warning));
    }
    return std::move(trace_);
  }

 private:
  /// A column must be full or wholly empty.
  struct Series {
    size_t column;
    bool has_values = false;
    std::optional<Place> first_gap;
  };

  [[noreturn]] static void fail_at_gap(const Place& place) {
    throw InputError(place, "the value is missing", "Fill it in, or remove the row.");
  }

  static void settle(const Series& series, std::vector<double>& values) {
    if (!series.has_values) {
      values = {};
    } else if (series.first_gap) {
      fail_at_gap(*series.first_gap);
    }
  }

  void append(Series& series, std::vector<double>& values) {
    if (!table_.has(series.column)) return;
    if (series.first_gap && series.has_values) fail_at_gap(*series.first_gap);
    values.push_back(table_.number(series.column));
    if (known(values.back())) {
      series.has_values = true;
    } else if (!series.first_gap) {
      series.first_gap = table_.place(series.column);
    }
  }

  /// Unix time, or a spreadsheet's day numbers: as seconds, those would make a trace of less than one.
  void undo_numbered_dates() {
    std::vector<double>& times = trace_.time_s;
    const std::optional<DateStamp> first = date_from_number(times.front());
    const std::optional<DateStamp> last = date_from_number(times.back());
    if (!first || !last || first->is_utc != last->is_utc || (!first->is_utc && times.back() - times.front() >= 1))
      return;
    std::vector<double> elapsed_s;
    for (const double time : times) {
      elapsed_s.push_back(dates_.seconds_between(*first, date_from_number(time).value_or(*first)));
      if (elapsed_s.size() > 1 && elapsed_s.back() <= elapsed_s[elapsed_s.size() - 2]) return;
    }
    times = std::move(elapsed_s);
    table_.confirm_unit(kTime);
  }

  double read_time_s() {
    const std::string_view field = table_.text(kTime);
    const std::optional<DateStamp> date = looks_like_number(field) ? std::nullopt : parse_date(field);
    if (trace_.time_s.empty()) is_dated_ = date.has_value();
    if (!is_dated_) return table_.required_number(kTime);
    const double time_s = date && dates_.learn(*date) ? dates_.elapsed_s(*date) : kUnknown;
    if (known(time_s)) return time_s;
    throw InputError(table_.place(kTime), quoted_excerpt(field) + " is no date, or may have its day or its month first",
                     "Write dates as 2024-12-31 23:59:59.");
  }

  void read_row() {
    if (trace_.time_s.size() == kMaxTraceRows) {
      throw InputError(table_.place(), fmt::format("the trace has more than the limit of {} rows", kMaxTraceRows));
    }
    const double time_s = read_time_s();
    if (!trace_.time_s.empty() && time_s <= trace_.time_s.back()) drop_previous_row(time_s);
    trace_.time_s.push_back(time_s);
    append(speed_, trace_.speed_kmh);
    append(power_, trace_.power_w);
    append(grade_, trace_.grade_pct);
    if (table_.has(kSpeed) && trace_.speed_kmh.back() < 0) {
      throw InputError(table_.place(kSpeed), "the speed is negative", "Give its magnitude.");
    }
  }

  /// A time given twice is how people write the edge of a power step: the first row lasts no time.
  void drop_previous_row(double time_s) {
    if (time_s < trace_.time_s.back()) {
      throw InputError(table_.place(kTime),
                       fmt::format("time runs backwards, from {} s to {} s", trace_.time_s.back(), time_s),
                       "Give the time since the start, not the length of each step.");
    }
    if (!power_.has_values && speed_.has_values && table_.number(kSpeed) != trace_.speed_kmh.back()) {
      throw InputError(table_.place(kSpeed), fmt::format("there are two speeds at {} s", time_s),
                       "Give the change of speed some time.");
    }
    for (std::vector<double>* values : {&trace_.time_s, &trace_.speed_kmh, &trace_.power_w, &trace_.grade_pct}) {
      if (!values->empty()) values->pop_back();
    }
  }

  TableReader table_;
  DateReader dates_;
  bool is_dated_ = false;
  LoadTrace trace_;
  Series speed_{kSpeed};
  Series power_{kPower};
  Series grade_{kGrade};
};

}  // namespace

LoadTrace read_trace_file(const InputFile& file, std::vector<std::string>* warnings) {
  return TraceReader(file).read(warnings);
}

std::string trace_as_json(const LoadTrace& trace) {
  std::vector<std::string> members;
  for (const auto& [key, series] : kTraceSeries) {
    if (!(trace.*series).empty()) members.push_back(fmt::format("\"{}\":[{}]", key, fmt::join(trace.*series, ",")));
  }
  return "{" + join(members, ",") + "}";
}

}  // namespace cellbench
