// The trained models of a data folder.
#pragma once

#include "daemon/store/runs.h"
#include "estimators/learned/trained_model.h"

namespace cellbench {

/// A model in the form that is stored, which takes a while to make.
struct ModelRow {
  /// Throws InputError if the model names no cell type, since no run could then use it.
  explicit ModelRow(const TrainedModel& model);

  ModelCard card;
  std::string description;
  std::string file;
};

/// Returns its id.
int64_t add_model(Database& database, const ModelRow& model);
/// Empty if there is none.
std::string read_model_file(Database& database, int64_t model_id);
/// Null if there is none. Runs that use the same model share one copy.
std::shared_ptr<const TrainedModel> load_model(Database& database, int64_t model_id);

/// By estimator, the newest model for the run's cell type that has seen nothing of the run after `time_s`.
std::map<std::string, int64_t> models_for(Database& database, const RunRow& run, double time_s);

}  // namespace cellbench
