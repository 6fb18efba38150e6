#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"
#include "formats/spectrum_file.h"

namespace cellbench {

enum class ImpedanceDetail {
  figures,
  curves  ///< Also the lab's points and each circuit's curve, for a plot.
};

/// Its state, intercept, circuit and Kramers-Kronig check.
nlohmann::json describe_lab(const LabSpectrum& lab, ImpedanceDetail detail);

/// For each sound EIS checkpoint with a number above `after`: its circuit and Kramers-Kronig check, and the nearest
/// online spectrum of the same state with its circuit and score. Read in order, it is the trend over life.
nlohmann::json describe_impedance(Database& database, int64_t run_id, int64_t after, int64_t limit,
                                  ImpedanceDetail detail = ImpedanceDetail::figures);

}  // namespace cellbench
