#include "formats/table_header.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr size_t kMaxLabelBytes = 200;

using Words = std::vector<std::string>;

/// The words after `name`, if the label starts with it.
std::optional<Words> words_after(const Words& words, std::string_view name) {
  for (auto word = words.begin(); word != words.end() && name.starts_with(*word); ++word) {
    name.remove_prefix(word->size());
    if (name.empty()) return Words(word + 1, words.end());
  }
  return std::nullopt;
}

/// How one label fits one wanted column.
struct Fit {
  size_t rank = 0;  ///< Lower is better.
  const ColumnUnit* unit = nullptr;
};

std::optional<Fit> fit_label(const Words& words, const ColumnSpec& spec) {
  for (size_t rank = 0; rank < spec.names.size(); ++rank) {
    const std::optional<Words> rest = words_after(words, spec.names[rank]);
    if (!rest) continue;
    const std::string ending = join(*rest, "");
    if (const ColumnUnit* unit = find_unit(spec.quantity, ending)) return Fit{rank, unit};
    if (ending.empty() || (spec.quantity == Quantity::count && ending == "1")) return Fit{spec.names.size() + rank};
  }
  return std::nullopt;
}

Place at_column(const Place& place, std::string_view label) { return {place.source, place.line, std::string(label)}; }

std::string unit_advice(const ColumnSpec& spec) {
  return fmt::format("Name the unit as in \"{}\", with one of: {}.", spec.example, join(unit_symbols(spec.quantity)));
}

class HeaderMatcher {
 public:
  HeaderMatcher(std::span<const std::string_view> labels, const Place& place) : labels_(labels), place_(place) {
    for (const std::string_view label : labels) {
      words_.push_back(label.size() <= kMaxLabelBytes ? label_words(label) : Words());
      if (!label.empty()) header_.width = words_.size();
    }
  }

  TableHeader match(std::span<const ColumnSpec> specs) && {
    for (const ColumnSpec& spec : specs) header_.columns.push_back(find_column(spec));
    header_.complete = header_.found >= 2;
    for (size_t i = 0; i < specs.size(); ++i) {
      if (header_.columns[i].position) continue;
      const bool explained = has_units(specs[i].quantity) && report_unknown_ending(specs[i]);
      if (!specs[i].required) continue;
      header_.complete = false;
      if (!explained)
        header_.problems.push_back({place_, fmt::format("the header has no column like \"{}\"", specs[i].example)});
    }
    return std::move(header_);
  }

 private:
  Column find_column(const ColumnSpec& spec) {
    Column column;
    size_t best_rank = SIZE_MAX;
    std::optional<size_t> rival;
    for (size_t position = 0; position < words_.size(); ++position) {
      const std::optional<Fit> fit = fit_label(words_[position], spec);
      if (!fit || fit->rank > best_rank) continue;
      if (fit->rank == best_rank) {
        rival = position;
      } else {
        column = {position, std::string(labels_[position]), fit->unit};
        best_rank = fit->rank;
        rival.reset();
      }
    }
    if (column.position) ++header_.found;
    if (rival) {
      header_.problems.push_back(
          {place_, fmt::format("the columns \"{}\" and \"{}\" name the same quantity", column.label, labels_[*rival]),
           "Remove or rename one of them."});
    }
    return column;
  }

  /// A label such as "power_hp" must not be passed over like a column that nothing asked for.
  bool report_unknown_ending(const ColumnSpec& spec) {
    for (size_t position = 0; position < words_.size(); ++position) {
      const auto uses_it = [&](const Column& column) { return column.position == position; };
      if (std::ranges::any_of(header_.columns, uses_it)) continue;
      for (const std::string_view name : spec.names) {
        const std::optional<Words> rest = words_after(words_[position], name);
        if (!rest) continue;
        const std::string ending = join(*rest, " ");
        const Place place = at_column(place_, labels_[position]);
        const bool looks_like_unit = ending.find_first_of(" 0123456789") == std::string::npos;
        if (spec.required || looks_like_unit) {
          header_.problems.push_back(
              {place, fmt::format("\"{}\" is not a known unit here", ending), unit_advice(spec)});
        } else {
          header_.warnings.push_back({place, "this column is not read", unit_advice(spec)});
        }
        ++header_.nearly_found;
        return true;
      }
    }
    return false;
  }

  std::span<const std::string_view> labels_;
  const Place& place_;
  std::vector<Words> words_;
  TableHeader header_;
};

}  // namespace

TableHeader match_header(std::span<const std::string_view> labels, std::span<const ColumnSpec> specs,
                         const Place& place) {
  return HeaderMatcher(labels, place).match(specs);
}

bool apply_units_row(TableHeader& header, std::span<const std::string_view> fields, std::span<const ColumnSpec> specs,
                     const Place& place) {
  std::vector<std::string> spellings(specs.size());
  bool names_a_unit = false;
  for (size_t i = 0; i < specs.size(); ++i) {
    const std::optional<size_t> position = header.columns[i].position;
    if (!position || !has_units(specs[i].quantity)) continue;
    spellings[i] = join(label_words(fields[*position].substr(0, kMaxLabelBytes)), "");
    if (spellings[i].find_first_of("0123456789") != std::string::npos) return false;
    names_a_unit = names_a_unit || find_unit(specs[i].quantity, spellings[i]) != nullptr;
  }
  if (!names_a_unit) return false;
  for (size_t i = 0; i < specs.size(); ++i) {
    if (spellings[i].empty()) continue;
    Column& column = header.columns[i];
    const ColumnUnit* unit = find_unit(specs[i].quantity, spellings[i]);
    if (unit == nullptr) {
      throw InputError(at_column(place, column.label), fmt::format("\"{}\" is not a known unit here", spellings[i]),
                       unit_advice(specs[i]));
    }
    if (column.unit != nullptr && column.unit != unit) {
      throw InputError(
          at_column(place, column.label),
          fmt::format("the header says {}, but the row of units says {}", column.unit->symbol, unit->symbol),
          "Correct one of them.");
    }
    column.unit = unit;
  }
  return true;
}

void assume_missing_units(TableHeader& header, std::span<const ColumnSpec> specs, const Place& place) {
  for (size_t i = 0; i < specs.size(); ++i) {
    Column& column = header.columns[i];
    if (!column.position || column.unit != nullptr || !has_units(specs[i].quantity)) continue;
    column.unit = usual_unit(specs[i].quantity);
    if (column.unit == nullptr) {
      throw InputError(at_column(place, column.label), "the column names no unit", unit_advice(specs[i]));
    }
    header.warnings.push_back({at_column(place, column.label),
                               fmt::format("the column names no unit, and is read as {}", column.unit->symbol),
                               unit_advice(specs[i])});
  }
}

}  // namespace cellbench
