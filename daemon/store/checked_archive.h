#pragma once

#include <istream>

#include "daemon/store/runs.h"

namespace cellbench {

/// An archive that has been read into a temporary database of the latest schema, and found sound.
///
/// The file is not trusted. It holds only values, which are bound into tables that this program makes.
class CheckedArchive {
 public:
  /// Throws InputError, which names `source`, for a file that is foreign, damaged, too new or makes no sense.
  CheckedArchive(std::istream& file, const std::string& source);

  Database& database() { return database_; }
  const RunRow& run() const { return run_; }
  int64_t size_bytes() const { return size_bytes_; }

 private:
  void load(std::istream& file);
  void check();

  Database database_;
  RunRow run_;
  int64_t size_bytes_ = 0;
};

}  // namespace cellbench
