#include "formats/timeline.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr double kDayS = 86400;
/// In the year 5138, and in 1973 as milliseconds.
constexpr double kMaxUnixTimeS = 1e11;
/// No test has run for 25 years.
constexpr double kLongestTestS = 8e8;

const std::vector<std::string> kDateOrders = {"dmy", "mdy", "ymd"};

std::optional<DateOrder> given_order(const ReadOptions& options) {
  const std::optional<size_t> index = options.choice("date-order", kDateOrders);
  return index ? std::optional(static_cast<DateOrder>(*index)) : std::nullopt;
}

double given_offset_s(const ReadOptions& options) {
  const std::string_view text = options.text("utc-offset-h");
  const double hours = parse_any_number(text).value_or(kUnknown);
  if (text.empty() || std::abs(hours) <= 14) return hours * kSecondsPerHour;
  throw InputError({"--utc-offset-h"}, quoted_excerpt(text) + " is not a number from -14 to 14");
}

std::optional<DateStamp> date_in(std::string_view field) {
  const std::optional<double> number = parse_any_number(field);
  return number ? date_from_number(*number) : parse_date(field);
}

}  // namespace

Timeline::Timeline(TableReader& table, const SeriesDialect& dialect, const ReadOptions& options)
    : table_(table),
      dialect_(dialect),
      dates_(given_order(options), dialect.usual_date_order),
      utc_offset_s_(given_offset_s(options)) {
  choose_source();
  if (source_ == Source::date) {
    found_.notes.push_back(Problem{place(date_column_), "time counts from the first of these dates"}.describe());
  } else if (source_ == Source::step_time) {
    found_.notes.push_back(
        Problem{place(time_column_), "there is no test time, so these step times are added up"}.describe());
  }
}

void Timeline::choose_source() {
  if (!table_.has(SeriesColumn::time)) {
    source_ = table_.has(SeriesColumn::step_time) ? Source::step_time : Source::date;
    time_column_ = SeriesColumn::step_time;
    if (source_ == Source::date && !table_.has(SeriesColumn::date)) date_column_ = SeriesColumn::unix_time;
  }
  const Column& column = table_.column(time_column_);
  const std::string_view first = table_.text(time_column_);
  written_unit_ = column.unit;
  // A column that is only called "Time" has to show first that it starts again with each step.
  step_times_restart_ = !label_name(column.label).starts_with("time") || label_name(column.label) == "timehminsms";
  is_clock_ = first.find(':') != std::string_view::npos;
  const std::optional<double> number = parse_any_number(first);
  const bool may_be_numbered_date = number && column.guess != Column::Guess::none &&
                                    (*number >= kLongestTestS || label_name(column.label) == "timestamp");
  if (may_be_numbered_date ? date_from_number(*number).has_value() : !number && parse_date(first)) {
    take_time_as_dates(number && *number < kLongestTestS);
  } else if (source_ == Source::test_time && is_clock_ && label_name(column.label) == "time") {
    // Beside a bare date it is the time of day, unless it starts from nothing.
    const std::optional<DateStamp> day = parse_date(table_.text(SeriesColumn::date));
    const std::optional<DateStamp> moment = parse_date(fmt::format("{} {}", table_.text(SeriesColumn::date), first));
    adds_time_of_day_ = day && moment && moment->time_of_day_s >= 60;
    if (adds_time_of_day_) source_ = Source::date;
  }
  if (source_ == Source::date) table_.confirm_unit(time_column_);
  if (time_column_ != SeriesColumn::step_time) table_.confirm_unit(SeriesColumn::step_time);
}

Place Timeline::place(size_t column, long line) const {
  Place found = table_.place(column);
  found.line = line;
  return found;
}

void Timeline::read_date(RawRow& raw) {
  const std::string_view field = table_.text(date_column_);
  raw.date.reset();
  if (field.empty()) return;
  raw.date = adds_time_of_day_ ? parse_date(fmt::format("{} {}", field, table_.text(time_column_))) : date_in(field);
  if (raw.date && dates_.learn(*raw.date)) return;
  if (source_ == Source::date) {
    throw InputError(table_.place(date_column_),
                     quoted_excerpt(field) + (raw.date ? " does not fit the order of day and month" : " is not a date"),
                     raw.date ? "Give --date-order, or write dates as 2024-12-31."
                              : "Write it as 2024-12-31 23:59:59, or name another column with --time-column.");
  }
  raw.date.reset();
  bad_date_.note(table_.place(date_column_));
}

