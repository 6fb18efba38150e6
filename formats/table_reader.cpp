#include "formats/table_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sample.h"
#include "core/text.h"
#include "formats/binary_files.h"
#include "formats/time_text.h"

namespace cellbench {
namespace {

constexpr int kMaxLinesInRecord = 100;

/// Excel's "sep=;".
std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || lower(line.substr(0, 4)) != "sep=") return std::nullopt;
  return line[4];
}

std::string header_advice(std::span<const ColumnSpec> specs) {
  std::vector<std::string> required;
  std::vector<std::string> others;
  std::vector<std::string> flags;
  for (const ColumnSpec& spec : specs) {
    const bool needed = spec.required || (spec.or_another && required.empty());
    if (!spec.example.empty()) (needed ? required : others).emplace_back(spec.example);
    if (needed && !spec.role.empty()) flags.push_back(fmt::format("--{}-column", spec.role));
  }
  if (!flags.empty()) {
    return fmt::format("Start the table with a line that names {}, or give {}, each with a label or a number.",
                       join(required), join(flags));
  }
  return fmt::format("Start the table with a line that names {} and {} of {}, separated by commas, semicolons or tabs.",
                     join(required), required.size() < 2 ? "at least one" : "any", join(others));
}

std::string marks_advice(const ColumnSpec& spec) {
  return spec.role.empty() ? "Save the numbers with one kind of decimal mark and no thousands separators."
                           : "Give --decimal point or --decimal comma.";
}

Problem too_many_columns(Place place) {
  return {std::move(place), fmt::format("the line has more than the limit of {} columns", kMaxColumns)};
}

bool is_empty(std::string_view field) { return field.empty(); }

bool starts_with_digit(std::string_view field) {
  return !field.empty() && field.front() >= '0' && field.front() <= '9';
}

bool names_summary(std::string_view field) {
  constexpr std::string_view kWords[] = {"total",  "totals", "sum",     "summary", "average",    "avg", "mean",
                                         "median", "min",    "minimum", "max",     "maximum",    "std", "stdev",
                                         "count",  "end",    "summe",   "gesamt",  "mittelwert", "ende"};
  const std::vector<std::string> words = label_words(field.substr(0, kMaxLabelBytes));
  return !words.empty() && std::ranges::count(kWords, words.front()) > 0;
}

}  // namespace

TableReader::TableReader(LineReader lines, std::span<const ColumnSpec> specs, TableLayout layout)
    : lines_(std::move(lines)),
      specs_(specs.begin(), specs.end()),
      layout_(std::move(layout)),
      numbers_(layout_.decimal_mark) {
  layout_.header_line + layout_.first_row_line > 0 ? go_to_given_line() : find_header();
  const Place header_place = place();
  header_line_ = line_;
  bool has_row = read_record();
  if (has_row && apply_units_row(header_, splitter_.fields(), specs, place())) {
    units_row_.assign(splitter_.fields().begin(), splitter_.fields().end());
    row_width_ = 0;
    has_row = read_record();
  }
  if (!has_row) throw InputError(header_place, "the table has no complete row below its header");
  rows_start_with_digit_ = starts_with_digit(splitter_.fields().front());
  assume_missing_units(header_, specs, header_place);
  for (size_t i = 0; i < specs.size(); ++i) {
    if (specs[i].quantity == Quantity::time && (parse_clock_duration(text(i)) || parse_date(text(i)))) confirm_unit(i);
  }
  first_row_line_ = std::exchange(line_, header_place.line);
}

void TableReader::go_to_given_line() {
  separator_ = layout_.separator;
  const bool has_header = layout_.first_row_line == 0;
  std::string_view text;
  while (lines_.number() < (has_header ? layout_.header_line : layout_.first_row_line - 1) && lines_.next(text)) {
  }
  line_ = lines_.number();
  if (has_header) {
    split_record(header_text_ = text);
  } else {
    text = lines_.peek(kMaxLineBytes);
    splitter_.split(text.substr(0, text.find('\n')), separator_);
  }
  std::vector<std::string> labels(splitter_.fields().begin(), splitter_.fields().end());
  while (labels.size() > 1 && labels.back().empty()) labels.pop_back();
  for (size_t i = 0; i < labels.size() && !has_header; ++i) labels[i] = fmt::format("column {}", i + 1);
  header_ = match_header(std::vector<std::string_view>(labels.begin(), labels.end()), specs_, place());
  if (!header_.problems.empty()) throw InputError(header_.problems);
}

