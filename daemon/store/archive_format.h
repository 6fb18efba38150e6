// An archive's bytes: a title line, records that each follow their size, and a SHA-256 of all that. docs/storage.md
// describes them.
#pragma once

#include <istream>
#include <memory>

#include "daemon/store/database.h"

namespace cellbench {

/// A list of values: the schema's version, a table's name, or a row.
using ArchiveRecord = std::vector<SqlValue>;

void append_archive_title(std::string& out);
void append_archive_record(std::string& out, const ArchiveRecord& record);

class ArchiveDigest {
 public:
  ArchiveDigest();
  ~ArchiveDigest();

  void add(std::string_view bytes);
  std::string finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

class ArchiveRecords {
 public:
  /// Reads the whole file once. Throws StoreError unless it is an archive, of this format, and undamaged.
  explicit ArchiveRecords(std::istream& file);

  /// The record lasts until the next call. False at the end.
  bool next(ArchiveRecord& record);
  int64_t size_bytes() const { return size_bytes_; }

 private:
  std::string_view read(int64_t size);

  std::istream& file_;
  int64_t size_bytes_ = 0;
  int64_t unread_bytes_ = 0;
  std::string buffer_;
};

}  // namespace cellbench
