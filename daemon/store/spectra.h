// Online spectra and lab spectra of a run. docs/storage.md describes the format.
#pragma once

#include <optional>

#include "core/records.h"
#include "core/spectrum.h"
#include "daemon/store/database.h"

namespace cellbench {

/// A window that is there already is replaced.
void write_online_spectrum(Database& database, int64_t run_id, const OnlineSpectrum& spectrum);
/// Those that start after `after_s`, oldest first.
std::vector<OnlineSpectrum> read_online_spectra(Database& database, int64_t run_id, double after_s, int64_t limit);
/// The nearest in time to the checkpoint, of those within these distances of its state of charge and temperature. A
/// temperature that one of the two lacks is no obstacle.
std::optional<OnlineSpectrum> nearest_online_spectrum(Database& database, int64_t run_id,
                                                      const CheckpointRecord& checkpoint, double soc_pct,
                                                      double temperature_c);

/// The sound ones of a kind with a number above `after`, with their points.
std::vector<CheckpointRecord> read_sound_checkpoints(Database& database, int64_t run_id, const std::string& kind,
                                                     int64_t after, int64_t limit);

}  // namespace cellbench
