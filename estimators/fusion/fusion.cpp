#include "estimators/fusion/fusion.h"

#include "core/json.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

// Deviations here are fractions of the rated capacity.
constexpr double kUnprovenDeviation = 0.03;
/// Testers repeat a capacity to about this, and nothing is known better than its checkpoints.
constexpr double kLeastDeviation = 0.0005;
/// How much less each earlier checkpoint counts in a record.
constexpr double kForgetting = 0.75;
/// What a member says of its own error counts as this many checkpoints.
constexpr double kPriorWeight = 0.5;
/// Steeper than inverse variance, because the members' errors are far from independent.
constexpr double kWeightPower = -2;
constexpr size_t kTrendCheckpoints = 3;
constexpr double kAnchoringCycles = 5;
constexpr double kJitterPace = 0.3;
/// Of the variance that a member claims, what its offset gains from one checkpoint to the next.
constexpr double kDriftShare = 0.25;
constexpr double kSurprisingDeviations = 3;
constexpr double kTrustedDeviation = 0.01;
/// The first estimates after a checkpoint rest on an unusual charge, or on a pool that has just been emptied.
constexpr int64_t kEstimatesToSettle = 3;
constexpr const char* kTrend = "trend";

/// A mean square in which older errors fade.
struct Record {
  double squares = 0;
  double weight = 0;

  void add(double error) {
    squares = kForgetting * squares + error * error;
    weight = kForgetting * weight + 1;
  }
  bool is_proven() const { return weight > 1; }
  double variance(double prior_variance) const {
    // With checkpoints behind it, the prior fades like one of them.
    const double prior_weight = kPriorWeight * std::pow(1 - weight * (1 - kForgetting), 2);
    return (squares + prior_weight * prior_variance) / (weight + prior_weight) + kLeastDeviation * kLeastDeviation;
  }
};
CELLBENCH_JSON(Record, squares, weight)

/// What is taken off a member's estimates.
struct Offset {
  double offset = 0;
  double variance = kUnknown;
};
CELLBENCH_JSON(Offset, offset, variance)

struct Member {
  double soh = kUnknown;  ///< As it said; unknown if it has not spoken since the last checkpoint.
  int64_t cycle = 0;
  double deviation = kUnknown;
  double usual_deviation = kUnknown;
  double previous_soh = kUnknown;
  double jitter = 0;  ///< The recent mean square of its moves from one estimate to the next.
  Offset anchor;
  // What goes into the anchor at the last checkpoint.
  Offset before;
  double jitter_at_checkpoint = 0;
  double anchoring_jitter = 0;
  double error_before = kUnknown;
  double error_after = 0;
  double weight_after = 0;
  int64_t spoken = 0;  ///< Estimates since the last checkpoint.
  Record record;

  double anchored_soh() const { return soh - anchor.offset; }
  double claimed_variance() const { return std::pow(known(deviation) ? deviation / doubt() : kUnprovenDeviation, 2); }
  /// Above 1 if it is less sure than it usually is.
  double doubt() const { return deviation > usual_deviation ? deviation / usual_deviation : 1; }
};
CELLBENCH_JSON(Member, soh, cycle, deviation, usual_deviation, previous_soh, jitter, anchor, before,
               jitter_at_checkpoint, anchoring_jitter, error_before, error_after, weight_after, spoken, record)

struct Voice {
  std::string name;
  double soh;
  double variance;
  double usual_variance;  ///< Unknown until two checkpoints have judged it, and it has settled after the last.
};

Fusion::Disagreement widest_disagreement(std::vector<Voice> voices, double rated_ah) {
  double least = kUnlimited;
  for (const Voice& voice : voices) least = std::fmin(least, voice.usual_variance);
  // That a poor estimator is wrong again is no news.
  const double trusted = std::max(4 * least, kTrustedDeviation * kTrustedDeviation);
  std::erase_if(voices, [&](const Voice& voice) { return !(voice.usual_variance <= trusted); });
  Fusion::Disagreement widest;
  for (const Voice& low : voices) {
    for (const Voice& high : voices) {
      const double apart = high.soh - low.soh;
      const bool surprising = apart > kSurprisingDeviations * std::sqrt(low.usual_variance + high.usual_variance) &&
                              apart > kDeviationsFor90Pct * std::sqrt(low.variance + high.variance);
      if (surprising && apart * rated_ah > widest.amount_ah) widest = {apart * rated_ah, low.name, high.name};
    }
  }
  return widest;
}

}  // namespace

