// estimate dwt: the wavelet energies of a file's voltage.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/resampled_voltage.h"
#include "estimators/dwt/transform.h"

namespace cellbench {

int estimate_dwt_command(const Arguments& arguments) {
  SeriesReader reader(arguments.file, arguments.reading);
  WaveletTransform transform;
  WaveletCoefficients coefficients;
  WaveletCoefficients* keep = arguments.coefficients ? &coefficients : nullptr;
  resample_voltage(reader, {.rate_hz = arguments.rate_hz, .reads_low = "the detail energies"},
                   [&](double voltage_v) { transform.push(voltage_v, keep); });
  if (transform.length < 16) {
    throw InputError({arguments.file}, fmt::format("it gives {} samples at {:g} Hz, and four levels need 16 or more",
                                                   transform.length, arguments.rate_hz));
  }
  const WaveletEnergies energies = transform.energies(keep);
  if (arguments.json || arguments.coefficients) {
    Json result = {{"approximation_energy", energies.approximation},
                   {"detail_energy", energies.details},
                   {"samples", transform.length},
                   {"rate_hz", arguments.rate_hz}};
    if (keep != nullptr) result["coefficients"] = {{"approximation", keep->approximation}, {"detail", keep->details}};
    fmt::print("{}\n", to_text(result));
    return 0;
  }
  fmt::print("db3 energies of {} voltage samples at {:g} Hz, in V²\n  A   {:.6g}\n", transform.length,
             arguments.rate_hz, energies.approximation);
  for (size_t level = 0; level < kDwtLevels; ++level) fmt::print("  D{}  {:.6g}\n", level + 1, energies.details[level]);
  return 0;
}

}  // namespace cellbench