/// Without it, a title that speaks of time, voltage and current would pass for a header.
bool TableReader::has_row_of_blank_separated_numbers() {
  std::string_view rest = trim(lines_.peek(4096));
  rest = rest.substr(0, rest.find('\n'));
  return splitter_.split(rest, ' ') == FieldSplitter::Outcome::ok && splitter_.fields().size() == header_.width &&
         std::ranges::count_if(splitter_.fields(), looks_like_number) >= 2;
}

void TableReader::find_header() {
  std::string separators = ",;\t| ";
  // If no line is a header, the one that comes closest explains why.
  std::vector<Problem> closest;
  size_t closest_score = 0;
  bool has_content = false;
  const long last_line = lines_.number() + kMaxLinesAboveHeader;
  for (std::string_view text; lines_.number() <= last_line && lines_.next(text);) {
    line_ = lines_.number();
    header_text_ = text;
    has_content = has_content || !trim(text).empty();
    if (const std::optional<char> declared = declared_separator(text)) separators = {*declared};
    for (const char separator : separators) {
      const FieldSplitter::Outcome outcome = splitter_.split(header_text_, separator);
      if (outcome == FieldSplitter::Outcome::too_many_fields && separator != ' ')
        throw InputError({too_many_columns(place())});
      if (outcome != FieldSplitter::Outcome::ok || splitter_.fields().size() < 2) continue;
      header_ = match_header(splitter_.fields(), specs_, place());
      if (separator == ' ' && (header_.found == 0 || !has_row_of_blank_separated_numbers())) continue;
      if (header_.complete) {
        if (!header_.problems.empty()) throw InputError(header_.problems);
        separator_ = separator;
        return;
      }
      const size_t score = header_.found > 0 ? 2 * header_.found + header_.nearly_found : 0;
      if (score > closest_score) {
        closest_score = score;
        closest = header_.problems;
        if (closest.empty()) closest.push_back({place(), "the header has only one known column"});
      }
    }
  }
  if (!has_content && lines_.number() <= last_line) throw InputError({lines_.path()}, "the file is empty");
  if (closest.empty() && lines_.saw_stray_bytes()) refuse_as_binary(lines_.path());
  if (closest.empty()) closest.push_back({{lines_.path()}, "no header with known column names was found"});
  if (closest.back().fix.empty()) closest.back().fix = header_advice(specs_);
  throw InputError(closest);
}

bool TableReader::next_row() {
  if (first_row_line_ > 0) {
    line_ = std::exchange(first_row_line_, 0);
    return true;
  }
  if (read_record()) return true;
  if (!doubtful_comma_ || numbers_.comma_is_decimal()) return false;
  // Semicolons are what spreadsheets write where the comma is the decimal mark.
  if (separator_ != ';') throw InputError({*doubtful_comma_});
  doubtful_comma_->cause += ", and is read as a decimal mark";
  header_.warnings.push_back(*std::exchange(doubtful_comma_, std::nullopt));
  return false;
}

bool TableReader::read_record() {
  for (std::string_view text; !ended_ && lines_.next(text);) {
    line_ = lines_.number();
    // Files that were joined repeat their header.
    if (text == header_text_) continue;
    // A line as wide as the table is a row even so: its first value may be "#1" or "#N/A".
    if (text.starts_with('#') &&
        (separator_ == ' ' || static_cast<size_t>(std::ranges::count(text, separator_)) + 1 < header_.width))
      continue;
    if (!split_record(text) || std::ranges::all_of(splitter_.fields(), is_empty)) continue;
    if (std::ranges::equal(splitter_.fields(), units_row_)) continue;
    const TableLayout::Line kind = layout_.classify ? layout_.classify(splitter_.fields()) : TableLayout::Line::row;
    ended_ = kind == TableLayout::Line::end;
    if (kind == TableLayout::Line::row && !is_summary() && check_width()) return true;
  }
  return false;
}

