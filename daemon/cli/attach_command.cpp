// attach: lab spectra from another instrument, added to a run.
#include <fmt/format.h>

#include "core/clock.h"
#include "core/json.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/remote.h"
#include "daemon/files/attached_spectra.h"
#include "daemon/store/store.h"
#include "formats/csv_writer.h"

namespace cellbench {
namespace {

std::string as_plain_table(const std::vector<LabSpectrum>& spectra) {
  std::string text = "soc_pct,temperature_c,frequency_hz,re_ohm,im_ohm\n";
  for (const LabSpectrum& spectrum : spectra) {
    for (const ImpedancePoint& point : spectrum.points) {
      for (const double value :
           {spectrum.soc_pct, spectrum.temperature_c, point.frequency_hz, point.re_ohm, point.im_ohm}) {
        append_csv_number(text, value);
        text += ',';
      }
      text.back() = '\n';
    }
  }
  return text;
}

/// A running daemon is its folder's only writer.
Json attach_through_daemon(const std::string& folder, const Attachment& attachment,
                           const std::vector<LabSpectrum>& spectra) {
  std::string path = fmt::format("/runs/{}/spectra?capacitive=negative&name={}", attachment.run_id,
                                 Remote::escaped(attachment.file_name));
  for (const auto& [name, value] : {std::pair{"time_s", attachment.time_s},
                                    {"cycle", attachment.cycle},
                                    {"soc_pct", attachment.soc_pct},
                                    {"temperature_c", attachment.temperature_c}}) {
    if (known(value)) append_csv_number(path += fmt::format("&{}=", name), value);
  }
  Json reply = Remote({.data = folder}).upload(path, as_plain_table(spectra));
  reply.erase("file");
  return reply;
}

Json attach_in_folder(const std::string& folder, const Attachment& attachment,
                      const std::vector<LabSpectrum>& spectra) {
  // This refuses a folder without a database, where the next would make one.
  const Store existing({.folder = folder, .access = Database::Access::read});
  std::optional<FolderLock> lock;
  try {
    lock.emplace(folder);
  } catch (const InputError&) {
    if (!std::filesystem::exists(existing.folder() / Remote::kUrlFile)) throw;
    return attach_through_daemon(folder, attachment, spectra);
  }
  Json result;
  Store({.folder = folder}).write([&](Database& database) { result = attach_spectra(database, attachment, spectra); });
  return result;
}

}  // namespace

int attach_command(const Arguments& arguments) {
  const Attachment attachment{.run_id = arguments.run_id,
                              .file_name = std::filesystem::path(arguments.file).filename(),
                              .utc_s = SystemClock().utc_s(),
                              .time_s = arguments.time_s,
                              .cycle = arguments.cycle_number,
                              .soc_pct = arguments.soc_pct,
                              .temperature_c = arguments.lab_temperature_c};
  const Json result = attach_in_folder(arguments.data, attachment, load_spectra(arguments.file, arguments.reading));
  if (arguments.json) {
    fmt::print("{}\n", to_text(result));
    return 0;
  }
  for (const Json& number : result.at("checkpoints")) {
    fmt::print("Attached to run {} as checkpoint {}, at {:g} s in cycle {}.\n", arguments.run_id, number.get<int64_t>(),
               result.at("time_s").get<double>(), result.at("cycle").get<int64_t>());
  }
  return 0;
}

}  // namespace cellbench
