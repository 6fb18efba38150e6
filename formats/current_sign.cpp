#include "formats/current_sign.h"

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

/// Below this share of the largest current, a reading may be a meter's offset.
constexpr double kClearShare = 0.01;

bool holds_any(std::string_view word, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return word.find(part) != std::string_view::npos; });
}

bool is_any(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Of the current in the rows with that flow: 1 if all of it is positive, -1 if all is negative, unknown if none flows.
double leaning(const RawRows& rows, StatedFlow flow) {
  double sum_a = 0;
  double size_a = 0;
  for (const RawRow& raw : rows) {
    if (raw.flow != flow || !known(raw.row.sample.current_a)) continue;
    sum_a += raw.row.sample.current_a;
    size_a += std::abs(raw.row.sample.current_a);
  }
  return size_a > 0 ? std::clamp(sum_a / size_a, -1.0, 1.0) : kUnknown;
}

}  // namespace

StatedFlow flow_named(std::string_view mode) {
  bool charges = false;
  bool discharges = false;
  const bool ends_in_letter = mode.ends_with('C') || mode.ends_with('c');
  std::string before;
  for (const std::string& word : label_words(mode.substr(0, kMaxLabelBytes))) {
    if (is_any(word, {"r", "rest", "pau", "pause", "ocv", "idle", "搁置"})) return StatedFlow::rest;
    // Most words for a discharge hold the one for a charge, and "D-Chg" is in two parts.
    const bool after_control = is_any(before, {"cc", "cv", "cccv", "cp"});
    const std::string whole = is_any(before, {"d", "dis"}) ? before + word : word;
    if (holds_any(whole, {"disch", "dch", "dsch", "decharg", "écharg", "Écharg", "descarg", "scaric", "entlad",
                          "ontlad", "放电"}) ||
        is_any(word, {"dis", "ela", "dsg"}) || (after_control && word == "d")) {
      discharges = true;
    } else if (holds_any(word, {"charg", "chg", "chrg", "充电"}) ||
               is_any(word, {"cha", "lad", "laden", "ladung", "opladen", "carga", "carica"}) ||
               (after_control && word == "c" && ends_in_letter)) {
      charges = true;
    }
    before = word;
  }
  // Otherwise a single letter counts only on its own: "C/3" is a rate.
  charges = charges || mode == "C" || mode == "c";
  discharges = discharges || mode == "D" || mode == "d";
  if (charges == discharges) return StatedFlow::unstated;
  return charges ? StatedFlow::charge : StatedFlow::discharge;
}

CurrentSign::CurrentSign(Place column, const SeriesDialect& dialect, const ReadOptions& options)
    : column_(std::move(column)), is_export_(dialect.layout.is_export) {
  column_.line = 0;
  if (const std::optional<size_t> index = options.choice("positive", {"charge", "discharge", "mode"})) {
    convention_ = static_cast<Convention>(*index);
    given_ = true;
  }
  charge_studied_ = discharge_studied_ = given_ || dialect.sign_is_fixed;
}

bool CurrentSign::needs_study(const RawRow& raw) const {
  const bool studied =
      raw.flow == StatedFlow::charge ? charge_studied_ : raw.flow != StatedFlow::discharge || discharge_studied_;
  return !studied && std::abs(raw.row.sample.current_a) > kClearShare * std::max(highest_a_, -lowest_a_);
}

void CurrentSign::study(const RawRows& rows) {
  constexpr double kClearLeaning = 0.8;
  for (const RawRow& raw : rows) {
    highest_a_ = std::fmax(highest_a_, raw.row.sample.current_a);
    lowest_a_ = std::fmin(lowest_a_, raw.row.sample.current_a);
  }
  const auto is_due = [&](StatedFlow flow) {
    return std::ranges::any_of(rows, [&](const RawRow& raw) { return raw.flow == flow && needs_study(raw); });
  };
  const double charge = is_due(StatedFlow::charge) ? leaning(rows, StatedFlow::charge) : kUnknown;
  const double discharge = is_due(StatedFlow::discharge) ? leaning(rows, StatedFlow::discharge) : kUnknown;
  charge_studied_ = charge_studied_ || known(charge);
  discharge_studied_ = discharge_studied_ || known(discharge);
  charge_is_positive_ = charge_is_positive_ || charge > 0;
  if (discharge < 0) {
    // Only a signed file has this. A hold that is called a charge may still discharge.
    charge_studied_ = true;
  } else if (charge < -kClearLeaning) {
    convention_ = Convention::discharge_positive;
    discharge_studied_ = true;
  } else if (discharge > kClearLeaning) {
    const bool is_signed = !charge_is_positive_ && -lowest_a_ > kClearShare * highest_a_;
    convention_ = is_signed ? Convention::discharge_positive : Convention::unsigned_current;
  }
}

void CurrentSign::settle(RawRow& raw) {
  double& current_a = raw.row.sample.current_a;
  highest_a_ = current_a > highest_a_ ? current_a : highest_a_;
  lowest_a_ = current_a < lowest_a_ ? current_a : lowest_a_;
  if (convention_ == Convention::discharge_positive) current_a = 0 - current_a;
  if (convention_ != Convention::unsigned_current) return;
  // Testers mark the row at which a step ends or is suspended with a mode of its own.
  if (raw.flow != StatedFlow::unstated || raw.row.step != step_before_) flow_before_ = raw.flow;
  step_before_ = raw.row.step;
  if (flow_before_ == StatedFlow::discharge) current_a = 0 - std::abs(current_a);
  if (flow_before_ == StatedFlow::unstated && current_a > kClearShare * highest_a_)
    unstated_.note({column_.source, raw.line, column_.path});
}

void CurrentSign::add_to(FileReport& report) const {
  unstated_.append_to(report.warnings);
  if (given_ || convention_ == Convention::charge_positive) return;
  const bool is_unsigned = convention_ == Convention::unsigned_current;
  const Problem finding{column_,
                        is_unsigned
                            ? "the current is positive where the file says discharge, and is negated there"
                            : "the file's modes or counters show that positive current discharges, so it is negated",
                        "--positive charge keeps it as it is."};
  (is_export_ && is_unsigned ? report.notes : report.warnings).push_back(finding.describe());
}

}  // namespace cellbench