struct Fusion::State {
  std::map<std::string, Member> members;
  std::vector<double> cycles;  ///< Of the last few checkpoints.
  std::vector<double> sohs;
  Record trend_record;
  Record record;
  double unjudged_soh = kUnknown;
  int64_t unjudged_cycle = 0;
  double latest_s = std::numeric_limits<double>::lowest();

  NLOHMANN_DEFINE_TYPE_INTRUSIVE(State, members, cycles, sohs, trend_record, record, unjudged_cycle, latest_s)

  /// Never upward: a recovery does not go on.
  double fade_per_cycle() const {
    return cycles.empty() ? 0 : std::min(0.0, line_at(cycles, sohs, 1) - line_at(cycles, sohs, 0));
  }
  double trend_at(int64_t cycle) const {
    return sohs.back() + fade_per_cycle() * (static_cast<double>(cycle) - cycles.back());
  }
  double carried(double soh, int64_t from_cycle, int64_t to_cycle) const {
    return soh + fade_per_cycle() * static_cast<double>(to_cycle - from_cycle);
  }

  /// A Kalman step, done again as each estimate just after the checkpoint comes in. Only those show what a member has
  /// learnt from it. A steady member is moved all the way; one that is jumping about, as the capacity itself does after
  /// a pause, keeps more of its earlier offset.
  void anchor(Member& member, bool is_first) const {
    if (sohs.empty()) return;
    const double since = std::max(1.0, static_cast<double>(member.cycle) - cycles.back());
    if (!is_first && since > kAnchoringCycles) return;
    const double weight = 1 / std::pow(since * member.doubt(), 2);
    member.weight_after += weight;
    member.error_after += weight / member.weight_after * (member.soh - trend_at(member.cycle) - member.error_after);
    member.anchoring_jitter = is_first ? member.jitter : std::max(member.anchoring_jitter, member.jitter);
    const double error =
        known(member.error_before) ? (member.error_before + member.error_after) / 2 : member.error_after;
    const double noise = member.anchoring_jitter + kLeastDeviation * kLeastDeviation;
    const double surprise = error - member.before.offset;
    const double claimed = member.claimed_variance();
    const double variance = std::max(std::fmin(member.before.variance + kDriftShare * claimed, claimed),
                                     surprise * surprise - kSurprisingDeviations * noise);
    const double gain = variance / (variance + noise);
    member.anchor = {member.before.offset + gain * surprise, gain * noise};
  }

  std::vector<Voice> voices(int64_t cycle) const {
    constexpr double kUnproven = kUnprovenDeviation * kUnprovenDeviation;
    std::vector<Voice> all;
    for (const auto& [name, member] : members) {
      if (!known(member.soh)) continue;

      // One that has been silent for a while is carried along the trend, and takes on some of its uncertainty.
      const double soh = carried(member.anchored_soh(), member.cycle, cycle);
      const double carrying = (soh - member.anchored_soh()) / 2;
      const double variance = member.record.variance(member.claimed_variance());
      all.push_back({name, soh, variance * std::pow(member.doubt(), 2) + carrying * carrying,
                     member.record.is_proven() && member.spoken >= kEstimatesToSettle
                         ? variance + member.jitter_at_checkpoint
                         : kUnknown});
    }
    if (!sohs.empty()) {
      const double variance = trend_record.variance(kUnproven);
      all.push_back({kTrend, trend_at(cycle), variance, trend_record.is_proven() ? variance : kUnknown});
    }
    return all;
  }
};

Fusion::Fusion(double rated_ah) : rated_ah_(rated_ah), state_(std::make_unique<State>()) {}
Fusion::Fusion(Fusion&&) noexcept = default;
Fusion::~Fusion() = default;

