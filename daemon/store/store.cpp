#include "daemon/store/store.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/errors.h"
#include "daemon/store/schema.h"
#include "daemon/store/whole_file.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

/// From this version on, the tables hold all that exports and archives read.
constexpr int64_t kOldestReadable = 3;
constexpr int64_t kLongestLogBytes = int64_t{64} * 1024 * 1024;
constexpr const char* kDamageAdvice =
    "It has not been changed. Copy the whole folder away, then restore a backup or try `sqlite3 FILE .recover`.";

int64_t size_or_zero(const fs::path& path) {
  std::error_code error;
  const uintmax_t size = fs::file_size(path, error);
  return error ? 0 : static_cast<int64_t>(size);
}

/// The tables that resuming depends on. Checking the samples too would take minutes, and is `cellbench verify`.
void check_small_tables(Database& database) {
  for (const char* table : {"runs", "saved_states", "protocol_versions"}) {
    Rows result = database.query(fmt::format("PRAGMA quick_check({})", table));
    if (result.next() && result.text(0) != "ok") throw StoreError(result.text(0), true);
  }
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw InputError({folder}, "cannot make this folder: " + error.message());
  descriptor_ = ::open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor_ < 0) throw InputError({folder}, "cannot write here: " + std::generic_category().message(errno));
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0) {
    close(descriptor_);
    throw InputError({folder}, "another cellbench is using this data folder", "Stop it, or choose another folder.");
  }
}

FolderLock::~FolderLock() { close(descriptor_); }

bool FolderLock::is_held(const fs::path& folder) {
  const int descriptor = ::open((folder / "lock").c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool held = flock(descriptor, LOCK_SH | LOCK_NB) != 0;
  close(descriptor);
  return held;
}

Store::Store(Options options) : options_(std::move(options)) {
  if (options_.vfs.empty() && database_bytes() == 0) {
    // SQLite would take this for a new database, and delete the log.
    if (log_bytes() > 0) {
      throw InputError({path()}, "the database is missing or empty, but its write-ahead log is there", kDamageAdvice);
    }
    if (options_.access == Database::Access::read)
      throw InputError({options_.folder}, "there is no cellbench data here");
  }
  try {
    open();
  } catch (const StoreError& error) {
    if (writer_) writer_->leave_untouched();
    if (!error.damaged) throw;
    throw InputError({path()}, fmt::format("the database is damaged ({})", error.what()), kDamageAdvice);
  }
}

void Store::open() {
  writer_ = std::make_unique<Database>(path(), options_.access, options_.vfs);
  Database& database = *writer_;
  const int64_t latest = latest_schema_version();
  const int64_t version = database.integer("PRAGMA user_version");
  const bool is_new = version == 0 && database.integer("SELECT count(*) FROM sqlite_schema") == 0;
  if (!is_new && database.integer("PRAGMA application_id") != kApplicationId) {
    throw InputError({path()}, "this is not a cellbench database", "Choose another folder.");
  }
  if (version > latest) {
    throw InputError({path()},
                     fmt::format("its schema version is {}, and this release knows up to {}", version, latest),
                     "Upgrade cellbench.");
  }
  if (options_.access == Database::Access::read) {
    if (version >= kOldestReadable) return;
    throw InputError({path()}, "the database is from an earlier release", "Start `cellbench serve` on it once.");
  }
  if (!is_new) check_small_tables(database);
  database.run_script(
      fmt::format("PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = {}; "
                  "PRAGMA journal_size_limit = {}; PRAGMA wal_autocheckpoint = {}",
                  options_.survives_power_cut ? "FULL" : "NORMAL", kLongestLogBytes, options_.log_pages));
  for (int64_t step = version; step < latest; ++step) write(upgrade_schema);
}

void Store::write(const std::function<void(Database&)>& work) {
  const std::lock_guard lock(writer_mutex_);
  try {
    writer_->run("BEGIN IMMEDIATE");
    work(*writer_);
    writer_->run("COMMIT");
  } catch (...) {
    writer_->roll_back();
    throw;
  }
}

Store::Reader::Reader(Store& of_store) : store(of_store) {
  {
    const std::lock_guard lock(store.readers_mutex_);
    if (!store.idle_readers_.empty()) {
      database = std::move(store.idle_readers_.back());
      store.idle_readers_.pop_back();
    }
  }
  if (!database) database = std::make_unique<Database>(store.path(), Database::Access::read, store.options_.vfs);
  database->run("BEGIN");
}

Store::Reader::~Reader() {
  database->roll_back();
  const std::lock_guard lock(store.readers_mutex_);
  store.idle_readers_.push_back(std::move(database));
}

void Store::settle() {
  const std::lock_guard lock(writer_mutex_);
  // Other writers wait for as long as this waits for readers.
  const int64_t patience_ms = writer_->integer("PRAGMA busy_timeout");
  const auto wait_for = [this](int64_t ms) { writer_->run_script(fmt::format("PRAGMA busy_timeout = {}", ms)); };
  wait_for(100);
  try {
    writer_->run("PRAGMA wal_checkpoint(TRUNCATE)");
  } catch (const StoreError&) {
    wait_for(patience_ms);
    throw;
  }
  wait_for(patience_ms);
}

void Store::settle_if_long() {
  if (log_bytes() > kLongestLogBytes) settle();
}

int64_t Store::database_bytes() const { return size_or_zero(path()); }

int64_t Store::log_bytes() const { return size_or_zero(path() + "-wal"); }

void Store::rebuild() {
  const std::lock_guard lock(writer_mutex_);
  writer_->run_script("PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
}

void Store::back_up(const fs::path& target) {
  write_whole_file(target, [this](const fs::path& partial) {
    Database(path(), Database::Access::read).run("VACUUM INTO ?", partial.string());
  });
}

}  // namespace cellbench
