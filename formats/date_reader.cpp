#include "formats/date_reader.h"

#include <algorithm>

#include "core/sample.h"

namespace cellbench {
namespace {

constexpr double kDayS = 86400;

bool holds(const std::vector<DateOrder>& orders, std::optional<DateOrder> order) {
  return std::ranges::find(orders, order) != orders.end();
}

double difference_s(const DateStamp& from, const DateStamp& to, DateOrder order) {
  const std::optional<int> first_day = from.day(order);
  const std::optional<int> last_day = to.day(order);
  if (!first_day || !last_day) return kUnknown;
  return tidied_s((*last_day - *first_day) * kDayS + (to.time_of_day_s - from.time_of_day_s));
}

}  // namespace

DateReader::DateReader(std::optional<DateOrder> given, std::optional<DateOrder> usual)
    : orders_(given ? std::vector{*given} : std::vector{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}),
      usual_(usual) {}

bool DateReader::learn(const DateStamp& date) {
  if (!first_) first_ = date;
  if (date.is_plain) return true;
  if (!usual_) usual_ = date.usual_order;
  const auto keep_if_any = [this](auto fits) {
    const bool any = std::ranges::any_of(orders_, fits);
    if (any) std::erase_if(orders_, [&](DateOrder order) { return !fits(order); });
    return any;
  };
  if (!latest_ || latest_->parts != date.parts) {
    if (!keep_if_any([&](DateOrder order) { return date.day(order).has_value(); })) return false;
    // A record that runs through midnight shows which number is the day.
    keep_if_any([&](DateOrder order) {
      const double interval_s = latest_ ? difference_s(*latest_, date, order) : 0;
      return interval_s >= 0 && interval_s <= kDayS;
    });
  }
  latest_ = date;
  return true;
}

double DateReader::seconds_between(const DateStamp& from, const DateStamp& to) {
  const double first_s = difference_s(from, to, orders_.front());
  const auto agrees = [&](DateOrder order) { return difference_s(from, to, order) == first_s; };
  if (std::all_of(orders_.begin() + 1, orders_.end(), agrees)) return first_s;
  // Few who shorten the year put it first.
  const bool only_year_in_doubt = orders_.size() == 2 && orders_.back() == DateOrder::ymd;
  if (!holds(orders_, usual_) && !only_year_in_doubt) return kUnknown;
  const DateOrder order = holds(orders_, usual_) ? usual_.value_or(DateOrder::dmy) : orders_.front();
  if (!presumed_) presumed_ = order;
  return difference_s(from, to, order);
}

double DateReader::seconds(const DateStamp& date) {
  return seconds_between({.parts = {1970, 1, 1}, .is_plain = true}, date);
}

std::optional<DateOrder> DateReader::presumed() const {
  return orders_.size() > 1 && holds(orders_, presumed_) ? presumed_ : std::nullopt;
}

bool DateReader::presumed_wrongly() const { return presumed_ && !holds(orders_, presumed_); }

}  // namespace cellbench