std::optional<Estimate> Fusion::take(const Estimate& estimate) {
  if (!std::isfinite(estimate.capacity_ah)) return std::nullopt;
  State& state = *state_;
  Member& member = state.members[estimate.estimator];
  const bool is_first = member.spoken++ == 0;
  member.soh = estimate.capacity_ah / rated_ah_;
  const double move =
      member.soh - state.carried(std::exchange(member.previous_soh, member.soh), member.cycle, estimate.cycle);
  if (known(move)) member.jitter = std::lerp(member.jitter, move * move, kJitterPace);
  member.cycle = estimate.cycle;
  member.deviation = std::max(estimate.uncertainty_ah / rated_ah_, kLeastDeviation);
  state.anchor(member, is_first);
  if (known(member.deviation)) {
    // Quick to fall and slow to rise, so that a few doubtful estimates do not become the usual.
    const double usual = member.usual_deviation;
    member.usual_deviation =
        known(usual) ? std::lerp(usual, std::min(member.deviation, 1.1 * usual), 0.2) : member.deviation;
  }

  const int64_t cycle = std::max(estimate.cycle, state.unjudged_cycle);
  const std::vector<Voice> voices = state.voices(cycle);
  double total = 0;
  for (const Voice& voice : voices) total += std::pow(voice.variance, kWeightPower);
  double soh = 0;
  double variance = 0;
  Json weights = Json::object();
  for (const Voice& voice : voices) {
    const double weight = std::pow(voice.variance, kWeightPower) / total;
    soh += weight * voice.soh;
    variance += weight * voice.variance;
    weights[voice.name] = std::round(1000 * weight) / 1000;
  }
  double spread = 0;
  for (const Voice& voice : voices)
    spread += std::pow(voice.variance, kWeightPower) / total * std::pow(voice.soh - soh, 2);
  // A variance from a few errors is itself uncertain, as in Student's t.
  variance = ((state.record.variance(variance) + variance) / 2 + spread) * (1 + 1 / (2 * state.record.weight + 1));

  state.unjudged_soh = soh;
  state.unjudged_cycle = cycle;
  disagreement_ = widest_disagreement(voices, rated_ah_);
  state.latest_s = std::max(state.latest_s, estimate.time_s);
  return Estimate{kName,
                  state.latest_s,
                  cycle,
                  soh * rated_ah_,
                  std::sqrt(variance) * rated_ah_,
                  state.sohs.empty() ? "no checkpoint has anchored it yet" : "",
                  to_text({{"weights", weights}, {"disagreement_ah", disagreement_.amount_ah}})};
}

void Fusion::learn(int64_t cycle, double capacity_ah) {
  State& state = *state_;
  const double soh = capacity_ah / rated_ah_;
  // Before the first checkpoint nothing was anchored, so an error there says nothing of later ones.
  const bool judges = !state.sohs.empty();
  for (const Voice& voice : judges ? state.voices(cycle) : std::vector<Voice>()) {
    if (voice.name != kTrend) {
      Member& member = state.members[voice.name];
      member.record.add((voice.soh - soh) / member.doubt());
    } else if (state.sohs.size() > 1 && static_cast<double>(cycle) > state.cycles.back()) {
      state.trend_record.add(voice.soh - soh);
    }
  }
  if (judges && known(state.unjudged_soh)) state.record.add(state.unjudged_soh - soh);
  for (auto& [name, member] : state.members) {
    member.before = member.anchor;
    member.jitter_at_checkpoint = member.jitter;
    member.error_before = state.carried(std::exchange(member.soh, kUnknown), member.cycle, cycle) - soh;
    member.weight_after = 0;
    member.spoken = 0;
  }
  state.unjudged_soh = kUnknown;
  state.unjudged_cycle = 0;
  if (state.sohs.size() == kTrendCheckpoints) {
    state.cycles.erase(state.cycles.begin());
    state.sohs.erase(state.sohs.begin());
  }
  state.cycles.push_back(static_cast<double>(cycle));
  state.sohs.push_back(soh);
  disagreement_ = {};
}

void Fusion::forget(const std::string& estimator) { state_->members.erase(estimator); }

Json Fusion::save() const {
  Json saved = *state_;
  saved["unjudged_soh"] = state_->unjudged_soh;
  return saved;
}

void Fusion::restore(const Json& saved) {
  saved.get_to(*state_);
  read_field(saved, "unjudged_soh", state_->unjudged_soh);
}

}  // namespace cellbench
