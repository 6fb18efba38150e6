#include "estimators/dva/branch_model.h"

namespace cellbench {
namespace {

/// A drop of 50 mV at 1C costs as much as missing one bin by 1 mV.
constexpr double kPenaltyC = 0.02;

}  // namespace

void BranchModel::add_columns(std::span<const SweepBin> bins, std::span<const double> weights, size_t first_penalty_row,
                              std::vector<FitColumn>& columns) const {
  size_t penalty_row = first_penalty_row;
  const auto add = [&](LoadHistory SweepBin::*history, size_t load) {
    FitColumn column(bins.size());
    for (size_t row = 0; row < bins.size(); ++row) column[row] = weights[row] * (bins[row].*history)[load];
    for (int degree = 0; degree <= soc_degree; ++degree) {
      columns.push_back(column);
      columns.back().resize(++penalty_row);
      columns.back().back() = kPenaltyC;
      for (size_t row = 0; row < bins.size(); ++row) column[row] *= (bins[row].soc_pct - 60) / 30;
    }
  };
  for (const size_t load : loads) {
    add(&SweepBin::current_c, load);
    if (kinetic) add(&SweepBin::kinetic_c, load);
  }
}

}  // namespace cellbench
