// What the estimators make of a file, without storing it. All of it throws InputError.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "estimators/learned/trained_model.h"
#include "formats/conversion.h"

namespace cellbench {

struct SeriesAnalysisSettings {
  double capacity_ah = kUnknown;  ///< By default, DVA takes the file's largest charge or discharge.
  double soc_pct = kUnknown;      ///< At the start.
  double window_s = 300;
  double voltage_filter_s = 0;
  double voltage_delay_s = 0;
  const TrainedModel* model = nullptr;
};

/// The most charge that goes in or out without turning back.
double largest_swing_ah(const InputFile& file, const ReadOptions& options);

/// A preview, and each estimator's result or the reason for none. `span_s` is the range of the file's time.
nlohmann::json analyse_series(const InputFile& file, const ReadOptions& options, const ValueRange& span_s,
                              const SeriesAnalysisSettings& settings);

/// The first sweeps, each with its circuit and Kramers-Kronig check.
nlohmann::json analyse_sweeps(const InputFile& file, const ReadOptions& options);

}  // namespace cellbench
