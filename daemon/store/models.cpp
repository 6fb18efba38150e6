#include "daemon/store/models.h"

#include <mutex>

#include "core/json.h"
#include "core/random.h"
#include "estimators/learned/model_file.h"

namespace cellbench {

ModelRow::ModelRow(const TrainedModel& model) : card(model.card()) {
  if (card.cell.empty()) {
    throw InputError({.path = "cell"}, "the model names no cell type, so no run could use it", "Name the cell type.");
  }
  description = to_text(describe_model(model));
  file = model_to_text(model);
}

int64_t add_model(Database& database, const ModelRow& model) {
  return database.integer("INSERT INTO models VALUES (NULL,?,?,?,?,?) RETURNING id", model.card.estimator,
                          model.card.cell, model.card.created_utc_s, model.description, model.file);
}

std::string read_model_file(Database& database, int64_t model_id) {
  Rows row = database.query("SELECT file FROM models WHERE id = ?", model_id);
  return row.next() ? row.text(0) : "";
}

std::shared_ptr<const TrainedModel> load_model(Database& database, int64_t model_id) {
  static std::mutex mutex;
  static std::map<std::pair<int64_t, uint64_t>, std::weak_ptr<const TrainedModel>> loaded;
  Rows row = database.query("SELECT card FROM models WHERE id = ?", model_id);
  if (!row.next()) return nullptr;
  const std::lock_guard lock(mutex);
  std::erase_if(loaded, [](const auto& entry) { return entry.second.expired(); });
  // With the card, because one process may have several folders open.
  std::weak_ptr<const TrainedModel>& shared = loaded[{model_id, hash_text(row.bytes(0))}];
  std::shared_ptr<const TrainedModel> model = shared.lock();
  if (model == nullptr) {
    shared = model = std::make_shared<TrainedModel>(
        model_from_text(read_model_file(database, model_id), "model " + std::to_string(model_id)));
  }
  return model;
}

std::map<std::string, int64_t> models_for(Database& database, const RunRow& run, double time_s) {
  // A replayed file may be one that the model was trained on, under the same cell's name.
  Rows rows = database.query(
      "SELECT estimator, max(id) FROM models WHERE cell = ?1 AND abs(json_extract(card, '$.rated_ah') / ?2 - 1) < 0.01 "
      "AND NOT EXISTS (SELECT 1 FROM json_each(card, '$.training') WHERE CASE "
      "  WHEN abs(json_extract(value, '$.run_created_utc_s') - ?3) < 0.001 THEN json_extract(value, '$.until_s') > ?4 "
      "  ELSE ?5 = 'replay' AND json_extract(value, '$.name') = ?6 END) GROUP BY estimator",
      run.cell, run.rated_ah, run.created_utc_s, time_s, run.source, run.cell_id);
  std::map<std::string, int64_t> models;
  while (rows.next()) models[rows.text(0)] = rows.integer(1);
  return models;
}

}  // namespace cellbench
