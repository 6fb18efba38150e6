#include "formats/file_head.h"

#include <algorithm>

#include "core/sample.h"
#include "core/text.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

constexpr size_t kTitleLines = 8;
/// After this many rows of one shape, no header is to be expected.
constexpr int kEnoughRows = 100;
/// A comma comes late because it may also be a decimal mark.
constexpr std::string_view kSeparators = "\t;|, ";

struct SplitLine {
  char separator = ',';
  size_t numbers = 0;
  size_t words = 0;
  size_t width = 0;

  bool is_row() const { return width >= 3 && numbers >= 2; }
  bool is_labels() const { return words >= 3 && words > 2 * numbers; }
};

/// Some testers put a tab beside each comma, so that a spreadsheet leaves the value as it is.
bool tabs_are_padding(std::string_view text) {
  const auto is_separator = [&](size_t at) { return at < text.size() && (text[at] == ',' || text[at] == ';'); };
  long balance = 0;
  for (size_t at = text.find('\t'); at != std::string_view::npos; at = text.find('\t', at + 1)) {
    balance +=
        is_separator(text.find_last_not_of("\t\"", at)) || is_separator(text.find_first_not_of("\t\"", at)) ? 1 : -1;
  }
  return balance > 0;
}

/// With the separator that gives the most numbers; failing that, the most words.
SplitLine best_split(std::string_view text, FieldSplitter& splitter) {
  SplitLine best;
  for (const char separator : kSeparators) {
    // Blanks also stand inside labels and dates.
    if (separator == ' ' && (best.is_row() || best.is_labels())) break;
    if (separator == '\t' && tabs_are_padding(text)) continue;
    // Bars also stand around a magnitude, as in |Z|, so they give way to any other separator of labels.
    if (separator == '|' && best.is_labels()) continue;
    if (splitter.split(text, separator) != FieldSplitter::Outcome::ok) continue;
    SplitLine split{.separator = separator, .width = splitter.fields().size()};
    for (const std::string_view field : splitter.fields()) {
      if (!field.empty()) ++(looks_like_number(field) ? split.numbers : split.words);
    }
    const bool more_numbers = split.is_row() && split.numbers > best.numbers && !best.is_labels();
    const bool better_labels =
        split.words > best.words || (best.separator == '|' && separator == ',' && split.is_labels());
    if (more_numbers || (!best.is_row() && better_labels)) best = split;
  }
  return best;
}

}  // namespace

FileHead::FileHead(LineReader& lines) {
  LineReader head = lines.preview();
  FieldSplitter splitter;
  const auto split_again = [&](std::string_view text, char separator) {
    splitter.split(text, separator);
    return HeadLine{lines.number() + head.number(), separator, {splitter.fields().begin(), splitter.fields().end()}};
  };
  HeadLine first_alike;
  int rows_alike = 0;
  for (std::string_view text; rows_alike < kEnoughRows && head.number() <= kMaxLinesAboveHeader && head.next(text);) {
    if (text.find_first_not_of(kSeparators) == std::string_view::npos) continue;
    if (title_words_.size() < kTitleLines) {
      title_.append(lower(text)).append("\n");
      const std::vector<std::string> words = label_words(text.substr(0, kMaxLabelBytes));
      title_words_.push_back(words.empty() ? "" : words.front());
    }
    const SplitLine split = best_split(text, splitter);
    if (split.is_labels()) {
      HeadLine& line = label_lines_.emplace_back(split_again(text, split.separator));
      for (const std::string& label : line.fields) line.names.push_back(label_name(label));
    }
    if (!split.is_row() || split.is_labels()) {
      rows_alike = 0;
    } else if (rows_alike > 0 && split.separator == first_alike.separator && split.width == first_alike.fields.size()) {
      // Settings above a table may be aligned with blanks, for any number of lines.
      if (split.separator != ' ') ++rows_alike;
      if (first_row_.number == 0) {
        first_row_ = first_alike;
        first_column_.push_back(parse_any_number(first_row_.fields.front()).value_or(kUnknown));
      }
      first_column_.push_back(parse_any_number(split_again(text, split.separator).fields.front()).value_or(kUnknown));
    } else {
      first_alike = split_again(text, split.separator);
      rows_alike = 1;
    }
  }
}

bool FileHead::title_has(std::string_view text) const { return title_.find(text) != std::string::npos; }

bool FileHead::title_starts_with(std::string_view word) const {
  return std::ranges::find(title_words_, word) != title_words_.end();
}

size_t FileHead::count_labels(std::initializer_list<std::string_view> starts) const {
  return static_cast<size_t>(std::ranges::count_if(starts, [&](std::string_view start) {
    return std::ranges::any_of(label_lines_, [&](const HeadLine& line) {
      // Between blanks, any sentence would pass for labels.
      return line.separator != ' ' &&
             std::ranges::any_of(line.names, [&](const std::string& name) { return name.starts_with(start); });
    });
  }));
}

const HeadLine* FileHead::find_header(std::span<const ColumnSpec> specs, size_t may_lack) const {
  for (const HeadLine& line : label_lines_) {
    const TableHeader header =
        match_header(std::vector<std::string_view>(line.fields.begin(), line.fields.end()), specs, {});
    if (header.found >= 2 && header.lacking <= may_lack) return &line;
  }
  return nullptr;
}

const HeadLine* FileHead::header_of_rows() const {
  const HeadLine* header = nullptr;
  for (const HeadLine& line : label_lines_) {
    if (line.number >= first_row_.number || line.separator != first_row_.separator) continue;
    // Between blanks, a title may have any number of words.
    const size_t width = first_row_.fields.size();
    if (line.fields.size() < width || line.fields.size() > width + (line.separator == ' ' ? 0 : 1)) continue;
    // The line right below a header holds its units.
    if (header == nullptr || line.number > header->number + 1) header = &line;
  }
  return header;
}

}  // namespace cellbench
