#include "formats/table_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.h"
#include "formats/field_splitter.h"
#include "formats/number_reader.h"

namespace cellbench {
namespace {

using Words = std::vector<std::string>;

/// The words after `name`, if the label starts with it.
std::optional<Words> words_after(const Words& words, std::string_view name) {
  if (name.empty()) return words;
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
  bool bare = false;  ///< Only a name or only a unit, which makes it second to any label with both.

  size_t order() const { return bare ? kMaxColumns + rank : rank; }
};

/// Such as "h:min:s.ms" or "yyyy-mm-dd hh:mm:ss", which is no unit: the values show how they are written.
bool is_clock_pattern(std::string_view ending) {
  return ending.find_first_not_of("ydhminsfx") == std::string_view::npos &&
         (ending.find("hm") != std::string_view::npos || ending.find("mms") != std::string_view::npos);
}

/// What is left of "°C" after a wrong conversion.
bool is_garbled(std::string_view ending) {
  return !ending.ends_with('f') &&
         std::ranges::any_of(ending, [](char c) { return static_cast<unsigned char>(c) >= 0x80; });
}

/// The unit stands in brackets, or else ends the label: in "Current (mA) A", the A names a channel.
std::optional<Fit> fit_given(size_t position, std::string_view label, const Words& words, const ColumnSpec& spec) {
  const bool exact = spec.given_position ? position == spec.given_position : label == spec.given_label;
  if (!exact && (spec.given_position || words.empty() || words != label_words(spec.given_label))) return std::nullopt;
  Fit fit{exact ? 0U : 1U};
  for (size_t open = label.find_first_of("(["); open != std::string_view::npos && fit.unit == nullptr;
       open = label.find_first_of("([", open + 1)) {
    fit.unit = find_unit(spec.quantity, label_name(label.substr(open, label.find_first_of(")]", open) - open)));
  }
  if (fit.unit == nullptr && !words.empty()) fit.unit = find_unit(spec.quantity, words.back());
  return fit;
}

std::optional<Fit> fit_label(const Words& words, const ColumnSpec& spec) {
  for (size_t rank = 0; rank < spec.names.size() && !words.empty(); ++rank) {
    const std::optional<Words> rest = words_after(words, spec.names[rank]);
    if (!rest) continue;
    const std::string ending = join(*rest, "");
    if (const ColumnUnit* unit = find_unit(spec.quantity, ending)) return Fit{rank, unit, spec.names[rank].empty()};
    if (spec.names[rank].empty()) continue;
    // The first sensor's number may follow the unit.
    if (spec.quantity == Quantity::temperature && ending.ends_with('1') && rest->size() > 1) {
      if (const ColumnUnit* unit = find_unit(spec.quantity, ending.substr(0, ending.size() - 1)))
        return Fit{rank, unit};
    }
    if (ending.empty() || (spec.quantity == Quantity::count && ending == "1") ||
        ((spec.quantity == Quantity::time || spec.quantity == Quantity::text) && is_clock_pattern(ending)) ||
        (spec.quantity == Quantity::temperature && spec.tolerant && is_garbled(ending))) {
      return Fit{rank, nullptr, !is_clock_pattern(ending)};
    }
  }
  return std::nullopt;
}

Place at_column(const Place& place, std::string_view label) { return {place.source, place.line, std::string(label)}; }

std::string column_advice(const ColumnSpec& spec) {
  return spec.role.empty() ? "" : fmt::format("Name the column with --{}-column.", spec.role);
}

class HeaderMatcher {
 public:
  HeaderMatcher(std::span<const std::string_view> labels, const Place& place) : labels_(labels), place_(place) {
    for (const std::string_view label : labels) {
      words_.push_back(label.size() <= kMaxLabelBytes && !looks_like_number(label) ? label_words(label) : Words());
      if (!label.empty()) header_.width = words_.size();
    }
  }

  TableHeader match(std::span<const ColumnSpec> specs) && {
    header_.columns.resize(specs.size());
    // What the user names is not for another column to take.
    for (const bool given : {true, false}) {
      for (size_t i = 0; i < specs.size(); ++i) {
        if (specs[i].is_given() == given) header_.columns[i] = find_column(specs[i]);
      }
    }
    header_.complete = header_.found >= 2;
    bool wants_one_more = true;
    for (size_t i = 0; i < specs.size(); ++i) wants_one_more &= !specs[i].or_another || !header_.columns[i].position;
    for (size_t i = 0; i < specs.size(); ++i) {
      const ColumnSpec& spec = specs[i];
      if (header_.columns[i].position) continue;
      const bool needed = spec.required || spec.is_given() || (spec.or_another && std::exchange(wants_one_more, false));
      const bool explained = has_units(spec.quantity) && !spec.is_given() && (needed || !spec.tolerant) &&
                             report_unknown_ending(spec, needed);
      if (!needed) continue;
      header_.complete = false;
      if (!explained) report_lack(spec);
    }
    return std::move(header_);
  }

 private:
  bool is_taken(size_t position) const {
    return std::ranges::any_of(header_.columns, [&](const Column& column) { return column.position == position; });
  }

