// replay: the estimators, scored on a recorded file.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/clock.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/run_summary.h"
#include "daemon/files/replay.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

/// The rows of one cell, whose name is left in `cell_id`.
std::vector<ReferenceCapacity> references_for(const Arguments& arguments, std::string& cell_id) {
  std::string path = arguments.capacities;
  if (path.empty()) path = fs::path(arguments.file).parent_path() / "capacity.csv";
  if (arguments.capacities.empty() && !fs::exists(path)) {
    throw InputError({arguments.file}, "there is no capacity.csv beside it",
                     "Name the measured capacities with --capacities.");
  }
  std::vector<std::string> warnings;
  std::vector<ReferenceCapacity> references = read_capacity_table(path, &warnings);
  std::ranges::for_each(warnings, warn);
  std::set<std::string> cells;
  for (const ReferenceCapacity& reference : references) cells.insert(reference.cell);
  const std::string file_name = fs::path(arguments.file).filename();
  cell_id = !arguments.cell_id.empty() ? arguments.cell_id : file_name.substr(0, file_name.find('.'));
  if (cells.size() == 1 && (arguments.cell_id.empty() || cells.contains(""))) return references;
  std::erase_if(references,
                [&](const ReferenceCapacity& reference) { return lower(reference.cell) != lower(cell_id); });
  if (references.empty()) {
    throw InputError({path}, fmt::format("it has no cell \"{}\"", cell_id),
                     "Choose with --cell-id. " + suggest(cell_id, {cells.begin(), cells.end()}));
  }
  return references;
}

}  // namespace

int replay_command(const Arguments& arguments) {
  SeriesReader reader(arguments.file, arguments.reading);
  RunRow run = run_to_replay(fs::path(arguments.file).filename(), arguments.rated_ah, SystemClock().utc_s());
  const std::vector<ReferenceCapacity> references = references_for(arguments, run.cell_id);
  if (!arguments.cell.empty()) {
    set_cell_type(run, load_cell(arguments.cell));
  } else if (!known(run.rated_ah)) {
    run.rated_ah = references[0].capacity_ah;
    warn(fmt::format(
        "percentages are of the first measured capacity, {:g} Ah; give --rated-ah or --cell for the rated one",
        run.rated_ah));
  }
  const DataFolder folder(arguments.data);
  const FolderLock lock(folder.path());
  Store store({.folder = folder.path(), .survives_power_cut = false});
  std::vector<std::string> warnings;
  const int64_t run_id = replay(reader, references, run, store, warnings);
  tell({.notes = reader.report().notes, .warnings = warnings});
  print_run_summary(store, run_id, arguments.json);
  return 0;
}

}  // namespace cellbench
