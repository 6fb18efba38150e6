#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"
#include "formats/spectrum_file.h"

namespace cellbench {

/// A run counts its own checkpoints from 1 without asking the store, so attached ones are numbered from here on.
inline constexpr int64_t kFirstAttachedCheckpoint = 1'000'000'001;

/// Where in a run some spectra belong, and what their file does not say. Any number may be unknown.
struct Attachment {
  int64_t run_id = 0;
  std::string file_name;
  double utc_s = 0;
  double time_s = kUnknown;  ///< By default the end of `cycle`, or else as far as the run has come.
  double cycle = kUnknown;
  double soc_pct = kUnknown;
  double temperature_c = kUnknown;
};

/// Adds each spectrum to the run as an EIS checkpoint, and logs it. The run may be live. Call it inside a transaction.
/// Returns `run_id`, `time_s`, `cycle` and the numbers of the `checkpoints`. Throws InputError.
nlohmann::json attach_spectra(Database& database, const Attachment& attachment,
                              const std::vector<LabSpectrum>& spectra);

}  // namespace cellbench
