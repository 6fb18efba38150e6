#include "formats/series_reader.h"

#include <fmt/format.h>

#include "formats/repeated_warning.h"
#include "formats/series_source.h"

namespace cellbench {

namespace {

std::unique_ptr<SeriesSource> open_source(LineReader lines) {
  return is_pulse_table(lines) ? open_pulse_series(std::move(lines)) : open_plain_series(std::move(lines));
}

}  // namespace

struct SeriesReader::Impl {
  std::string path;
  std::unique_ptr<SeriesSource> source;
  double latest_s = -kUnlimited;
  std::optional<SeriesRow> read_ahead;
  RepeatedWarning incomplete{"the row lacks its time, voltage or current, and is skipped"};
  RepeatedWarning backwards{"time runs backwards for one row, which is given the time of the row before"};

  bool next_complete(SeriesRow& row) {
    while (source->next(row)) {
      if (known(row.sample.time_s) && known(row.sample.voltage_v) && known(row.sample.current_a)) return true;
      incomplete.note({path, source->line()});
    }
    return false;
  }

  /// Some testers write one wrong time at a step change. If the next row is early too, the clock has started again,
  /// and how much time passed is unknown.
  void mend_time(SeriesRow& row) {
    const Place place{path, source->line()};
    if (SeriesRow following; next_complete(following)) {
      if (following.sample.time_s < latest_s) {
        throw InputError(place, fmt::format("time runs backwards, from {} s to {} s", latest_s, row.sample.time_s),
                         "Use the time since the start of the test, in rising order, with one test in a file.");
      }
      read_ahead = std::move(following);
    }
    backwards.note(place);
    row.sample.time_s = latest_s;
  }
};

SeriesReader::SeriesReader(const std::string& path)
    : impl_(std::make_unique<Impl>(Impl{path, open_source(LineReader(path))})) {}

SeriesReader::~SeriesReader() = default;

bool SeriesReader::next(SeriesRow& row) {
  Impl& state = *impl_;
  if (state.read_ahead) {
    row = std::move(*state.read_ahead);
    state.read_ahead.reset();
  } else if (!state.next_complete(row)) {
    if (state.latest_s == -kUnlimited) throw InputError({state.path}, "no row has a time, a voltage and a current");
    return false;
  }
  if (row.sample.time_s < state.latest_s) state.mend_time(row);
  state.latest_s = row.sample.time_s;
  return true;
}

std::vector<std::string> SeriesReader::warnings() const {
  std::vector<std::string> warnings = impl_->source->warnings();
  impl_->incomplete.append_to(warnings);
  impl_->backwards.append_to(warnings);
  return warnings;
}

}  // namespace cellbench
