#include "daemon/views/signal_series.h"

#include <fmt/format.h>

#include <set>

#include "core/json.h"
#include "core/random.h"
#include "daemon/store/bisection.h"
#include "daemon/store/float_blob.h"
#include "formats/csv_writer.h"

namespace cellbench {
namespace {

constexpr int64_t kMostRecords = 3000;
/// A thinned range is read at this many places. Single cells are in every seventh record or so.
constexpr int kPlaces = 1000;
/// Each then has ten places. With fewer, the places would beat against the cycles and draw waves that are not there.
constexpr int kMostThinnedPoints = 100;
constexpr int64_t kRecordsPerPlace = 8;
/// A signal that does not change is recorded again after ten minutes.
constexpr double kLongestSilenceS = 660;
/// All that a stored float has. Or 3.7 would come out as 3.700000047683716.
constexpr int kDigits = 7;

/// The names in a set's records, followed by those that are worked out from them.
class SignalColumns {
 public:
  SignalColumns(Database& database, int64_t set_id) {
    Rows row = database.query("SELECT names FROM signal_sets WHERE id = ?", set_id);
    if (!row.next()) throw StoreError("the names of a set of signals are missing", true);
    for (const Json& name : Json::parse(row.bytes(0))) columns.emplace(name.get<std::string>(), width_++);
    while (add_cell(fmt::format("bms.cell_{}_v", cells_.size() + 1))) {
    }
    if (cells_.empty() && !(add_cell("bms.min_cell_v") && add_cell("bms.max_cell_v"))) return;
    columns["cells.lowest_v"] = width_;
    columns["cells.highest_v"] = width_ + 1;
    columns["cells.spread_v"] = width_ + 2;
  }

  std::map<std::string, size_t> columns;

  std::vector<double> values(std::string_view bytes) const {
    const std::vector<float> stored = floats_from(bytes, width_);
    std::vector<double> result(stored.begin(), stored.begin() + static_cast<ptrdiff_t>(width_));
    double low_v = kUnknown;
    double high_v = kUnknown;
    for (const size_t cell : cells_) {
      if (result[cell] < low_v || !known(low_v)) low_v = result[cell];
      if (result[cell] > high_v || !known(high_v)) high_v = result[cell];
    }
    result.insert(result.end(), {low_v, high_v, std::rint(1e6 * (high_v - low_v)) / 1e6});
    return result;
  }

 private:
  bool add_cell(const std::string& name) {
    if (columns.contains(name)) cells_.push_back(columns[name]);
    return columns.contains(name);
  }

  size_t width_ = 0;
  std::vector<size_t> cells_;
};

struct SignalBucket {
  double time_s = kUnknown;
  double min = kUnknown;
  double max = kUnknown;
};

class SignalSeries {
 public:
  SignalSeries(Database& database, int64_t run_id, const SignalSeriesQuery& query)
      : database_(database),
        run_id_(run_id),
        query_(query),
        end_id_(key_after(database, kSignalTimes, run_id, query.to_s)) {}

  /// False if records were passed over.
  bool read() {
    if (query_.names.empty()) return true;
    const int64_t first_id = key_from(database_, kSignalTimes, run_id_, query_.from_s);
    const int64_t count = database_.integer(
        "SELECT count(*) FROM (SELECT 1 FROM signals WHERE run_id = ? AND id >= ? AND id < ? LIMIT ?)", run_id_,
        first_id, end_id_, kMostRecords + 1);
    points_ = count <= kMostRecords ? query_.points : std::min(query_.points, kMostThinnedPoints);
    // One more on either side, so that a line reaches the edges of its plot.
    for (const std::string& name : query_.names) buckets_[name].resize(static_cast<size_t>(points_) + 2);
    for (Rows row = records_before(first_id, 2 * kRecordsPerPlace); row.next();) add(row);
    for (Rows row = records_from(end_id_, 2 * kRecordsPerPlace); row.next();) add(row);
    if (count <= kMostRecords) {
      for (Rows row = records_from(first_id, count); row.next();) add(row);
      return true;
    }
    // The ids before a run's first are other runs'.
    const int64_t start_id =
        database_.integer("SELECT id FROM signals WHERE run_id = ? AND id >= ? ORDER BY id LIMIT 1", run_id_, first_id);
    const double ids_per_place = static_cast<double>(end_id_ - start_id) / kPlaces;
    Random random{1};
    for (int place = 0; place < kPlaces; ++place) {
      Rows row =
          records_from(start_id + static_cast<int64_t>((place + random.uniform()) * ids_per_place), kRecordsPerPlace);
      for (std::set<int64_t> seen; found_in(seen) < buckets_.size() && row.next(); seen.insert(row.integer(1)))
        add(row);
    }
    return false;
  }

