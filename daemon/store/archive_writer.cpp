#include "daemon/store/archive_writer.h"

#include <fmt/format.h>

#include <utility>

#include "core/errors.h"
#include "daemon/store/runs.h"
#include "daemon/store/schema.h"

namespace cellbench {
namespace {

constexpr size_t kPieceBytes = 1U << 18U;
constexpr const char* kNoTemporaryFile = "a temporary file cannot be written; is the disk of /tmp full?";

std::string heading_of(const std::string& table) {
  std::string heading;
  append_archive_record(heading, {{.type = SqlValue::Type::text, .bytes = table}});
  return heading;
}

}  // namespace

ArchiveWriter::ArchiveWriter(Store& store, int64_t run_id)
    : store_(store), run_id_(run_id), aside_(std::tmpfile(), std::fclose) {
  if (!aside_) throw StoreError(kNoTemporaryFile, false);
  store.read([this](Database& database) { put_aside(database); });
  if (std::fseek(aside_.get(), 0, SEEK_SET) != 0) throw StoreError(kNoTemporaryFile, false);
}

void ArchiveWriter::put_aside(Database& database) {
  existing_run(database, run_id_);
  std::string head;
  append_archive_title(head);
  append_archive_record(head, {{.type = SqlValue::Type::integer, .integer = database.integer("PRAGMA user_version")}});
  put_aside(head);
  put_table_aside(database, "runs", "id = ?1");
  put_table_aside(database, "cells", "id = (SELECT cell_id FROM runs WHERE runs.id = ?1)");
  put_table_aside(database, "signal_sets", "id IN (SELECT set_id FROM signals WHERE run_id = ?1)");
  // Not the engine's state: a restored run never goes on.
  put_table_aside(database, "saved_states", "key IN ('analysis/' || ?1, 'diagnosis/' || ?1)");
  for (const TableShape& table : tables_of_runs(database))
    put_table_aside(database, table.name, "run_id = ?1 ORDER BY " + table.key);
  put_aside(heading_of("sample_data"));
  blocks_left_ = database.integer("SELECT count(*) FROM sample_blocks WHERE run_id = ?", run_id_);
}

void ArchiveWriter::put_table_aside(Database& database, const std::string& table, const std::string& rows_sql) {
  std::string bytes = heading_of(table);
  for (Rows rows = database.query(fmt::format("SELECT * FROM {} WHERE {}", table, rows_sql), run_id_); rows.next();) {
    append_archive_record(bytes, rows.values());
    if (bytes.size() >= kPieceBytes) put_aside(std::exchange(bytes, {}));
  }
  put_aside(bytes);
}

void ArchiveWriter::put_aside(const std::string& bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), aside_.get()) != bytes.size())
    throw StoreError(kNoTemporaryFile, false);
}

void ArchiveWriter::append_blocks(Database& database, std::string& out) {
  if (!run_exists(database, run_id_)) throw StoreError("the run was deleted while it was being archived", false);
  Rows blocks = database.query(
      "SELECT id, data, first_sample FROM sample_blocks JOIN sample_data ON id = data_id WHERE run_id = ? AND "
      "first_sample >= ? ORDER BY first_sample",
      run_id_, next_block_sample_);
  for (; blocks_left_ > 0 && out.size() < kPieceBytes; --blocks_left_) {
    if (!blocks.next()) throw StoreError("a block of samples is missing", true);
    ArchiveRecord record = blocks.values();
    record.pop_back();
    append_archive_record(out, record);
    next_block_sample_ = blocks.integer(2) + 1;
  }
}

bool ArchiveWriter::next(std::string& out) {
  if (finished_) return false;
  std::string piece(kPieceBytes, '\0');
  piece.resize(std::fread(piece.data(), 1, piece.size(), aside_.get()));
  if (std::ferror(aside_.get()) != 0) throw StoreError("a temporary file cannot be read", false);
  if (piece.empty() && blocks_left_ > 0) store_.read([&](Database& database) { append_blocks(database, piece); });
  digest_.add(piece);
  finished_ = piece.empty();
  out += finished_ ? digest_.finish() : piece;
  return true;
}

}  // namespace cellbench
