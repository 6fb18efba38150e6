#include "estimators/dwt/temperature.h"

#include <algorithm>
#include <map>

#include "estimators/dwt/soh_formula.h"

namespace cellbench {
namespace {

constexpr double kReferenceC = 20;
constexpr double kFurthestExtrapolationC = 5;

/// The energies against those at the table's reference. Their logarithms are linear between rows, as a resistance's
/// nearly is.
std::optional<WaveletEnergies> factors_at(const DwtTemperatureTable& table, double temperature_c) {
  if (table.size() < 2 || !(temperature_c >= table.front().temperature_c - kFurthestExtrapolationC &&
                            temperature_c <= table.back().temperature_c + kFurthestExtrapolationC)) {
    return std::nullopt;
  }
  size_t upper = 1;
  while (upper + 1 < table.size() && table[upper].temperature_c < temperature_c) ++upper;
  const DwtTemperatureRow& cold = table[upper - 1];
  const DwtTemperatureRow& warm = table[upper];
  const double share = (temperature_c - cold.temperature_c) / (warm.temperature_c - cold.temperature_c);
  const auto between = [&](double cold_pct, double warm_pct) {
    return std::exp(std::lerp(std::log1p(cold_pct / 100), std::log1p(warm_pct / 100), share));
  };
  WaveletEnergies factors{between(cold.approximation_pct, warm.approximation_pct)};
  for (size_t level = 0; level < kDwtLevels; ++level) {
    factors.details[level] = between(cold.detail_pct[level], warm.detail_pct[level]);
  }
  return factors;
}

struct TemperatureGroup {
  double chamber_c = 0;
  int64_t cycle = 0;
  std::vector<WaveletEnergies> energies;
};

std::map<std::string, std::vector<TemperatureGroup>> groups_by_load(std::span<const LoadWindow> windows) {
  std::map<std::string, std::vector<TemperatureGroup>> loads;
  for (const LoadWindow& window : windows) {
    if (!window.flaw.empty() || !known(window.chamber_c)) continue;
    std::vector<TemperatureGroup>& groups = loads[window.load];
    auto group = std::find_if(groups.begin(), groups.end(), [&](const TemperatureGroup& one) {
      return std::abs(one.chamber_c - window.chamber_c) <= kSameRegimeC;
    });
    if (group == groups.end()) group = groups.insert(group, {window.chamber_c, window.cycle});
    // A random load differs each time, so all of its windows count.
    if (window.cycle == group->cycle || window.load.empty()) group->energies.push_back(window.energies);
  }
  return loads;
}

}  // namespace

DwtTemperatureTable paper_dwt_temperature() {
  return {{0, -3, std::vector(kDwtLevels, 155.0)},
          {kReferenceC, 0, std::vector(kDwtLevels, 0.0)},
          {30, 1, std::vector(kDwtLevels, -32.0)}};
}

std::optional<WaveletEnergies> at_temperature(const DwtTemperatureTable& table, WaveletEnergies energies, double from_c,
                                              double to_c) {
  const std::optional<WaveletEnergies> from = factors_at(table, from_c);
  const std::optional<WaveletEnergies> to = factors_at(table, to_c);
  if (!from || !to) return std::nullopt;
  energies.approximation *= to->approximation / from->approximation;
  for (size_t level = 0; level < kDwtLevels; ++level)
    energies.details[level] *= to->details[level] / from->details[level];
  return energies;
}

DwtTemperatureFit fit_dwt_temperature(std::span<const LoadWindow> windows) {
  DwtTemperatureFit fit;
  std::vector<TemperatureGroup> groups;
  for (const auto& [load, candidate] : groups_by_load(windows)) {
    // On a tie, a named profile wins over the random loads, which come first.
    if (candidate.size() < groups.size()) continue;
    groups = candidate;
    fit.load = load;
  }
  if (groups.size() < 2) return {};
  fit.cycles_apart = groups.back().cycle - groups.front().cycle;
  std::sort(groups.begin(), groups.end(), [](const auto& a, const auto& b) { return a.chamber_c < b.chamber_c; });
  const auto distance_c = [](const TemperatureGroup& group) { return std::abs(group.chamber_c - kReferenceC); };
  const WaveletEnergies reference = mean_energies(std::ranges::min(groups, {}, distance_c).energies);
  for (const TemperatureGroup& group : groups) {
    const WaveletEnergies energies = mean_energies(group.energies);
    DwtTemperatureRow& row = fit.table.emplace_back(
        DwtTemperatureRow{group.chamber_c, 100 * (energies.approximation / reference.approximation - 1)});
    for (size_t level = 0; level < kDwtLevels; ++level) {
      row.detail_pct.push_back(100 * (energies.details[level] / reference.details[level] - 1));
    }
  }
  return fit;
}

}  // namespace cellbench
