#include "daemon/store/spectra.h"

#include "core/json.h"
#include "daemon/store/float_blob.h"

namespace cellbench {
namespace {

constexpr size_t kFloatsPerPoint = 5;
constexpr std::string_view kSelect =
    "SELECT start_s, end_s, soc_pct, temperature_c, mean_current_a, rms_current_a, regenerating, large_signal, "
    "float_points FROM online_spectra WHERE run_id = ?1 AND ";

OnlineSpectrum spectrum_from(const Rows& r) {
  OnlineSpectrum spectrum{r.real(0), r.real(1), r.real(2),         r.real(3),
                          r.real(4), r.real(5), r.integer(6) != 0, r.integer(7) != 0};
  const std::vector<float> v = floats_from(r.bytes(8), kFloatsPerPoint);
  for (size_t i = 0; i < v.size(); i += kFloatsPerPoint)
    spectrum.points.push_back({{v[i], v[i + 1], v[i + 2]}, v[i + 3], v[i + 4] != 0});
  return spectrum;
}

}  // namespace

void write_online_spectrum(Database& database, int64_t run_id, const OnlineSpectrum& s) {
  std::vector<float> values;
  for (const OnlinePoint& point : s.points) {
    for (const double value :
         {point.frequency_hz, point.re_ohm, point.im_ohm, point.uncertainty_ohm, point.valid ? 1.0 : 0.0}) {
      values.push_back(static_cast<float>(value));
    }
  }
  database.run("REPLACE INTO online_spectra VALUES (?,?,?,?,?,?,?,?,?,?)", run_id, s.start_s, s.end_s, s.soc_pct,
               s.temperature_c, s.mean_current_a, s.rms_current_a, s.regenerating, s.large_signal, blob_of(values));
}

std::vector<OnlineSpectrum> read_online_spectra(Database& database, int64_t run_id, double after_s, int64_t limit) {
  std::vector<OnlineSpectrum> spectra;
  Rows rows = database.query(std::string(kSelect) + "start_s > ?2 ORDER BY start_s LIMIT ?3", run_id, after_s, limit);
  while (rows.next()) spectra.push_back(spectrum_from(rows));
  return spectra;
}

std::optional<OnlineSpectrum> nearest_online_spectrum(Database& database, int64_t run_id,
                                                      const CheckpointRecord& checkpoint, double soc_pct,
                                                      double temperature_c) {
  Rows rows = database.query(std::string(kSelect) +
                                 "abs(soc_pct - ?2) <= ?3 AND coalesce(abs(temperature_c - ?4), 0) <= ?5 "
                                 "ORDER BY max(start_s - ?7, ?6 - end_s) LIMIT 1",
                             run_id, checkpoint.soc_pct, soc_pct, checkpoint.temperature_c, temperature_c,
                             checkpoint.start_s, checkpoint.end_s);
  return rows.next() ? std::optional(spectrum_from(rows)) : std::nullopt;
}

std::vector<CheckpointRecord> read_sound_checkpoints(Database& database, int64_t run_id, const std::string& kind,
                                                     int64_t after, int64_t limit) {
  std::vector<CheckpointRecord> checkpoints;
  Rows r = database.query(
      "SELECT number, cycle, start_s, end_s, soc_pct, temperature_c, points FROM checkpoints WHERE run_id = ? "
      "AND kind = ? AND flag = '' AND number > ? ORDER BY number LIMIT ?",
      run_id, kind, after, limit);
  while (r.next()) {
    checkpoints.push_back({.number = r.integer(0),
                           .kind = kind,
                           .cycle = r.integer(1),
                           .start_s = r.real(2),
                           .end_s = r.real(3),
                           .soc_pct = r.real(4),
                           .temperature_c = r.real(5),
                           .points = Json::parse(r.bytes(6)).get<std::vector<CheckpointRecord::Point>>()});
  }
  return checkpoints;
}

}  // namespace cellbench