/// Its word may stand in a column that is not read, where nothing else would notice it.
bool TableReader::is_summary() {
  const std::string_view first = splitter_.fields().front();
  if (starts_with_digit(first) || !rows_start_with_digit_ || !layout_.skips_summaries) return false;
  // A step may be named "1" or "End".
  for (size_t i = 0; i < specs_.size(); ++i) {
    if (specs_[i].role == "mode" && header_.columns[i].position == 0U) return false;
  }
  if (!names_summary(first)) return false;
  summaries_.note(place());
  return true;
}

bool TableReader::split_record(std::string_view record) {
  using Outcome = FieldSplitter::Outcome;
  Outcome outcome = splitter_.split(record, separator_);
  if (outcome == Outcome::open_quote && !lines_.line_was_ended()) {
    header_.warnings.push_back({place(), "the last line is cut off inside a quote, and is skipped"});
    return false;
  }
  if (outcome == Outcome::open_quote) long_record_ = record;
  for (int count = 1; outcome == Outcome::open_quote; ++count) {
    std::string_view more;
    if (count == kMaxLinesInRecord || long_record_.size() > kMaxLineBytes || !lines_.next(more)) {
      throw InputError(place(), "a quote opens and does not close", "Close it, or remove the line if it is cut off.");
    }
    long_record_.append("\n").append(more);
    outcome = splitter_.split(long_record_, separator_);
  }
  if (outcome == Outcome::too_many_fields) throw InputError({too_many_columns(place())});
  if (outcome == Outcome::text_after_quote) {
    throw InputError(place(), "text follows a closing quote", "Write a quote inside a quoted field twice.");
  }
  return true;
}

bool TableReader::check_width() {
  const std::span<const std::string_view> fields = splitter_.fields();
  const bool at_cut = !lines_.line_was_ended();
  // More fields than labels, between commas, are what decimal commas look like.
  if (layout_.is_export && row_width_ == 0 && !at_cut && (separator_ != ',' || fields.size() < header_.width)) {
    const auto is_covered = [&](const Column& column) { return column.position.value_or(0) < fields.size(); };
    if (std::ranges::all_of(header_.columns, is_covered)) row_width_ = fields.size();
  }
  if (row_width_ == 0) row_width_ = header_.width;
  const size_t width = fields.size() == row_width_ ? row_width_ : header_.width;
  if (fields.size() < width && at_cut) {
    header_.warnings.push_back(
        {place(), fmt::format("the last line is cut off after {} of {} fields, and is skipped", fields.size(), width)});
    return false;
  }
  if (fields.size() < width || !std::ranges::all_of(fields.subspan(width), is_empty)) {
    throw InputError(place(), fmt::format("the header has {} fields, but this row has {}", width, fields.size()),
                     fields.size() > width && separator_ == ','
                         ? "If its numbers hold commas, use decimal points or separate the fields with semicolons."
                         : "Give every row a field for each column, or remove the line.");
  }
  if (at_cut) return check_unended_row();
  last_field_bytes_ = fields.back().size();
  return true;
}

bool TableReader::check_unended_row() {
  const std::string_view last = splitter_.fields().back();
  const auto is_last = [&](const Column& column) { return column.position == splitter_.fields().size() - 1; };
  const bool is_read = std::ranges::any_of(header_.columns, is_last);
  const bool is_shorter = last.size() < last_field_bytes_;
  // Zeros at the end of a file arrive as one U+FFFD.
  const bool stops_in_number = !last.empty() && !looks_like_number(last) && looks_like_number(std::string(last) + "0");
  if (last.ends_with("\uFFFD") || (is_read && stops_in_number)) {
    header_.warnings.push_back({place(), "the last line is cut off inside its last value, and is skipped"});
    return false;
  }
  if (is_read && is_shorter) {
    header_.warnings.push_back(
        {place(),
         fmt::format("the last line has no line end, so its last value {} may be cut off", quoted_excerpt(last)),
         "End the line if it is complete."});
  }
  return true;
}