  Json series() const {
    Json result = Json::object();
    for (const auto& [name, buckets] : buckets_) {
      Json& one = result[name] = {{"time_s", Json::array()}, {"min", Json::array()}, {"max", Json::array()}};
      for (const SignalBucket& bucket : buckets) {
        if (!known(bucket.time_s)) continue;
        one["time_s"].push_back(bucket.time_s);
        one["min"].push_back(to_digits(bucket.min, kDigits));
        one["max"].push_back(to_digits(bucket.max, kDigits));
      }
    }
    return result;
  }

  Json latest() {
    Json result = Json::object();
    std::set<int64_t> seen;
    double newest_s = kUnknown;
    for (Rows row = records_before(end_id_, kMostRecords);
         row.next() && !(newest_s - row.real(0) > kLongestSilenceS);) {
      if (seen.empty()) newest_s = row.real(0);
      if (!seen.insert(row.integer(1)).second) continue;
      const SignalColumns& set = set_of(row);
      const std::vector<double> values = set.values(row.bytes(2));
      for (const auto& [name, column] : set.columns) {
        if (!result.contains(name))
          result[name] = {{"time_s", row.real(0)}, {"value", to_digits(values[column], kDigits)}};
      }
    }
    return result;
  }

 private:
  Rows records_from(int64_t id, int64_t limit) {
    return database_.query(
        "SELECT time_s, set_id, float_values FROM signals WHERE run_id = ? AND id >= ? ORDER BY id LIMIT ?", run_id_,
        id, limit);
  }

  Rows records_before(int64_t id, int64_t limit) {
    return database_.query(
        "SELECT time_s, set_id, float_values FROM signals WHERE run_id = ? AND id < ? ORDER BY id DESC LIMIT ?",
        run_id_, id, limit);
  }

  const SignalColumns& set_of(const Rows& row) {
    return sets_.try_emplace(row.integer(1), database_, row.integer(1)).first->second;
  }

  /// How many of the wanted signals those sets have.
  size_t found_in(const std::set<int64_t>& set_ids) const {
    size_t count = 0;
    for (const int64_t id : set_ids) {
      for (const auto& wanted : buckets_) count += sets_.at(id).columns.count(wanted.first);
    }
    return count;
  }

  void add(const Rows& row) {
    const SignalColumns& set = set_of(row);
    const double time_s = row.real(0);
    const bool inside = time_s >= query_.from_s && time_s <= query_.to_s;
    const double share = (time_s - query_.from_s) / std::max(query_.to_s - query_.from_s, 1e-9);
    const int outer = time_s < query_.from_s ? 0 : points_ + 1;
    const int index = inside ? 1 + std::min(static_cast<int>(share * points_), points_ - 1) : outer;
    std::vector<double> values;
    for (auto& [name, buckets] : buckets_) {
      const auto column = set.columns.find(name);
      SignalBucket& bucket = buckets[static_cast<size_t>(index)];
      // Outside the range, the nearest record comes first.
      if (column == set.columns.end() || (!inside && known(bucket.time_s))) continue;
      if (values.empty()) values = set.values(row.bytes(2));
      bucket = {std::fmin(bucket.time_s, time_s), std::fmin(bucket.min, values[column->second]),
                std::fmax(bucket.max, values[column->second])};
    }
  }

  Database& database_;
  int64_t run_id_;
  const SignalSeriesQuery& query_;
  int64_t end_id_;
  int points_ = 1;
  std::map<int64_t, SignalColumns> sets_;
  std::map<std::string, std::vector<SignalBucket>> buckets_;
};

}  // namespace

Json describe_signal_series(Database& database, int64_t run_id, const SignalSeriesQuery& query) {
  SignalSeries signals(database, run_id, query);
  const bool thinned = !signals.read();
  return {{"thinned", thinned}, {"series", signals.series()}, {"latest", signals.latest()}};
}

}  // namespace cellbench