void Timeline::read(RawRow& raw) {
  raw.row.sample.time_s = source_ == Source::date ? kUnknown : table_.number(time_column_);
  raw.row.utc_s = table_.number(SeriesColumn::unix_time);
  if (raw.row.utc_s > kMaxUnixTimeS) {
    throw InputError(table_.place(SeriesColumn::unix_time), "the date lies thousands of years ahead",
                     "If these are milliseconds, name the column \"unix_time_ms\".");
  }
  read_date(raw);
}

/// Stretches of several ticks of the calendar clock each vote for the units that fit them. A pause fits none.
const ColumnUnit* Timeline::unit_shown_by_dates(const RawRows& rows) {
  std::vector<std::pair<const ColumnUnit*, int>> votes = {{written_unit_, 0}};
  for (const char* name : {"s", "ms", "min", "h", "d"}) votes.emplace_back(find_unit(Quantity::time, name), 0);
  int stretches = 0;
  const RawRow* start = nullptr;
  for (const RawRow& raw : rows) {
    if (!raw.date || !known(raw.row.sample.time_s)) continue;
    const double dated_s = start != nullptr ? dates_.seconds_between(*start->date, *raw.date) : kUnknown;
    const double written =
        start != nullptr ? (raw.row.sample.time_s - start->row.sample.time_s) / written_unit_->convert(1) : kUnknown;
    if (dated_s >= 0 && written >= 0) {
      const double tick_s = raw.date->resolution_s;
      if (dated_s < 5 * tick_s && (stretches > 0 || &raw != &rows.back() || dated_s < 2 * tick_s)) continue;
      ++stretches;
      for (auto& [unit, count] : votes)
        count += std::abs(unit->convert(written) - dated_s) <= tick_s + 0.1 * dated_s ? 1 : 0;
    }
    start = &raw;
  }
  const auto best =
      std::max_element(votes.begin(), votes.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  return 2 * best->second > stretches ? best->first : nullptr;
}

/// Seconds that start in the tens of thousands do not rise by thousandths.
bool Timeline::is_day_numbers(const RawRows& rows) const {
  const double first = rows.front().row.sample.time_s;
  const double span = rows.back().row.sample.time_s - first;
  return source_ == Source::test_time && table_.column(time_column_).guess != Column::Guess::none &&
         date_from_number(first) && span > 0 && span < 0.005 * static_cast<double>(rows.size() - 1);
}

void Timeline::take_time_as_dates(bool day_numbers) {
  source_ = Source::date;
  date_column_ = time_column_;
  table_.confirm_unit(time_column_);
  if (!day_numbers) return;
  found_.warnings.push_back(Problem{place(time_column_), "these are read as a spreadsheet's day numbers",
                                    "If they are not, give --time-unit."}
                                .describe());
}

void Timeline::study(RawRows& first_rows) {
  if (is_day_numbers(first_rows)) {
    take_time_as_dates(true);
    dates_ = DateReader();
    for (RawRow& raw : first_rows) {
      raw.date = date_from_number(std::exchange(raw.row.sample.time_s, kUnknown));
      if (raw.date) dates_.learn(*raw.date);
    }
  }
  if (source_ == Source::date) {
    if (const std::optional<DateStamp>& date = first_rows.front().date; date && date->resolution_s > 1) {
      found_.warnings.push_back(
          Problem{place(date_column_), "the dates have no seconds, so the times are coarse"}.describe());
    }
    return;
  }
  const ColumnSpec& spec = dialect_.columns[time_column_];
  if (is_clock_ || spec.given_unit != nullptr) return;
  const bool stated = table_.column(time_column_).guess == Column::Guess::none;
  const ColumnUnit* shown = unit_shown_by_dates(first_rows);
  if (shown == nullptr) {
    if (stated || !dialect_.time_unit_varies) return;
    throw InputError(place(time_column_),
                     "the column names no unit, this tester writes several, and no dates show which",
                     unit_advice(spec));
  }
  if (stated && shown == written_unit_) return;
  table_.confirm_unit(time_column_);
  if (!stated || dialect_.dates_overrule_time_unit) true_unit_ = shown != written_unit_ ? shown : nullptr;
  if (!stated) {
    found_.notes.push_back(Problem{
        place(time_column_), fmt::format("the column names no unit, and the dates show that it is {}", shown->symbol)}
                               .describe());
    return;
  }
  found_.warnings.push_back(
      Problem{place(time_column_),
              fmt::format("the column says {}, but the dates show {}; it is read as {}", written_unit_->symbol,
                          shown->symbol, (true_unit_ != nullptr ? shown : written_unit_)->symbol),
              unit_advice(spec)}
          .describe());
}

double Timeline::add_up_step_times(const RawRow& raw) {
  const double step_s = raw.row.sample.time_s;
  const auto step = std::tie(raw.row.cycle, raw.row.step, raw.row.step_type);
  const bool is_named = raw.row.step || !raw.row.step_type.empty();
  const bool falls = step_s < before_s_;
  // Within a step, a fall is a fault, and is left to be reported.
  const bool new_step = is_named ? step != step_before_ : falls;
  step_times_restart_ = step_times_restart_ || (falls && new_step);
  if (new_step && step_times_restart_ && known(before_s_)) offset_s_ += before_s_;
  if (!known(first_s_) && raw.date) {
    first_s_ = offset_s_ + step_s;
    first_date_ = raw.date;
  }
  // The dates are too coarse for the rows, but only they know of a pause.
  if (raw.date && first_date_) {
    const double behind_s = first_s_ + dates_.seconds_between(*first_date_, *raw.date) - (offset_s_ + step_s);
    if (behind_s > 2 * raw.date->resolution_s) offset_s_ += behind_s;
  }
  before_s_ = step_s;
  step_before_ = step;
  return tidied_s(offset_s_ + step_s);
}

/// A time of day, or a duration that a spreadsheet has shown as one.
double Timeline::pass_midnight(double time_s, long line) {
  if (before_s_ < kDayS && time_s < before_s_ - (kDayS - kSecondsPerHour)) {
    offset_s_ += kDayS;
    midnight_.note(place(time_column_, line));
  }
  before_s_ = time_s;
  return offset_s_ > 0 ? tidied_s(offset_s_ + time_s) : time_s;
}

void Timeline::settle(RawRow& raw) {
  double& time_s = raw.row.sample.time_s;
  if (true_unit_ != nullptr) time_s = tidied_s(true_unit_->convert(time_s / written_unit_->convert(1)));
  if (source_ == Source::date && raw.date) {
    time_s = dates_.elapsed_s(*raw.date);
    if (!known(time_s)) {
      throw InputError(place(date_column_, raw.line),
                       "the dates may have the day or the month first, and the time depends on it",
                       "Give --date-order dmy or --date-order mdy.");
    }
  } else if (source_ == Source::step_time && known(time_s)) {
    time_s = add_up_step_times(raw);
  } else if (is_clock_ && known(time_s)) {
    time_s = pass_midnight(time_s, raw.line);
  }
  if (!raw.date || known(raw.row.utc_s) || raw.date->resolution_s == kDayS) return;
  const bool shifts = !raw.date->is_utc && known(utc_offset_s_);
  raw.row.utc_s = dates_.seconds(*raw.date) - (shifts ? utc_offset_s_ : 0);
  left_utc_unknown_ = left_utc_unknown_ || !known(raw.row.utc_s);
  assumed_utc_ = assumed_utc_ || (known(raw.row.utc_s) && !raw.date->is_utc && !shifts);
}

void Timeline::add_to(FileReport& report) const {
  const auto tell = [this](std::vector<std::string>& list, std::string cause, std::string fix) {
    list.push_back(Problem{place(date_column_), std::move(cause), std::move(fix)}.describe());
  };
  report.notes.insert(report.notes.end(), found_.notes.begin(), found_.notes.end());
  report.warnings.insert(report.warnings.end(), found_.warnings.begin(), found_.warnings.end());
  if (assumed_utc_) tell(report.notes, "the dates name no zone, and are read as UTC", "--utc-offset-h gives another.");
  if (const std::optional<DateOrder> order = dates_.presumed()) {
    tell(report.notes,
         fmt::format("the dates are read as {}, which is usual for their style",
                     kDateOrders[static_cast<size_t>(*order)]),
         "--date-order gives another.");
  }
  if (left_utc_unknown_) {
    tell(report.notes, "the dates may have the day or the month first, so Unix time is left empty",
         "--date-order settles it.");
  }
  if (dates_.presumed_wrongly()) {
    tell(report.warnings, "later dates show that day and month were taken the wrong way round in the first rows",
         "Give --date-order.");
  }
  bad_date_.append_to(report.warnings);
  midnight_.append_to(report.warnings);
}

}  // namespace cellbench
