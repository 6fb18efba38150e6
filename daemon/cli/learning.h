// train, predict, evaluate and add-model.
#pragma once

#include "estimators/scoring/evaluation.h"
#include "formats/read_options.h"

namespace cellbench {

struct LearningArguments {
  std::string estimator;
  std::string dataset;
  std::string data;
  std::vector<std::string> runs;
  std::string cell;
  double rated_ah = kUnknown;
  std::vector<std::string> settings;
  double min_soh_pct = 0;
  std::string model;
  std::string file;
  ReadOptions reading;
  std::vector<std::string> test_cells;
  EvaluationPlan plan;
  double end_of_life_pct = 80;
  bool json = false;
};

/// What the flags say to learn from, read. The constructor throws InputError.
struct LearningData {
  explicit LearningData(const LearningArguments& arguments);

  const Method* method = nullptr;
  ModelCard card;
  std::vector<ObservedCell> cells;
};

std::vector<int64_t> run_ids_of(const LearningArguments& arguments);
/// Prints to standard error, at most a line a second.
TrainingProgress progress_printer(const std::string& prefix);

int train_command(const LearningArguments& arguments);
int predict_command(const LearningArguments& arguments);
int add_model_command(const LearningArguments& arguments);
int evaluate_command(const LearningArguments& arguments);

}  // namespace cellbench
