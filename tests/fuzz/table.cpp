// Sources: formats/dialects.cpp formats/vendors/*.cpp formats/table_series.cpp formats/pulse_series.cpp
#include <cmath>
#include <cstdlib>

#include "formats/conversion.h"
#include "formats/spectrum_file.h"

using namespace cellbench;

namespace {

/// The first line of the input may set flags, as "?name=value&name=value".
ReadOptions take_flags(std::string& text) {
  ReadOptions options;
  if (!text.starts_with('?')) return options;
  const std::string line = text.substr(1, text.find('\n') - 1);
  text.erase(0, line.size() + 2);
  for (const ReadSetting& setting : read_settings()) {
    const size_t at = line.find(std::string(setting.name) + "=");
    if (at == std::string::npos) continue;
    const size_t start = at + setting.name.size() + 1;
    options.values[std::string(setting.name)] = line.substr(start, line.find('&', start) - start);
  }
  return options;
}

std::vector<Sample> samples_of(const InputFile& file, const ReadOptions& options) {
  std::vector<Sample> samples;
  SeriesReader reader(file, options);
  for (SeriesRow row; reader.next(row);) {
    if (!std::isfinite(row.sample.time_s) || !std::isfinite(row.sample.voltage_v) ||
        !std::isfinite(row.sample.current_a))
      std::abort();
    if (!samples.empty() && row.sample.time_s < samples.back().time_s) std::abort();
    samples.push_back(row.sample);
  }
  return samples;
}

}  // namespace

/// Any input is read or refused with an InputError, and the BDF of a series reads back as the same samples.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string text(reinterpret_cast<const char*>(data), size);
  const ReadOptions options = take_flags(text);
  const InputFile file("input", text);
  std::string bdf;
  try {
    Conversion conversion(file, options);
    while (conversion.next(bdf)) {
    }
    if (conversion.report().format.empty()) std::abort();
    if (conversion.is_spectrum()) {
      read_spectrum_file(file, options);
      return 0;
    }
  } catch (const InputError&) {
    return 0;
  }
  const auto same = [](const Sample& a, const Sample& b) {
    return a.time_s == b.time_s && a.voltage_v == b.voltage_v && a.current_a == b.current_a;
  };
  const std::vector<Sample> first = samples_of(file, options);
  const std::vector<Sample> again = samples_of({"output", bdf}, {});
  if (!std::equal(first.begin(), first.end(), again.begin(), again.end(), same)) std::abort();
  return 0;
}
