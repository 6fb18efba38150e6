#include <fmt/format.h>

#include <algorithm>

#include "core/clock.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/learning.h"
#include "daemon/files/file_cells.h"
#include "daemon/learning/run_cells.h"
#include "daemon/version.h"
#include "estimators/learned/methods.h"

namespace cellbench {
namespace {

std::vector<ObservedCell> read_dataset(const LearningArguments& arguments, const Method& method,
                                       const ModelCard& card) {
  std::vector<std::string> warnings;
  const std::vector<DatasetCell> listed = list_dataset(arguments.dataset, warnings);
  std::ranges::for_each(warnings, warn);
  std::vector<ObservedCell> cells;
  for (const DatasetCell& one : listed) {
    fmt::print(stderr, "Reading {}\n", one.path);
    SeriesReader reader(one.path, arguments.reading);
    ObservedCell& cell = cells.emplace_back(observe_file(reader, one.references, method, card));
    cell.origin.name = one.name;
    tell(reader.report());
    if (const size_t missing = one.references.size() - cell.measurements.size(); missing > 0) {
      warn(fmt::format("{}: {} of its {} capacities were not found in it", one.path, missing, one.references.size()));
    }
  }
  return cells;
}

std::vector<ObservedCell> read_runs(const LearningArguments& arguments, const Method& method, ModelCard& card) {
  const std::vector<int64_t> ids = run_ids_of(arguments);
  Store store({.folder = arguments.data, .access = Database::Access::read});
  store.read([&](Database& database) { take_cell_from_runs(database, ids, card); });
  std::vector<ObservedCell> cells;
  for (const int64_t id : ids) {
    fmt::print(stderr, "Reading run {}\n", id);
    cells.push_back(observe_run(store, id, method, card, [] {}));
  }
  return cells;
}

}  // namespace

std::vector<int64_t> run_ids_of(const LearningArguments& arguments) {
  std::vector<int64_t> ids;
  for (const std::string& list : arguments.runs) {
    for (const std::string& id : split_fields(list)) {
      ids.push_back(flag_value("--run", id).as_integer(1, 1L << 50));
    }
  }
  return ids;
}

LearningData::LearningData(const LearningArguments& arguments) {
  const std::vector<std::string> names = method_names();
  card.estimator = names[flag_value("--estimator", arguments.estimator).as_choice(names)];
  method = find_method(card.estimator);
  const Node given = parse_assignments(arguments.settings);
  card.settings = MethodSettings(method->settings(), &given);
  card.created_utc_s = SystemClock().utc_s();
  card.software_version = software_version();
  card.rated_ah = arguments.rated_ah;
  if (!arguments.cell.empty()) {
    const CellType cell = load_cell(arguments.cell);
    if (std::abs(card.rated_ah / cell.rated_ah - 1) > 0.01) {
      throw InputError({"--rated-ah"}, fmt::format("{} is rated {:g} Ah", cell.name, cell.rated_ah),
                       "Give one of the two.");
    }
    card.cell = cell.name;
    card.rated_ah = cell.rated_ah;
    card.series_count = cell.series_count();
  }
  if (!arguments.data.empty()) {
    cells = read_runs(arguments, *method, card);
  } else if (arguments.dataset.empty()) {
    throw InputError({}, "nothing says what to learn from", "Give --dataset DIR, or --data DIR with --run ID.");
  } else if (!known(card.rated_ah)) {
    throw InputError({arguments.dataset}, "its cells' rated capacity is not known", "Give --rated-ah or --cell.");
  } else {
    cells = read_dataset(arguments, *method, card);
  }
  for (ObservedCell& cell : cells) {
    for (MeasuredHealth& measurement : cell.measurements) {
      if (100 * measurement.soh <= arguments.min_soh_pct) measurement.soh = kUnknown;
    }
    const auto is_sound = [](const Observation& observation) { return observation.flaw.empty(); };
    if (std::ranges::none_of(cell.observations, is_sound)) {
      warn(fmt::format("{} has nothing for {}, which needs {}", cell.origin.name, card.estimator, method->input()));
    }
  }
}

TrainingProgress progress_printer(const std::string& prefix) {
  return [prefix, next_s = -kUnlimited](double fraction, const std::string& status) mutable {
    const double now_s = SystemClock().monotonic_s();
    if (now_s < next_s) return;
    next_s = now_s + 1;
    fmt::print(stderr, "{}{:3.0f} %  {}\n", prefix, 100 * fraction, status);
  };
}

}  // namespace cellbench
