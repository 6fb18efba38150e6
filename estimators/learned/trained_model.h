#pragma once

#include <array>

#include "estimators/learned/labelling.h"

namespace cellbench {

/// What a model was made for, and from.
struct ModelCard {
  std::string estimator;
  std::string cell;  ///< The cell type's name; empty if it was not given.
  double rated_ah = 0;
  double series_count = 1;
  MethodSettings settings;
  double created_utc_s = 0;
  std::string software_version;
  // Training fills in the rest.
  std::vector<TrainingCell> training;
  std::array<double, 2> soh_range{};
  std::map<std::string, std::array<double, 2>> input_ranges;
};

struct CheckedPrediction : Prediction {
  bool out_of_range = false;  ///< The note then says of what.
  double widening = 1;        ///< What that has multiplied the deviation by.
};

/// A model with its card.
class TrainedModel {
 public:
  /// Throws InputError if the cells have too few labels.
  TrainedModel(const Method& method, ModelCard card, std::span<const ObservedCell> cells,
               const TrainingProgress& progress);
  /// For histories that are labelled already. The card then names no cells.
  TrainedModel(const Method& method, ModelCard card, std::span<const CellHistory> histories);
  TrainedModel(const Method& method, ModelCard card, std::unique_ptr<Model> model)
      : method_(&method), card_(std::move(card)), model_(std::move(model)) {}

  const Method& method() const { return *method_; }
  const ModelCard& card() const { return card_; }
  const Model& model() const { return *model_; }
  void set_cell(std::string name) { card_.cell = std::move(name); }

  /// For the last of one cell's sound observations; as many before it are used as the model wants.
  CheckedPrediction predict(std::span<const Observation> so_far) const;

 private:
  void train(std::span<const CellHistory> histories, const TrainingProgress& progress);

  const Method* method_;
  ModelCard card_;
  std::unique_ptr<Model> model_;
};

}  // namespace cellbench
