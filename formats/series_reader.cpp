#include "formats/series_reader.h"

#include <fmt/format.h>

#include "formats/repeated_warning.h"
#include "formats/series_source.h"
#include "formats/spectrum_table.h"
#include "formats/table_dialect.h"

namespace cellbench {

namespace {

constexpr double kHighestV = 2000;
constexpr double kLargestA = 10000;

std::unique_ptr<SeriesSource> open_source(LineReader lines, const ReadOptions& options) {
  const FileHead head(lines);
  if (is_pulse_table(head)) return open_pulse_series(std::move(lines));
  const std::string path = lines.path();
  try {
    return open_table_series(std::move(lines), head, options);
  } catch (const InputError&) {
    if (!may_hold_spectrum(head) || head.find_header(series_dialect_of(head).columns) != nullptr) throw;
    throw InputError({path}, "this is an impedance spectrum, not a time series",
                     "`cellbench estimate spectrum` reads it.");
  }
}

}  // namespace

struct SeriesReader::Impl {
  std::string path;
  std::unique_ptr<SeriesSource> source;
  double latest_s = -kUnlimited;
  bool joins_restarts = false;
  double joined_s = 0;  ///< Added to the file's times since its clock last started again.
  std::optional<SeriesRow> read_ahead;
  RepeatedWarning restarts{"the clock starts again, and is carried on from the row before"};
  RepeatedWarning incomplete{"the row lacks its time, voltage or current, and is skipped"};
  RepeatedWarning absurd{
      "the voltage or current is beyond any battery's; it may be an overload mark, or in another unit"};
  RepeatedWarning backwards{"time runs backwards for one row, which is given the time of the row before"};

  bool next_complete(SeriesRow& row) {
    while (source->next(row)) {
      if (joined_s > 0) row.sample.time_s += joined_s;
      // What is worked out from absurd values may overflow.
      const Sample& sample = row.sample;
      if (std::abs(sample.voltage_v) > kHighestV || std::abs(sample.current_a) > kLargestA)
        absurd.note({path, source->line()});
      if (std::isfinite(sample.time_s) && known(sample.voltage_v) && std::isfinite(sample.current_a)) return true;
      incomplete.note({path, source->line()});
    }
    return false;
  }

  /// Some testers write one wrong time at a step change. If the next row is early too, the clock has started again,
  /// and how much time passed is unknown.
  void mend_time(SeriesRow& row) {
    const Place place{path, source->line()};
    bool restarted = false;
    if (SeriesRow following; next_complete(following)) {
      restarted = following.sample.time_s < latest_s;
      if (restarted && !joins_restarts) {
        throw InputError(place, fmt::format("time runs backwards, from {} s to {} s", latest_s, row.sample.time_s),
                         "Name the time since the start of the test with --time-column, or give --time-restarts join.");
      }
      if (restarted) {
        joined_s += latest_s - row.sample.time_s;
        following.sample.time_s += latest_s - row.sample.time_s;
      }
      read_ahead = std::move(following);
    }
    (restarted ? restarts : backwards).note(place);
    row.sample.time_s = latest_s;
  }
};

SeriesReader::SeriesReader(const std::string& path, const ReadOptions& options)
    : SeriesReader(InputFile(path), options) {}

SeriesReader::SeriesReader(const InputFile& file, const ReadOptions& options)
    : SeriesReader(LineReader(file), options) {}

SeriesReader::SeriesReader(LineReader lines, const ReadOptions& options) : impl_(std::make_unique<Impl>()) {
  impl_->path = lines.path();
  impl_->joins_restarts = options.choice("time-restarts", {"refuse", "join"}) == 1;
  impl_->source = open_source(std::move(lines), options);
}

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

FileReport SeriesReader::report() const {
  FileReport report = impl_->source->report();
  for (const RepeatedWarning* warning : {&impl_->incomplete, &impl_->absurd, &impl_->backwards, &impl_->restarts})
    warning->append_to(report.warnings);
  return report;
}

bool SeriesReader::steps_recur() const { return impl_->source->steps_recur(); }

}  // namespace cellbench
