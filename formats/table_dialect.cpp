#include "formats/table_dialect.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"

namespace cellbench {
namespace {

const ColumnUnit* given_unit(const ColumnSpec& spec, const ReadOptions& options) {
  const std::string flag = fmt::format("{}-unit", spec.unit_role);
  const std::string_view given = options.text(flag);
  if (given.empty()) return nullptr;
  if (const ColumnUnit* unit = find_unit(spec.quantity, label_name(given))) return unit;
  throw InputError({"--" + flag}, fmt::format("\"{}\" is not a known unit here", given), unit_advice(spec));
}

std::optional<size_t> column_number(std::string_view label) {
  const std::optional<int64_t> number = whole_number(parse_number(label).value_or(kUnknown));
  return number && *number >= 1 ? std::optional(static_cast<size_t>(*number)) : std::nullopt;
}

}  // namespace

void TableDialect::prefer(size_t column, std::initializer_list<std::string_view> names) {
  std::vector<std::string_view>& all = columns[column].names;
  all.insert(all.begin(), names);
}

void TableDialect::make_export(std::string maker) {
  name = std::move(maker) + " export";
  layout.is_export = true;
  for (ColumnSpec& spec : columns) {
    spec.tolerant = spec.tolerant || (!spec.required && spec.role != "time");
    if (const ColumnUnit* unit = usual_unit(spec.quantity))
      spec.customary_unit = unit->spellings.substr(0, unit->spellings.find(' '));
  }
}

size_t TableDialect::add_column(Quantity quantity, std::vector<std::string_view> names) {
  columns.push_back({.quantity = quantity, .names = std::move(names), .tolerant = true});
  return columns.size() - 1;
}

void TableDialect::apply(const ReadOptions& options, const FileHead& head) {
  if (const std::optional<size_t> mark = options.choice("decimal", {"point", "comma"}))
    layout.decimal_mark = ".,"[*mark];
  layout.skips_summaries = true;
  const HeadLine* header = head.header_of_rows();
  for (ColumnSpec& spec : columns) {
    if (!spec.unit_role.empty()) spec.given_unit = given_unit(spec, options);
    const std::string flag = fmt::format("{}-column", spec.role);
    if (!options.text(flag).empty()) spec.given_label = options.text(flag);
    const std::optional<size_t> number = column_number(spec.given_label);
    if (!number) continue;
    if (const size_t width = head.first_row().fields.size(); *number > width) {
      throw InputError({"--" + flag},
                       fmt::format("there is no column {}: the file's rows of numbers have {}", *number, width));
    }
    spec.given_position = *number - 1;
    layout.header_line = header != nullptr ? header->number : 0;
    layout.separator = head.first_row().separator;
    if (header == nullptr) layout.first_row_line = head.first_row().number;
  }
}

FileReport TableDialect::report(const TableReader& table) const {
  std::vector<std::string> sources;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (!table.has(i) || columns[i].role.empty()) continue;
    const Column& column = table.column(i);
    sources.push_back(fmt::format("{} {}", columns[i].role, quoted_excerpt(column.label)));
  }
  const std::string path = table.place().source;
  FileReport result{name, {fmt::format("{}: {}, with {}", path, name, join(sources))}, table.warnings()};
  for (const std::string& note : notes) result.notes.push_back(fmt::format("{}: {}", path, note));
  for (std::string& note : table.notes()) result.notes.push_back(std::move(note));
  return result;
}

}  // namespace cellbench
