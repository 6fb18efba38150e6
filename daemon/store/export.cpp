#include "daemon/store/export.h"

#include "daemon/store/runs.h"
#include "daemon/store/samples.h"
#include "formats/bdf_writer.h"

namespace cellbench {

BdfExport::BdfExport(Store& store, int64_t run_id, double from_s, double to_s)
    : store_(store), run_id_(run_id), from_s_(from_s), to_s_(to_s) {
  store_.read([&](Database& database) {
    end_sample_ = database.integer("SELECT sample_count FROM runs WHERE id = ?", run_id);
    next_sample_ = sample_near(database, run_id, from_s);
  });
}

bool BdfExport::next(std::string& out) {
  if (!started_) {
    append_bdf_header(out);
    return started_ = true;
  }
  if (next_sample_ >= end_sample_) return false;
  store_.read([&](Database& database) { append_block(database, out); });
  return true;
}

void BdfExport::append_block(Database& database, std::string& out) {
  if (!run_exists(database, run_id_)) throw StoreError("the run was deleted during its export", false);
  const std::vector<Sample> samples = read_samples(database, run_id_, next_sample_);
  if (samples.empty()) throw StoreError("samples are missing from the database", true);
  Rows steps = database.query(
      "SELECT first_sample, number, cycle, type FROM steps WHERE run_id = ?1 AND number >= coalesce((SELECT number "
      "FROM "
      "steps WHERE run_id = ?1 AND first_sample <= ?2 ORDER BY first_sample DESC, number DESC LIMIT 1), 0) ORDER BY "
      "number",
      run_id_, next_sample_);
  Rows anchors = database.query(
      "SELECT time_s, utc_s FROM clock_anchors WHERE run_id = ?1 AND time_s >= coalesce((SELECT max(time_s) FROM "
      "clock_anchors WHERE run_id = ?1 AND time_s <= ?2), ?2) ORDER BY time_s",
      run_id_, samples.front().time_s);
  double next_step_at = steps.next() ? steps.real(0) : kUnlimited;
  double next_anchor_s = anchors.next() ? anchors.real(0) : kUnlimited;
  double utc_offset_s = kUnknown;
  SeriesRow row;
  for (const Sample& sample : samples) {
    if (sample.time_s > to_s_) end_sample_ = next_sample_;
    if (next_sample_ >= end_sample_) return;
    while (next_step_at <= static_cast<double>(next_sample_)) {
      row.step = steps.integer(1);
      row.cycle = steps.integer(2);
      row.step_type = steps.text(3);
      next_step_at = steps.next() ? steps.real(0) : kUnlimited;
    }
    while (next_anchor_s <= sample.time_s + 1e-6) {
      utc_offset_s = anchors.real(1) - anchors.real(0);
      next_anchor_s = anchors.next() ? anchors.real(0) : kUnlimited;
    }
    ++next_sample_;
    row.sample = sample;
    row.utc_s = std::nearbyint((sample.time_s + utc_offset_s) * 1e3) / 1e3;
    if (sample.time_s >= from_s_) append_bdf_row(out, row);
  }
}

}  // namespace cellbench
