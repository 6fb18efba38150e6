#include "formats/read_options.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace cellbench {

std::span<const ReadSetting> read_settings() {
  using enum FileContent;
  static constexpr ReadSetting kSettings[] = {
      {"time-column", series, "LABEL", "The time's column, by label or by number from 1"},
      {"voltage-column", series, "LABEL", "The voltage's"},
      {"current-column", series, "LABEL", "The current's"},
      {"temperature-column", series, "LABEL", "The cell temperature's"},
      {"ambient-column", series, "LABEL", "The ambient temperature's"},
      {"cycle-column", series, "LABEL", "The cycle number's"},
      {"step-column", series, "LABEL", "The step number's"},
      {"mode-column", series, "LABEL", "The one that says charge, discharge or rest"},
      {"date-column", series, "LABEL", "The one with date and time of day"},
      {"time-unit", series, "UNIT", "s, ms, min, h or d"},
      {"voltage-unit", series, "UNIT", "V or mV"},
      {"current-unit", series, "UNIT", "A, mA, uA or nA"},
      {"temperature-unit", series, "UNIT", "C, K or F"},
      {"positive", series, "WORD", "What positive current means: charge, discharge, or mode if that column says"},
      {"date-order", series, "WORD", "dmy, mdy or ymd"},
      {"utc-offset-h", series, "HOURS", "How far ahead of UTC the file's dates are"},
      {"time-restarts", series, "WORD", "refuse, or join to carry on from the time before"},
      {"frequency-column", spectrum, "LABEL", "The frequency's column, by label or by number from 1"},
      {"real-column", spectrum, "LABEL", "The real part's"},
      {"imaginary-column", spectrum, "LABEL", "The imaginary part's"},
      {"magnitude-column", spectrum, "LABEL", "The magnitude's, instead of those two"},
      {"phase-column", spectrum, "LABEL", "The phase's"},
      {"frequency-unit", spectrum, "UNIT", "Hz or kHz"},
      {"impedance-unit", spectrum, "UNIT", "Ohm, mOhm, uOhm or kOhm"},
      {"phase-unit", spectrum, "UNIT", "deg or rad"},
      {"capacitive", spectrum, "WORD",
       "The sign of a capacitive imaginary part or phase in the file: negative or positive"},
      {"decimal", either, "WORD", "point or comma; the other mark may then group thousands"},
      {"as", either, "WORD", "series or spectrum, for a file that holds both"},
  };
  return kSettings;
}

std::string_view ReadOptions::text(std::string_view name) const {
  const auto found = values.find(name);
  return found != values.end() ? trim(found->second) : std::string_view();
}

std::optional<size_t> ReadOptions::choice(std::string_view name, const std::vector<std::string>& words) const {
  const std::string given = lower(text(name));
  if (given.empty()) return std::nullopt;
  const auto found = std::ranges::find(words, given);
  if (found == words.end()) {
    throw InputError({fmt::format("--{}", name)}, fmt::format("\"{}\" is not known here", given),
                     fmt::format("Use one of: {}.", join(words)));
  }
  return found - words.begin();
}

}  // namespace cellbench
