// train, predict and add-model.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "core/json.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/learning.h"
#include "daemon/files/file_cells.h"
#include "daemon/learning/predictions.h"
#include "daemon/learning/run_cells.h"
#include "daemon/store/models.h"
#include "estimators/learned/model_file.h"
#include "estimators/signal/statistics.h"
#include "formats/csv_writer.h"
#include "formats/replace_file.h"
#include "formats/text_file.h"

namespace cellbench {
namespace {

TrainedModel read_model(const std::string& path) { return model_from_text(read_text_file(path, kMaxModelBytes), path); }

/// Before hours of training, not after.
void check_writable(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw InputError({path}, "this is a folder", "Name a file.");
  if (access(path.c_str(), W_OK) != 0 && access(folder.c_str(), W_OK) != 0) {
    throw InputError({path}, "its folder is missing, or cannot be written to");
  }
}

Observations observations_for(const LearningArguments& arguments, const TrainedModel& model) {
  const std::vector<int64_t> run_ids = run_ids_of(arguments);
  if (run_ids.size() + (arguments.file.empty() ? 0 : 1) != 1) {
    throw InputError({}, "predict takes one FILE, or one stored run", "For a run, give --data DIR and --run ID.");
  }
  if (run_ids.empty()) {
    SeriesReader reader(arguments.file, arguments.reading);
    ObservedCell cell = observe_file(reader, {}, model.method(), model.card());
    tell(reader.report());
    return std::move(cell.observations);
  }
  Store store({.folder = arguments.data, .access = Database::Access::read});
  ModelCard of_run;
  store.read([&](Database& database) { take_cell_from_runs(database, run_ids, of_run); });
  if (std::abs(of_run.rated_ah / model.card().rated_ah - 1) > 0.01) {
    throw InputError({arguments.model}, fmt::format("it is for a cell of {:g} Ah, and the run's has {:g} Ah",
                                                    model.card().rated_ah, of_run.rated_ah));
  }
  return observe_run(store, run_ids[0], model.method(), model.card(), [] {}).observations;
}

}  // namespace

int train_command(const LearningArguments& arguments) {
  check_writable(arguments.model);
  const LearningData data(arguments);
  const TrainedModel model(*data.method, data.card, data.cells, progress_printer("Training: "));
  replace_file(arguments.model, model_to_text(model));
  const ModelCard& card = model.card();
  if (card.training.size() == 1) warn("with one cell to learn from, the intervals hold for that cell alone");
  for (const TrainingCell& cell : card.training) {
    if (cell.strays > 0) warn(fmt::format("{}: examples set aside as far from the rest: {}", cell.name, cell.strays));
  }
  if (arguments.json) {
    fmt::print("{}\n", to_text(describe_model(model), 2));
    return 0;
  }
  int64_t labels = 0;
  for (const TrainingCell& cell : card.training) labels += cell.labels;
  fmt::print("Wrote {}: {} from {} examples of {} cell{}, at {:.1f} to {:.1f} % of {:g} Ah.\n", arguments.model,
             card.estimator, labels, card.training.size(), card.training.size() == 1 ? "" : "s",
             100 * card.soh_range[0], 100 * card.soh_range[1], card.rated_ah);
  return 0;
}

int predict_command(const LearningArguments& arguments) {
  const TrainedModel model = read_model(arguments.model);
  std::vector<std::string> warnings;
  const CyclePredictions cycles = predict_cycles(model, observations_for(arguments, model), warnings);
  std::ranges::for_each(warnings, warn);
  if (cycles.empty()) {
    throw InputError({arguments.file}, fmt::format("nothing in it gave {} an estimate", model.card().estimator),
                     fmt::format("It needs {}, like those it was trained on.", model.method().input()));
  }
  std::string csv = "cycle,soh_pct,low_pct,high_pct,capacity_ah,time_s,out_of_range,note\n";
  for (const auto& [cycle, found] : cycles) {
    const CheckedPrediction& p = found.prediction;
    const double reach = kDeviationsFor90Pct * p.deviation;
    const auto pct = [](double soh) { return known(soh) ? fmt::format("{:.3f}", 100 * soh) : ""; };
    csv += fmt::format("{},{},{},{},{:.6g},{:.3f},{:d},", cycle, pct(p.soh), pct(p.soh - reach), pct(p.soh + reach),
                       p.soh * model.card().rated_ah, found.time_s, p.out_of_range);
    append_csv_text(csv, p.note);
    csv += '\n';
  }
  fmt::print("{}", arguments.json ? to_text(describe_predictions(cycles, model.card().rated_ah), 2) + "\n" : csv);
  return 0;
}

int add_model_command(const LearningArguments& arguments) {
  TrainedModel model = read_model(arguments.model);
  if (!arguments.cell.empty()) model.set_cell(load_cell(arguments.cell).name);
  const ModelRow row(model);
  const FolderLock lock(arguments.data);
  int64_t id = 0;
  Store({.folder = arguments.data}).write([&](Database& database) { id = add_model(database, row); });
  fmt::print("Model {}: runs of {} at {:g} Ah use it for {}.\n", id, row.card.cell, row.card.rated_ah,
             row.card.estimator);
  return 0;
}

}  // namespace cellbench