double TableReader::unusual_number(size_t column) {
  const std::string_view field = text(column);
  double value = 0;
  const NumberReader::Outcome outcome = numbers_.read(field, value);
  if (outcome == NumberReader::Outcome::doubtful) {
    // Testers group no digits.
    if (!layout_.is_export && !doubtful_comma_) {
      doubtful_comma_ = {
          place(column),
          fmt::format("the comma in {} may be a decimal mark or a thousands separator", quoted_excerpt(field)),
          specs_[0].role.empty() ? "Save the numbers with decimal points and no thousands separators."
                                 : marks_advice(specs_[0])};
    }
  } else if (outcome != NumberReader::Outcome::ok) {
    if (specs_[column].quantity == Quantity::time && field.find(':') != std::string_view::npos)
      return clock_time_s(column);
    refuse_number(column, outcome);
  }
  if (const ColumnUnit* unit = header_.columns[column].unit) value = unit->convert(value);
  if (std::isinf(value)) throw InputError(place(column), quoted_excerpt(field) + " is too large");
  return value;
}

double TableReader::clock_time_s(size_t column) const {
  const Column& found = header_.columns[column];
  const std::string_view field = text(column);
  if (const std::optional<double> time_s = parse_clock_duration(field)) return *time_s;
  const std::optional<double> time_s = parse_clock_duration(field, std::max(60.0, found.unit->multiplier));
  if (!time_s) {
    throw InputError(place(column), quoted_excerpt(field) + " is not a time", "Write a number, or h:min:s.");
  }
  if (found.guess == Column::Guess::none && found.unit->multiplier <= kSecondsPerHour) return *time_s;
  throw InputError(
      place(column), quoted_excerpt(field) + " may be hours and minutes, or minutes and seconds",
      specs_[column].unit_role.empty() ? "Write it as h:min:s." : "Give --time-unit h or --time-unit min.");
}

void TableReader::refuse_number(size_t column, NumberReader::Outcome outcome) const {
  const std::string value = quoted_excerpt(text(column));
  switch (outcome) {
    case NumberReader::Outcome::grouped_digits:
      throw InputError(place(column), value + " seems to have thousands separators", marks_advice(specs_[0]));
    case NumberReader::Outcome::mixed_marks:
      throw InputError(place(column),
                       fmt::format("with {} the table has numbers with points and numbers with commas", value),
                       marks_advice(specs_[0]));
    case NumberReader::Outcome::not_as_given:
      throw InputError(place(column), value + " does not have the decimal mark that --decimal names");
    default:
      throw InputError(place(column), value + " is not a number", "Write a plain number, or remove the row.");
  }
}

double TableReader::required_number(size_t column) {
  const double value = number(column);
  if (!known(value)) throw InputError(place(column), "the value is missing", "Fill it in, or remove the row.");
  return value;
}

std::optional<int64_t> TableReader::integer(size_t column) {
  const double value = number(column);
  const std::optional<int64_t> whole = whole_number(value);
  if (known(value) && !whole) throw InputError(place(column), quoted_excerpt(text(column)) + " is not a whole number");
  return whole;
}

std::vector<std::string> TableReader::assumptions(Column::Guess guess) const {
  std::vector<std::string> lines;
  if (lines_.assumed_code_page() && layout_.is_export == (guess == Column::Guess::customary))
    lines.push_back(lines_.path() + ": the text is not UTF-8, and is read as Windows-1252");
  for (size_t i = 0; i < specs_.size(); ++i) {
    const Column& column = header_.columns[i];
    if (column.guess != guess) continue;
    const Problem assumption{{lines_.path(), header_line_, column.label},
                             fmt::format("the column names no unit, and is read as {}", column.unit->symbol),
                             guess == Column::Guess::usual ? unit_advice(specs_[i]) : ""};
    lines.push_back(assumption.describe());
  }
  return lines;
}

std::vector<std::string> TableReader::warnings() const {
  std::vector<std::string> lines = assumptions(Column::Guess::usual);
  for (const Problem& warning : header_.warnings) lines.push_back(warning.describe());
  summaries_.append_to(lines);
  return lines;
}

std::string quoted_excerpt(std::string_view field) {
  // It is cut between characters.
  size_t length = std::min<size_t>(field.size(), 40);
  while (length < field.size() && (static_cast<unsigned char>(field[length]) & 0xC0U) == 0x80) ++length;
  return fmt::format("\"{}{}\"", field.substr(0, length), length < field.size() ? "..." : "");
}

}  // namespace cellbench
