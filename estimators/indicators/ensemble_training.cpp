#include <algorithm>
#include <numeric>
#include <set>

#include "estimators/indicators/elm_ensemble.h"

namespace cellbench {
namespace {

constexpr size_t kFewestRows = 3;
/// With fewer, a hidden layer or the pick of well-filled pools costs more than it gives.
constexpr size_t kPlentyOfRows = 24;
/// A single cell is left out in this many stretches of its life: its neighbouring rows are too alike to test each
/// other.
constexpr size_t kBlocks = 4;

struct LabelledLoad {
  size_t cell = 0;
  size_t observation = 0;  ///< Counted over all cells.
  double soh = 0;
  PooledLoad load;
};
using LoadRows = std::vector<LabelledLoad>;

/// By observation.
using LeftOutErrors = std::map<size_t, double>;

/// The loads that can be learned. If there are too many, those that were seen most.
std::vector<LoadRows> rows_by_load(std::span<const CellHistory> cells) {
  std::map<uint32_t, LoadRows> by_key;
  size_t observation = 0;
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    for (size_t i = 0; i < cells[cell].observations.size(); ++i, ++observation) {
      const double soh = cells[cell].labels[i].soh;
      if (!known(soh)) continue;
      for (const PooledLoad& load : loads_of(cells[cell].observations[i])) {
        by_key[load.key].push_back({cell, observation, soh, load});
      }
    }
  }
  std::vector<LoadRows> loads;
  const auto thin = [](const LabelledLoad& row) { return row.load.fill < 0.75; };
  for (auto& [key, rows] : by_key) {
    const auto thin_rows = static_cast<size_t>(std::count_if(rows.begin(), rows.end(), thin));
    if (rows.size() - thin_rows >= kPlentyOfRows) std::erase_if(rows, thin);
    if (rows.size() >= kFewestRows) loads.push_back(std::move(rows));
  }
  std::stable_sort(loads.begin(), loads.end(), [](const auto& a, const auto& b) { return a.size() > b.size(); });
  // A load that was seen a few times can fit them by luck, and would then outvote the rest.
  while (loads.size() > kMostPooledLoads ||
         (!loads.empty() && loads.back().size() < std::min(kPlentyOfRows, loads.front().size() / 2))) {
    loads.pop_back();
  }
  return loads;
}

RidgeData table_of(const LoadRows& rows) {
  const bool one_cell = rows.front().cell == rows.back().cell;
  RidgeData data;
  for (const LabelledLoad& row : rows) {
    data.groups.push_back(one_cell ? data.rows.size() * kBlocks / rows.size() : row.cell);
    data.rows.emplace_back(row.load.features.begin(), row.load.features.end());
    data.targets.push_back(row.soh);
  }
  return data;
}

std::array<IndicatorRank, kIndicatorCount> rank_indicators(const LoadRows& rows) {
  std::array<IndicatorRank, kIndicatorCount> ranks;
  for (size_t k = 0; k < kIndicatorCount; ++k) {
    std::vector<Trajectory> cells(rows.back().cell + 1);
    for (const LabelledLoad& row : rows) cells[row.cell].push_back(row.load.features[k]);
    ranks[k] = rank_indicator(std::move(cells));
  }
  return ranks;
}

/// Those that reach the threshold, or else the best.
std::vector<size_t> promising(const std::array<IndicatorRank, kIndicatorCount>& ranks, double threshold) {
  threshold = std::min(threshold, std::ranges::max(ranks, {}, &IndicatorRank::score).score());
  std::vector<size_t> chosen;
  for (size_t k = 0; k < kIndicatorCount; ++k) {
    if (ranks[k].score() >= threshold) chosen.push_back(k);
  }
  return chosen;
}

std::vector<ElmShape> shapes_for(const std::vector<size_t>& indicators, size_t rows, const EnsembleOptions& options) {
  if (options.as_in_paper) return {{indicators, options.hidden, false}};
  std::vector<size_t> response(std::tuple_size_v<LoadResponse>);
  std::iota(response.begin(), response.end(), kIndicatorCount);
  std::vector<size_t> both = indicators;
  both.insert(both.end(), response.begin(), response.end());
  std::vector<ElmShape> shapes = {{response, 0, true}, {both, 0, true}};
  if (rows >= kPlentyOfRows) shapes.push_back({both, options.hidden, true});
  return shapes;
}

/// Two members that share too few observations to tell are taken to err alike.
double correlation(const LeftOutErrors& a, const LeftOutErrors& b) {
  size_t shared = 0;
  double aa = 0;
  double ab = 0;
  double bb = 0;
  for (const auto& [observation, error] : a) {
    const auto other = b.find(observation);
    if (other == b.end()) continue;
    ++shared;
    aa += error * error;
    ab += error * other->second;
    bb += other->second * other->second;
  }
  return shared >= kPlentyOfRows && aa * bb > 0 ? ab / std::sqrt(aa * bb) : 1;
}

}  // namespace

std::unique_ptr<ElmEnsemble> train_ensemble(std::span<const CellHistory> cells, const EnsembleOptions& options,
                                            const TrainingProgress& progress) {
  const std::vector<LoadRows> loads = rows_by_load(cells);
  if (loads.empty()) throw InputError({}, "no load was seen three times with a known capacity");
  const auto load_count = static_cast<double>(loads.size());
  auto ensemble = std::make_unique<ElmEnsemble>();
  ensemble->lowest_soh = ensemble->highest_soh = loads[0][0].soh;
  Random random{options.seed};
  std::vector<LeftOutErrors> errors;
  std::vector<double> deviations;
  for (size_t done = 0; done < loads.size(); ++done) {
    const LoadRows& rows = loads[done];
    const RidgeData data = table_of(rows);
    ensemble->lowest_soh = std::min(ensemble->lowest_soh, std::ranges::min(data.targets));
    ensemble->highest_soh = std::max(ensemble->highest_soh, std::ranges::max(data.targets));

    const std::array<IndicatorRank, kIndicatorCount> ranks = rank_indicators(rows);
    const std::vector<size_t> indicators = promising(ranks, options.threshold);
    for (const size_t k : indicators) ensemble->used[k] += 1 / load_count;
    for (size_t k = 0; k < kIndicatorCount; ++k) {
      ensemble->ranks[k].monotonicity += ranks[k].monotonicity / load_count;
      ensemble->ranks[k].trendability += ranks[k].trendability / load_count;
    }

    // The error that chose the penalty flatters it, and more so with few groups.
    const double optimism = 1 + 2 / static_cast<double>(std::set(data.groups.begin(), data.groups.end()).size());
    for (const ElmShape& shape : shapes_for(indicators, rows.size(), options)) {
      if (progress) progress(static_cast<double>(done) / load_count, "fitting the machines of each load");
      std::vector<double> left_out;
      ensemble->members.push_back({rows[0].load.key, Elm(shape, data, random, left_out)});
      LeftOutErrors& own = errors.emplace_back();
      double squares = 0;
      for (size_t i = 0; i < rows.size(); ++i)
        squares += std::pow(own[rows[i].observation] = left_out[i] - rows[i].soh, 2);
      deviations.push_back(std::sqrt(optimism * squares / static_cast<double>(rows.size())));
    }
  }
  for (size_t a = 0; a < errors.size(); ++a) {
    for (size_t b = 0; b < errors.size(); ++b) {
      ensemble->error_products.push_back(deviations[a] * deviations[b] * correlation(errors[a], errors[b]));
    }
  }
  return ensemble;
}

}  // namespace cellbench
