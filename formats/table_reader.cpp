#include "formats/table_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sample.h"
#include "core/text.h"

namespace cellbench {
namespace {

constexpr int kMaxLinesInRecord = 100;
constexpr const char* kPlainNumbersAdvice =
    "Save the numbers with one kind of decimal mark and no thousands separators.";

/// Excel's "sep=;".
std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || lower(line.substr(0, 4)) != "sep=") return std::nullopt;
  return line[4];
}

/// Short enough for a message, and cut between characters.
std::string quoted_excerpt(std::string_view field) {
  size_t length = std::min<size_t>(field.size(), 40);
  while (length < field.size() && (static_cast<unsigned char>(field[length]) & 0xC0U) == 0x80) ++length;
  return fmt::format("\"{}{}\"", field.substr(0, length), length < field.size() ? "..." : "");
}

std::string header_advice(std::span<const ColumnSpec> specs) {
  std::vector<std::string> required;
  std::vector<std::string> others;
  for (const ColumnSpec& spec : specs) (spec.required ? required : others).emplace_back(spec.example);
  return fmt::format("Start the table with a line that names {} and {} of {}, separated by commas, semicolons or tabs.",
                     join(required), required.size() < 2 ? "at least one" : "any", join(others));
}

Problem too_many_columns(Place place) {
  return {std::move(place), fmt::format("the line has more than the limit of {} columns", kMaxColumns)};
}

bool is_empty(std::string_view field) { return field.empty(); }

}  // namespace

TableReader::TableReader(LineReader lines, std::span<const ColumnSpec> specs) : lines_(std::move(lines)) {
  find_header(specs);
  const Place header_place = place();
  bool has_row = read_record();
  if (has_row && apply_units_row(header_, splitter_.fields(), specs, place())) has_row = read_record();
  if (!has_row) throw InputError(header_place, "the table has no complete row below its header");
  assume_missing_units(header_, specs, header_place);
  first_row_line_ = std::exchange(line_, header_place.line);
}

void TableReader::find_header(std::span<const ColumnSpec> specs) {
  std::string separators = ",;\t";
  // If no line is a header, the one that comes closest explains why.
  std::vector<Problem> closest;
  size_t closest_score = 0;
  bool has_content = false;
  for (std::string_view text; lines_.number() <= kMaxLinesAboveHeader && lines_.next(text);) {
    line_ = lines_.number();
    has_content = has_content || !trim(text).empty();
    if (const std::optional<char> declared = declared_separator(text)) separators = {*declared};
    for (const char separator : separators) {
      const FieldSplitter::Outcome outcome = splitter_.split(text, separator);
      if (outcome == FieldSplitter::Outcome::too_many_fields) throw InputError({too_many_columns(place())});
      if (outcome != FieldSplitter::Outcome::ok) continue;
      header_ = match_header(splitter_.fields(), specs, place());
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
  if (!has_content && lines_.number() <= kMaxLinesAboveHeader) throw InputError({lines_.path()}, "the file is empty");
  if (closest.empty()) closest.push_back({{lines_.path()}, "no header with known column names was found"});
  if (closest.back().fix.empty()) closest.back().fix = header_advice(specs);
  throw InputError(closest);
}

bool TableReader::next_row() {
  if (first_row_line_ > 0) {
    line_ = std::exchange(first_row_line_, 0);
    return true;
  }
  if (read_record()) return true;
  if (doubtful_comma_ && !numbers_.comma_is_decimal()) throw InputError({*doubtful_comma_});
  return false;
}

bool TableReader::read_record() {
  for (std::string_view text; lines_.next(text);) {
    line_ = lines_.number();
    // A line as wide as the table is a row even so: its first value may be "#1" or "#N/A".
    if (text.starts_with('#') && static_cast<size_t>(std::ranges::count(text, separator_)) + 1 < header_.width)
      continue;
    split_record(text);
    if (!std::ranges::all_of(splitter_.fields(), is_empty) && check_width()) return true;
  }
  return false;
}

void TableReader::split_record(std::string_view record) {
  using Outcome = FieldSplitter::Outcome;
  Outcome outcome = splitter_.split(record, separator_);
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
}

bool TableReader::check_width() {
  const std::span<const std::string_view> fields = splitter_.fields();
  const size_t width = header_.width;
  const bool at_cut = !lines_.line_was_ended();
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
  const size_t bytes_before = std::exchange(last_field_bytes_, fields.back().size());
  const auto is_last = [&](const Column& column) { return column.position == fields.size() - 1; };
  if (at_cut && last_field_bytes_ < bytes_before && std::ranges::any_of(header_.columns, is_last)) {
    header_.warnings.push_back({place(),
                                fmt::format("the last line has no line end, so its last value {} may be cut off",
                                            quoted_excerpt(fields.back())),
                                "End the line if it is complete."});
  }
  return true;
}

std::string_view TableReader::text(size_t column) const {
  const std::optional<size_t>& position = header_.columns[column].position;
  return position ? splitter_.fields()[*position] : std::string_view();
}

double TableReader::number(size_t column) {
  const std::string_view field = text(column);
  if (field.empty()) return kUnknown;
  double value = 0;
  switch (numbers_.read(field, value)) {
    case NumberReader::Outcome::ok:
      break;
    case NumberReader::Outcome::doubtful:
      // Semicolons are what spreadsheets write where the comma is the decimal mark.
      if (separator_ == ';' || doubtful_comma_) break;
      doubtful_comma_ = {
          place(column),
          fmt::format("the comma in {} may be a decimal mark or a thousands separator", quoted_excerpt(field)),
          "Save the numbers with decimal points and no thousands separators."};
      break;
    case NumberReader::Outcome::not_a_number:
      throw InputError(place(column), quoted_excerpt(field) + " is not a number",
                       "Write a plain number, or remove the row.");
    case NumberReader::Outcome::grouped_digits:
      throw InputError(place(column), quoted_excerpt(field) + " seems to have thousands separators",
                       kPlainNumbersAdvice);
    case NumberReader::Outcome::mixed_marks:
      throw InputError(
          place(column),
          fmt::format("with {} the table has numbers with points and numbers with commas", quoted_excerpt(field)),
          kPlainNumbersAdvice);
  }
  if (const ColumnUnit* unit = header_.columns[column].unit) value = unit->convert(value);
  if (std::isinf(value)) throw InputError(place(column), quoted_excerpt(field) + " is too large");
  return value;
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

std::vector<std::string> TableReader::warnings() const {
  std::vector<std::string> lines;
  if (lines_.assumed_code_page())
    lines.push_back(lines_.path() + ": the text is not UTF-8, and is read as Windows-1252");
  for (const Problem& warning : header_.warnings) lines.push_back(warning.describe());
  return lines;
}

std::optional<int64_t> whole_number(double value) {
  if (!(std::abs(value) <= 0x1p53)) return std::nullopt;
  const auto whole = static_cast<int64_t>(value);
  return static_cast<double>(whole) == value ? std::optional(whole) : std::nullopt;
}

}  // namespace cellbench
