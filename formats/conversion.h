#pragma once

#include <array>

#include "formats/series_reader.h"
#include "formats/spectrum_table.h"

namespace cellbench {

/// The least and the greatest of some values.
struct ValueRange {
  double low = kUnknown;
  double high = kUnknown;

  void add(double value) {
    if (!(value >= low) && known(value)) low = value;
    if (!(value <= high) && known(value)) high = value;
  }
};

/// Any supported file, a time series or a spectrum, on its way to BDF CSV. Throws InputError.
class Conversion {
 public:
  Conversion(const InputFile& file, const ReadOptions& options, FileContent content = FileContent::either);

  /// Appends the next piece. False when there was none left.
  bool next(std::string& out) { return advance(&out); }
  /// Reads the rest without writing it.
  void skip_rest();

  bool is_spectrum() const { return !series_; }
  /// These are of what has been read so far.
  FileReport report() const;
  int64_t rows() const { return rows_; }
  /// By name and unit, such as "voltage_v". Without what the file does not have.
  std::vector<std::pair<std::string, ValueRange>> ranges() const;

 private:
  bool advance(std::string* out);
  bool advance_spectrum(std::string* out);
  void count_step(SeriesRow& row);

  std::unique_ptr<SeriesReader> series_;
  SpectrumTable spectrum_;
  std::vector<std::string> notes_;
  int64_t rows_ = 0;
  std::array<ValueRange, 5> ranges_;
  std::optional<int64_t> file_step_;
  std::optional<int64_t> file_cycle_;
  std::optional<int64_t> step_count_;
};

}  // namespace cellbench
