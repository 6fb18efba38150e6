// What a learned estimator is made of. Inside, health is a fraction of the rated capacity, a voltage is per cell in
// series and a current is a C-rate.
#pragma once

#include <functional>

#include "estimators/estimator.h"
#include "estimators/learned/settings.h"

namespace cellbench {

/// What one charge, or one pool of dynamic load, was reduced to.
struct Observation {
  int64_t cycle = 0;
  double time_s = 0;          ///< Of the last sample that went into it.
  std::vector<float> values;  ///< Only its method knows what they mean. May hold NaN.
  std::string flaw;           ///< Why it cannot be used. Such a one never reaches a model.
};

using Observations = std::vector<Observation>;

/// Reduces a stream of samples to observations, in bounded memory. It is called as an Estimator is.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void begin_step(const StepContext& step, Observations& out) = 0;
  virtual void observe(std::span<const Sample> samples, Observations& out) = 0;
  virtual void end_step(bool whole, Observations& out) = 0;
  virtual void flush(Observations& out) = 0;

  virtual nlohmann::json save() const = 0;
  virtual void restore(const nlohmann::json& saved) = 0;
};

struct HealthLabel {
  double soh = kUnknown;  ///< Unknown if the observation is only there as the past of later ones.
  bool measured = false;  ///< Else interpolated between two checkpoints.
};

/// One cell's observations in order of time, each with its label.
struct CellHistory {
  Observations observations;
  std::vector<HealthLabel> labels;
};

struct Prediction {
  double soh = kUnknown;
  double deviation = kUnknown;  ///< One standard deviation, on a cell that the model has not seen.
  std::string note;             ///< Why either is missing.
};

/// Never changes once made, and may be used by several threads at once.
class Model {
 public:
  virtual ~Model() = default;

  /// How many observations `predict` can use.
  virtual size_t memory() const { return 1; }
  /// For the last of `recent`, which has from one to `memory()` observations of one cell, oldest first.
  virtual Prediction predict(std::span<const Observation> recent) const = 0;
  /// What training found, for people: a small object.
  virtual nlohmann::json summary() const = 0;
  virtual nlohmann::json save() const = 0;
};

/// Told often, at least every second, how far training is. It may throw to cancel it.
using TrainingProgress = std::function<void(double fraction, const std::string& status)>;

/// A few physical quantities of an observation, by name with unit. A model flags input beyond their trained range.
using InputMeasures = std::map<std::string, double>;

/// Has no state. The same data and settings give the same model.
class Method {
 public:
  virtual ~Method() = default;

  /// What it takes, to finish "it needs ...".
  virtual std::string input() const = 0;
  virtual std::vector<SettingSpec> settings() const = 0;
  virtual std::unique_ptr<Observer> make_observer(const MethodSettings& settings,
                                                  const EstimatorSetup& setup) const = 0;
  virtual InputMeasures measure(const Observation& observation) const = 0;

  /// There are at least three labels, perhaps all of one cell. Throws InputError, with no place, if they will not do.
  virtual std::unique_ptr<Model> train(std::span<const CellHistory> cells, const MethodSettings& settings,
                                       const TrainingProgress& progress) const = 0;
  /// `saved` comes from a user's file: anything wrong with it must throw, here and not in `predict`.
  virtual std::unique_ptr<Model> load(const nlohmann::json& saved, const MethodSettings& settings) const = 0;

  /// What learns inside a run that has no model, with default settings. Its observations have at most a few hundred
  /// values, and it trains on 64 of them within milliseconds.
  virtual const Method& light() const { return *this; }
};

using MethodFactory = const Method&();

}  // namespace cellbench