  Column find_column(const ColumnSpec& spec) {
    Column column;
    size_t best_order = SIZE_MAX;
    std::optional<size_t> rival;
    for (size_t position = 0; position < words_.size(); ++position) {
      const std::optional<Fit> fit = spec.is_given() ? fit_given(position, labels_[position], words_[position], spec)
                                                     : fit_label(words_[position], spec);
      if (!fit || fit->order() > best_order || is_taken(position)) continue;
      if (fit->order() == best_order) {
        rival = position;
      } else {
        column = {position, std::string(labels_[position]), fit->unit};
        best_order = fit->order();
        rival.reset();
      }
    }
    if (column.position) ++header_.found;
    if (rival && !spec.tolerant) {
      header_.problems.push_back(
          {place_, fmt::format("the columns \"{}\" and \"{}\" name the same quantity", column.label, labels_[*rival]),
           spec.role.empty() ? "Remove or rename one of them." : column_advice(spec)});
    }
    return column;
  }

  void report_lack(const ColumnSpec& spec) {
    ++header_.lacking;
    if (spec.given_label.empty()) {
      header_.problems.push_back(
          {place_, fmt::format("the header has no column like \"{}\"", spec.example), column_advice(spec)});
    } else {
      header_.problems.push_back(
          {place_, fmt::format("the header has no column \"{}\" for --{}-column", spec.given_label, spec.role),
           suggest(spec.given_label, {labels_.begin(), labels_.end()})});
    }
  }

  /// A label such as "power_hp" must not be passed over like a column that nothing asked for.
  bool report_unknown_ending(const ColumnSpec& spec, bool needed) {
    for (size_t position = 0; position < words_.size(); ++position) {
      if (is_taken(position)) continue;
      for (const std::string_view name : spec.names) {
        const std::optional<Words> rest = words_after(words_[position], name);
        // A name of one letter starts too many other labels, such as "I Range".
        if (!rest || name.empty() || (name.size() == 1 && !(needed && join(*rest, "").size() <= 3))) continue;
        const std::string ending = join(*rest, " ");
        const Place place = at_column(place_, labels_[position]);
        const bool looks_like_unit = ending.find_first_of(" 0123456789") == std::string::npos;
        const std::string advice =
            spec.role.empty()
                ? unit_advice(spec)
                : fmt::format("If it is the {0}, give --{0}-column and --{1}-unit.", spec.role, spec.unit_role);
        if (needed || (looks_like_unit && spec.role.empty())) {
          header_.problems.push_back({place, fmt::format("\"{}\" is not a known unit here", ending), advice});
        } else {
          header_.warnings.push_back({place, "this column is not read", advice});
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
    if (!position || *position >= fields.size() || !has_units(specs[i].quantity)) continue;
    const std::string_view field = fields[*position];
    if (looks_like_number(field)) return false;
    spellings[i] = label_name(field);
    if (field.starts_with('[') || field == "-") names_a_unit = true;
    // "N/A" is a missing value, not nanoamperes.
    if (spellings[i] == "na" && field != "nA") continue;
    if (!field.starts_with('[') && spellings[i].find_first_of("0123456789") != std::string::npos) return false;
    names_a_unit = names_a_unit || find_unit(specs[i].quantity, spellings[i]) != nullptr;
  }
  if (!names_a_unit) return false;
  for (size_t i = 0; i < specs.size(); ++i) {
    if (spellings[i].empty() || is_clock_pattern(spellings[i]) || specs[i].given_unit != nullptr) continue;
    Column& column = header.columns[i];
    const ColumnUnit* unit = find_unit(specs[i].quantity, spellings[i]);
    if (unit == nullptr) {
      if (specs[i].tolerant) continue;
      throw InputError(at_column(place, column.label), fmt::format("\"{}\" is not a known unit here", spellings[i]),
                       unit_advice(specs[i]));
    }
    if (column.unit != nullptr && column.unit != unit) {
      throw InputError(
          at_column(place, column.label),
          fmt::format("the header says {}, but the row of units says {}", column.unit->symbol, unit->symbol),
          specs[i].unit_role.empty() ? "Correct one of them." : unit_advice(specs[i]));
    }
    column.unit = unit;
  }
  return true;
}

void assume_missing_units(TableHeader& header, std::span<const ColumnSpec> specs, const Place& place) {
  for (size_t i = 0; i < specs.size(); ++i) {
    const ColumnSpec& spec = specs[i];
    Column& column = header.columns[i];
    if (!column.position || !has_units(spec.quantity)) continue;
    if (spec.given_unit != nullptr) column.unit = spec.given_unit;
    if (column.unit != nullptr) continue;
    // The parts of an impedance share a unit, which only one of them may name.
    const auto partner = std::ranges::find_if(header.columns, [](const Column& other) {
      return other.unit != nullptr && other.unit->quantity == Quantity::impedance;
    });
    if (spec.quantity == Quantity::impedance && partner != header.columns.end() &&
        partner->guess == Column::Guess::none) {
      column.unit = partner->unit;
      column.guess = Column::Guess::usual;
      continue;
    }
    const bool customary = !spec.customary_unit.empty();
    column.unit = customary ? find_unit(spec.quantity, spec.customary_unit) : usual_unit(spec.quantity);
    column.guess = customary ? Column::Guess::customary : Column::Guess::usual;
    if (column.unit == nullptr)
      throw InputError(at_column(place, column.label), "the column names no unit", unit_advice(spec));
  }
}

std::string unit_advice(const ColumnSpec& spec) {
  const std::string symbols = join(unit_symbols(spec.quantity));
  if (!spec.unit_role.empty()) return fmt::format("Give --{}-unit with one of: {}.", spec.unit_role, symbols);
  return fmt::format("Name the unit as in \"{}\", with one of: {}.", spec.example, symbols);
}

}  // namespace cellbench
