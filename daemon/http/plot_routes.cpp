// A run's records, cut down to what a plot can show.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/run_reading.h"
#include "daemon/store/samples.h"
#include "daemon/views/cycle_curve.h"
#include "daemon/views/run_marks.h"
#include "daemon/views/signal_series.h"

namespace cellbench {
namespace {

constexpr size_t kMostSignals = 16;

struct PlotRange {
  double from_s = 0;
  double to_s = 0;
};

PlotRange range_of(Database& database, int64_t id, const Call& call) {
  const double end_s = find_run(database, id).value().progress.duration_s + 1e-6;
  const double to_s = call.number("to_s", end_s, -1e12, 1e12);
  return {call.number("from_s", std::max(0.0, to_s - call.number("last_s", kUnlimited, 0)), -1e12, to_s), to_s};
}

int points_of(const Call& call) { return static_cast<int>(call.number("points", 1000, 1, 4000)); }

/// One for each sample of the range and for the nearest on either side. None if the range has more than `most`.
std::vector<Envelope> single_samples(Database& database, int64_t id, const PlotRange& range, int most) {
  std::vector<Envelope> kept;
  int within = 0;
  for (int64_t next = std::max<int64_t>(sample_near(database, id, range.from_s) - 1, 0);;) {
    const std::vector<Sample> samples = read_samples(database, id, next);
    if (samples.empty()) return kept;
    for (const Sample& sample : samples) {
      const bool is_before = sample.time_s < range.from_s && within == 0;
      if (is_before) kept.clear();
      kept.emplace_back().add(sample);
      if (sample.time_s > range.to_s) return kept;
      if (!is_before && ++within > most) return {};
    }
    next += std::ssize(samples);
  }
}

Json series(Database& database, int64_t id, const Call& call) {
  const PlotRange range = range_of(database, id, call);
  std::vector<Envelope> envelopes;
  if (call.choice("prefer", {"envelopes", "samples"}) == 1)
    envelopes = single_samples(database, id, range, points_of(call));
  const bool are_samples = !envelopes.empty();
  if (!are_samples) envelopes = read_envelopes(database, id, range.from_s, range.to_s, points_of(call));
  Json result = {{"from_s", range.from_s},
                 {"to_s", range.to_s},
                 {"kind", are_samples ? "samples" : "envelopes"},
                 {"time_s", Json::array()}};
  for (const Envelope& envelope : envelopes) result["time_s"].push_back(envelope.time_s);
  static constexpr const char* kColumns[] = {"voltage_v", "current_a", "temperature_c", "ambient_c"};
  for (size_t column = 0; column < std::size(kColumns); ++column) {
    Json lows = Json::array();
    Json highs = Json::array();
    for (const Envelope& envelope : envelopes) {
      lows.push_back(envelope.min[column]);
      highs.push_back(envelope.max[column]);
    }
    result[kColumns[column]] = {{"min", std::move(lows)}, {"max", std::move(highs)}};
  }
  return result;
}

Json marks(Database& database, int64_t id, const Call& call) {
  const PlotRange range = range_of(database, id, call);
  return describe_marks(database, id, range.from_s, range.to_s);
}

Json signal_series(Database& database, int64_t id, const Call& call) {
  const PlotRange range = range_of(database, id, call);
  std::vector<std::string> names = split_fields(call.text("names"));
  std::erase(names, "");
  if (names.size() > kMostSignals)
    call.parameter("names").fail(fmt::format("ask for at most {} signals", kMostSignals));
  return describe_signal_series(database, id, {range.from_s, range.to_s, points_of(call), std::move(names)});
}

Json cycle_curve(Database& database, int64_t id, const Call& call) {
  if (!call.query.contains("cycle")) call.parameter("cycle").fail("say which cycle", "Add ?cycle=1, for example.");
  return describe_cycle_curve(database, id, call.parameter("cycle").as_integer(0, 1'000'000'000), points_of(call));
}

}  // namespace

void add_plot_routes(Api& api) {
  api.add("GET /runs/{id}/series", Role::viewer, reading_run(api.bench, series));
  api.add("GET /runs/{id}/marks", Role::viewer, reading_run(api.bench, marks));
  api.add("GET /runs/{id}/signal-series", Role::viewer, reading_run(api.bench, signal_series));
  api.add("GET /runs/{id}/cycle-curve", Role::viewer, reading_run(api.bench, cycle_curve));
}

}  // namespace cellbench
