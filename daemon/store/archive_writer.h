#pragma once

#include <cstdio>

#include "daemon/store/archive_format.h"
#include "daemon/store/store.h"

namespace cellbench {

inline std::string archive_file_name(int64_t run_id) { return "run-" + std::to_string(run_id) + ".cellbench"; }

/// A run as it is at one moment, as the bytes of an archive. However slowly they are taken, no transaction stays open:
/// blocks of samples never change and are read as needed, and all else is put aside in a temporary file at the start.
class ArchiveWriter {
 public:
  /// Throws InputError if there is no such run.
  ArchiveWriter(Store& store, int64_t run_id);

  /// Appends the next piece. False when there was none left.
  bool next(std::string& out);

 private:
  void put_aside(Database& database);
  void put_table_aside(Database& database, const std::string& table, const std::string& rows_sql);
  void put_aside(const std::string& bytes);
  void append_blocks(Database& database, std::string& out);

  Store& store_;
  int64_t run_id_;
  std::unique_ptr<FILE, int (*)(FILE*)> aside_;
  int64_t next_block_sample_ = 0;
  int64_t blocks_left_ = 0;
  ArchiveDigest digest_;
  bool finished_ = false;
};

}  // namespace cellbench
