#include "daemon/files/file_cells.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "core/text.h"
#include "daemon/files/file_steps.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTableName = "capacity";

/// By their names in lower case, without ".gz" and the ending before that.
std::multimap<std::string, std::string> files_by_stem(const std::string& folder) {
  std::error_code error;
  std::multimap<std::string, std::string> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    fs::path name = lower(entry.path().filename().string());
    if (name.extension() == ".gz") name = name.stem();
    if (name.stem().extension() == ".bdf") name = name.stem();
    if (entry.is_regular_file(error) && !name.string().starts_with('.')) files.emplace(name.stem(), entry.path());
  }
  if (files.empty() && error) throw InputError({folder}, "cannot read this folder: " + error.message());
  return files;
}

/// Empty if there is none.
std::string only_file(const std::multimap<std::string, std::string>& files, const std::string& stem) {
  const auto [first, last] = files.equal_range(lower(stem));
  // Notes or a picture may share the name.
  const auto is_csv = [](const auto& file) {
    return lower(file.second).ends_with(".csv") || lower(file.second).ends_with(".csv.gz");
  };
  if (std::count_if(first, last, is_csv) == 1) return std::find_if(first, last, is_csv)->second;
  if (first != last && std::next(first) != last) {
    throw InputError({first->second}, fmt::format("{} has the same name", std::next(first)->second),
                     "Keep one of them.");
  }
  return first != last ? first->second : "";
}

}  // namespace

std::vector<DatasetCell> list_dataset(const std::string& folder, std::vector<std::string>& warnings) {
  std::multimap<std::string, std::string> files = files_by_stem(folder);
  const std::string table = only_file(files, std::string(kTableName));
  if (table.empty()) {
    throw InputError({folder}, "there is no capacity.csv in it",
                     "A dataset has that table, with cell, cycle and capacity_ah, and a file named after each cell.");
  }
  files.erase(std::string(kTableName));
  std::map<std::string, DatasetCell> named;
  for (ReferenceCapacity& reference : read_capacity_table(table, &warnings)) {
    DatasetCell& cell = named.try_emplace(lower(reference.cell), DatasetCell{reference.cell}).first->second;
    cell.references.push_back(std::move(reference));
  }
  std::vector<DatasetCell> cells;
  std::vector<std::string> missing;
  for (auto& [stem, cell] : named) {
    if (stem.empty() && (named.size() > 1 || files.size() != 1)) {
      throw InputError({table, cell.references[0].line}, "nothing says which cell this capacity belongs to",
                       "Give each row a \"cell\" that is the name of its file.");
    }
    if (stem.empty()) cell.name = files.begin()->first;
    cell.path = only_file(files, cell.name);
    if (cell.path.empty()) missing.push_back(cell.name);
    if (!cell.path.empty()) cells.push_back(std::move(cell));
  }
  if (cells.empty()) throw InputError({folder}, "it has no file for any cell of its table: " + join(missing));
  if (!missing.empty()) warnings.push_back(fmt::format("{}: left out for want of a file: {}", folder, join(missing)));
  return cells;
}

ObservedCell observe_file(SeriesReader& reader, const std::vector<ReferenceCapacity>& references, const Method& method,
                          const ModelCard& card) {
  ObservedCell cell{.origin = {.source = "file"}};
  Observations& out = cell.observations;
  const std::unique_ptr<Observer> observer = method.make_observer(card.settings, {card.rated_ah, card.series_count});
  SeriesRow row;
  if (!reader.next(row)) return cell;
  ReferenceFinder finder(references, row, card.rated_ah);
  const bool has_cycles = row.cycle.has_value();
  CycleCounter counter(card.rated_ah);
  std::map<const ReferenceCapacity*, double> times_s;
  std::map<int64_t, double> cycle_ends_s;
  SeriesRow before;
  bool in_step = false;
  do {
    const ReferenceCapacity* reference = finder.find(row);
    counter.count(row);
    const int64_t cycle = row.cycle.value_or(0);
    cycle_ends_s[cycle] = row.sample.time_s;
    const bool withheld = reference != nullptr && !finder.has_only_cycle(reference);
    if (in_step && (withheld || begins_step(row, before))) {
      observer->end_step(true, out);
      in_step = false;
    }
    if (!withheld) {
      if (!std::exchange(in_step, true)) observer->begin_step({cycle, row.load}, out);
      observer->observe({&row.sample, 1}, out);
    } else if (times_s.emplace(reference, row.sample.time_s).second) {
      observer->flush(out);
    }
    std::swap(before, row);
  } while (reader.next(row));
  if (in_step) observer->end_step(true, out);
  observer->flush(out);
  if (!has_cycles && references.empty()) {
    for (size_t i = 0; i < out.size(); ++i) out[i].cycle = static_cast<int64_t>(i) + 1;
  }

  for (const ReferenceCapacity& reference : references) {
    // A count of our own need not be the table's.
    const auto cycle_end = cycle_ends_s.find(has_cycles ? reference.cycle.value_or(-1) : -1);
    // The file may have been stripped of the discharge, but still have the rest of its cycle.
    if (!times_s.contains(&reference) && cycle_end == cycle_ends_s.end()) continue;
    const double time_s = times_s.contains(&reference) ? times_s[&reference] : cycle_end->second;
    const auto ends_later = [&](const auto& entry) { return entry.second >= time_s; };
    const int64_t cycle = reference.cycle ? *reference.cycle : std::ranges::find_if(cycle_ends_s, ends_later)->first;
    cell.measurements.push_back(
        {cycle, time_s, reference.flag.empty() ? reference.capacity_ah / card.rated_ah : kUnknown});
  }
  std::ranges::stable_sort(cell.measurements, {}, &MeasuredHealth::time_s);
  return cell;
}

}  // namespace cellbench
