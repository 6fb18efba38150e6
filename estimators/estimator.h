#pragma once

#include <cstdint>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <vector>

#include "core/dwt_temperature.h"
#include "core/sample.h"

namespace cellbench {

struct Estimate {
  std::string estimator;
  double time_s = 0;  ///< Of the last sample that went into it.
  int64_t cycle = 0;
  double capacity_ah = kUnknown;
  double uncertainty_ah = kUnknown;  ///< One standard deviation.
  std::string note;                  ///< Why there is no value or no uncertainty.
  std::string details;               ///< JSON, or empty.
};

using Estimates = std::vector<Estimate>;

struct EstimatorSetup {
  double rated_ah = 0;
  double series_count = 1;
  std::optional<DwtTemperatureTable> dwt_temperature;  ///< The cell type's own, if it has one.
};

/// What an estimator is told about a step. It is never told what the step measured.
struct StepContext {
  int64_t cycle = 0;
  std::string load;  ///< The profile's name, if it is known to be one.
  double chamber_c = kUnknown;
};

/// Estimates health from a stream of samples, in bounded memory, with no I/O and no clock.
/// The samples of a checkpoint are withheld from it, and its result comes only after `flush`.
class Estimator {
 public:
  virtual ~Estimator() = default;

  virtual void begin_step(const StepContext& step, Estimates& out) = 0;
  /// How samples are cut into calls must not change the result.
  virtual void observe(std::span<const Sample> samples, Estimates& out) = 0;
  /// `whole` is false if the step was skipped or stopped.
  virtual void end_step(bool whole, Estimates& out) = 0;
  /// The stream breaks off here, for a checkpoint or for good.
  virtual void flush(Estimates& out) = 0;
  /// A capacity that was really measured.
  virtual void learn(int64_t cycle, double capacity_ah) = 0;

  virtual nlohmann::json save() const = 0;
  virtual void restore(const nlohmann::json& saved) = 0;
};

std::vector<std::string> estimator_names();
/// The name with underscores, since a hyphen in an expression is a minus.
std::string expression_name(std::string estimator);
/// Null for an unknown name.
std::unique_ptr<Estimator> make_estimator(const std::string& name, const EstimatorSetup& setup);

using EstimatorFactory = std::unique_ptr<Estimator>(const EstimatorSetup& setup);

}  // namespace cellbench
