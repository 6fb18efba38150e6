// A cell type's "dwt_temperature": how temperature changes the wavelet energies of its voltage.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace cellbench {

struct Node;

/// The changes are against any one temperature, which is the same for all rows.
struct DwtTemperatureRow {
  double temperature_c = 0;
  double approximation_pct = 0;
  std::vector<double> detail_pct;  ///< Of four levels, the finest first.
};

/// In order of rising temperature. An empty one corrects nothing.
using DwtTemperatureTable = std::vector<DwtTemperatureRow>;

/// Throws InputError.
DwtTemperatureTable read_dwt_temperature(const Node& node);
/// From the JSON of a cell type that a run keeps, if it has one.
std::optional<DwtTemperatureTable> dwt_temperature_of(const std::string& cell_definition);

}  // namespace cellbench
