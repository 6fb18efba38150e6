#include "estimators/indicators/elm_ensemble.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/json.h"

namespace cellbench {
namespace {

/// No capacity is measured better, however well a few rows were fitted.
constexpr double kLeastDeviation = 0.001;
/// The share of the way beyond the trained range of health that is taken as further error.
constexpr double kExtrapolationDoubt = 0.2;
constexpr double kHighestPlausibleSoh = 2;

struct Vote {
  size_t member = 0;
  double soh = 0;
  double weight = 0;
};

double error_product(const ElmEnsemble& ensemble, size_t a, size_t b) {
  return ensemble.error_products[a * ensemble.members.size() + b] + kLeastDeviation * kLeastDeviation;
}

/// The members' errors are much alike, so the weights are steeper than the inverse variances that would suit
/// independent ones. Returns the mean square of the left-out error under them.
double weigh(const ElmEnsemble& ensemble, std::vector<Vote>& votes) {
  double total = 0;
  for (Vote& vote : votes) total += vote.weight = std::pow(error_product(ensemble, vote.member, vote.member), -2);
  for (Vote& vote : votes) vote.weight /= total;
  double variance = 0;
  for (const Vote& a : votes) {
    for (const Vote& b : votes) variance += a.weight * b.weight * error_product(ensemble, a.member, b.member);
  }
  return std::max(variance, kLeastDeviation * kLeastDeviation);
}

}  // namespace

Prediction ElmEnsemble::predict(std::span<const Observation> recent) const {
  std::vector<Vote> votes;
  double fill = 1;
  for (const PooledLoad& load : loads_of(recent.back())) {
    fill = std::min(fill, load.fill);
    for (size_t m = 0; m < members.size(); ++m) {
      if (members[m].load == load.key) votes.push_back({m, members[m].machine.predict(load.features)});
    }
  }
  if (votes.empty()) return {.note = "the model was trained on other loads"};
  const double typical = weigh(*this, votes);
  double soh = 0;
  for (const Vote& vote : votes) soh += vote.weight * vote.soh;
  if (!(soh > 0 && soh < kHighestPlausibleSoh)) return {.note = "the load or the cell is unlike those in training"};

  // On average, a member's squared error is the ensemble's plus the members' spread. More spread than that is a
  // warning.
  double spread = 0;
  double member_variance = 0;
  for (const Vote& vote : votes) {
    spread += vote.weight * std::pow(vote.soh - soh, 2);
    member_variance += vote.weight * error_product(*this, vote.member, vote.member);
  }
  const double variance = typical * (typical + spread) / member_variance / fill;
  const double beyond = soh - std::clamp(soh, lowest_soh, highest_soh);
  return {soh, std::hypot(std::sqrt(variance), kExtrapolationDoubt * beyond)};
}

Json ElmEnsemble::summary() const {
  std::array<size_t, kIndicatorCount> order{};
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return ranks[a].score() > ranks[b].score(); });
  const auto rounded = [](double value) { return std::round(1000 * value) / 1000; };
  Json ranking = Json::array();
  for (const size_t k : order) {
    ranking.push_back({{"indicator", kIndicatorNames[k]},
                       {"monotonicity", rounded(ranks[k].monotonicity)},
                       {"trendability", rounded(ranks[k].trendability)},
                       {"used", rounded(used[k])}});
  }
  std::vector<Vote> votes;
  std::set<uint32_t> loads;
  for (const Member& member : members) {
    votes.push_back({votes.size()});
    loads.insert(member.load);
  }
  return {{"loads", loads.size()},
          {"machines", members.size()},
          {"expected_error_pct", rounded(100 * std::sqrt(weigh(*this, votes)))},
          {"ranking", ranking}};
}

Json ElmEnsemble::save() const {
  Json saved = {
      {"error_products", error_products}, {"lowest_soh", lowest_soh}, {"highest_soh", highest_soh}, {"used", used}};
  for (const Member& member : members) {
    saved["members"].push_back({{"load", member.load}, {"machine", member.machine.save()}});
  }
  for (const IndicatorRank& rank : ranks) {
    saved["monotonicity"].push_back(rank.monotonicity);
    saved["trendability"].push_back(rank.trendability);
  }
  return saved;
}

ElmEnsemble::ElmEnsemble(const Json& saved)
    : lowest_soh(saved_number(saved, "lowest_soh")), highest_soh(saved_number(saved, "highest_soh")) {
  for (const Json& member : saved.at("members")) {
    members.push_back({member.at("load").get<uint32_t>(), Elm(member.at("machine"), std::tuple_size_v<LoadFeatures>)});
  }
  error_products = saved_numbers(saved, "error_products", members.size() * members.size());
  bool sound = !members.empty() && lowest_soh <= highest_soh;
  for (size_t m = 0; m < members.size(); ++m) sound = sound && error_products[m * (members.size() + 1)] >= 0;
  if (!sound) throw InputError({}, "the model has no machines, a negative variance or a reversed range of health");
  std::ranges::copy(saved_numbers(saved, "used", kIndicatorCount), used.begin());
  const std::vector<double> monotonicity = saved_numbers(saved, "monotonicity", kIndicatorCount);
  const std::vector<double> trendability = saved_numbers(saved, "trendability", kIndicatorCount);
  for (size_t k = 0; k < kIndicatorCount; ++k) ranks[k] = {monotonicity[k], trendability[k]};
}

}  // namespace cellbench
