#include "estimators/network/cross_check.h"

#include <nlohmann/json.hpp>
#include <numbers>
#include <set>

namespace cellbench {
namespace {

constexpr size_t kParts = 8;
constexpr size_t kPartsOfOneLife = 4;
// One cell cannot show how cells differ. This share of the rated capacity is assumed.
constexpr double kCellToCell = 0.015;

/// The integrals of voltage and current over each part of the image. Temperature may be missing, and is left out.
std::vector<double> outline(const Architecture& architecture, const Observation& observation) {
  const std::span<const float> input = network_input(architecture, observation);
  if (!architecture.convolutions) return {input[0]};
  const double row_h = 2.0 * input[kTimeColumn] / 3600;
  std::vector<double> integrals(2 * kParts);
  for (size_t row = 0; row < kImageRows; ++row) {
    const size_t part = row * kParts / kImageRows;
    integrals[2 * part] += row_h * (input[row * kImageColumns + kVoltageColumn] - 3.7);
    integrals[2 * part + 1] += row_h * input[row * kImageColumns + kCurrentColumn];
  }
  return integrals;
}

RidgeData outlines_by_cell(const Architecture& architecture, std::span<const CellHistory> cells) {
  RidgeData data;
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    for (size_t i = 0; i < cells[cell].labels.size(); ++i) {
      if (!std::isfinite(cells[cell].labels[i].soh)) continue;
      data.rows.push_back(outline(architecture, cells[cell].observations[i]));
      data.targets.push_back(cells[cell].labels[i].soh);
      data.groups.push_back(cell);
    }
  }
  return data;
}

}  // namespace

CrossCheck CrossCheck::fit(const Architecture& architecture, std::span<const CellHistory> cells) {
  RidgeData data = outlines_by_cell(architecture, cells);
  const size_t count = data.groups.size();
  const size_t groups = std::set(data.groups.begin(), data.groups.end()).size();
  if (groups == 1) {
    for (size_t i = 0; i < count; ++i) data.groups[i] = i * kPartsOfOneLife / count;
  }
  CrossCheck check;
  check.ridge_ = fit_ridge(data, {.standardise = false}).model;
  double& rmse = check.ridge_.left_out_rmse;
  // A new cell differs from the mean of n others by a variance of 1 + 1/n, and each fold had only n - 1 of them.
  rmse = groups == 1 ? std::hypot(rmse, kCellToCell) : rmse * std::sqrt(1 - 1 / static_cast<double>(groups * groups));
  return check;
}

double CrossCheck::deviation(const Architecture& architecture, const Observation& observation, double soh) const {
  return std::hypot(ridge_.left_out_rmse, soh - ridge_.predict(outline(architecture, observation))) /
         std::numbers::sqrt2;
}

nlohmann::json CrossCheck::save() const { return ridge_.save(); }

CrossCheck CrossCheck::load(const Architecture& architecture, const nlohmann::json& saved) {
  CrossCheck check;
  check.ridge_ = RidgeModel::load(saved, architecture.convolutions ? 2 * kParts : 1);
  return check;
}

}  // namespace cellbench
