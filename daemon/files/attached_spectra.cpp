#include "daemon/files/attached_spectra.h"

#include <fmt/format.h>

#include "core/errors.h"
#include "core/json.h"
#include "daemon/store/runs.h"

namespace cellbench {
namespace {

constexpr size_t kMostSpectra = 200;

/// A checkpoint with its time and cycle only.
CheckpointRecord place_in_run(Database& database, const Attachment& attachment) {
  const Place place{fmt::format("run {}", attachment.run_id)};
  const RunRow run = existing_run(database, attachment.run_id);
  if (known(attachment.time_s) && known(attachment.cycle)) throw InputError(place, "give a time or a cycle, not both");
  double time_s = known(attachment.time_s) ? attachment.time_s : run.progress.duration_s;
  if (time_s > run.progress.duration_s)
    throw InputError(place, fmt::format("it has only come to {:g} s", run.progress.duration_s));
  double cycle = attachment.cycle;
  if (known(cycle)) {
    Rows last = database.query("SELECT end_s FROM steps WHERE run_id = ? AND cycle = ? ORDER BY number DESC LIMIT 1",
                               run.id, cycle);
    if (!last.next()) throw InputError(place, fmt::format("it has no cycle {:g}", cycle));
    time_s = last.real(0);
  } else {
    Rows step = database.query("SELECT cycle FROM steps WHERE run_id = ? AND start_s <= ? ORDER BY number DESC LIMIT 1",
                               run.id, time_s);
    cycle = step.next() ? step.real(0) : 0;
  }
  // It gets no resistance, which the run's own analysis would use: another meter has other leads.
  return {.kind = "eis", .cycle = static_cast<int64_t>(cycle), .start_s = time_s, .end_s = time_s};
}

}  // namespace

Json attach_spectra(Database& database, const Attachment& attachment, const std::vector<LabSpectrum>& spectra) {
  if (spectra.size() > kMostSpectra)
    throw InputError({attachment.file_name}, fmt::format("it has more than the limit of {} sweeps", kMostSpectra));
  const CheckpointRecord placed = place_in_run(database, attachment);
  int64_t number = database.integer("SELECT max(?2, coalesce(max(number), 0) + 1) FROM checkpoints WHERE run_id = ?1",
                                    attachment.run_id, kFirstAttachedCheckpoint);
  Batch batch{.run_id = attachment.run_id};
  Json numbers = Json::array();
  for (const LabSpectrum& spectrum : spectra) {
    CheckpointRecord& checkpoint = batch.checkpoints.emplace_back(placed);
    numbers.push_back(checkpoint.number = number++);
    checkpoint.soc_pct = known(attachment.soc_pct) ? attachment.soc_pct : spectrum.soc_pct;
    checkpoint.temperature_c = known(attachment.temperature_c) ? attachment.temperature_c : spectrum.temperature_c;
    for (const ImpedancePoint& point : spectrum.points)
      checkpoint.points.push_back(
          {{"frequency_hz", point.frequency_hz}, {"re_ohm", point.re_ohm}, {"im_ohm", point.im_ohm}});
  }
  const Event event{"spectrum_attached", fmt::format("{} was attached, as measured elsewhere", attachment.file_name),
                    Severity::info, to_text({{"checkpoints", numbers}})};
  batch.events.push_back({event, attachment.utc_s, placed.start_s});
  write_batch(database, batch);
  return {{"run_id", attachment.run_id}, {"time_s", placed.start_s}, {"cycle", placed.cycle}, {"checkpoints", numbers}};
}

}  // namespace cellbench
