#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "daemon/store/database.h"

namespace cellbench {

/// Holds a data folder against a second writer. The system lets go of it however the process ends.
class FolderLock {
 public:
  /// Makes the folder if need be. Throws InputError if it cannot be had.
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  static bool is_held(const std::filesystem::path& folder);

 private:
  int descriptor_ = -1;
};

/// The database of a data folder. Any thread may call it, but calls block, so control threads go through a Journal.
class Store {
 public:
  static constexpr const char* kFileName = "cellbench.db";

  struct Options {
    std::filesystem::path folder;
    Database::Access access = Database::Access::write;
    bool survives_power_cut = true;  ///< Off for what can be computed again: it saves a sync for each commit.
    std::string vfs;
    /// How long the write-ahead log gets before it is copied into the database. A page is copied once however often it
    /// has changed, so a longer log spares the disk.
    int64_t log_pages = 1000;
  };

  /// Creates or upgrades the schema. Throws InputError for a database that is damaged, foreign or too new.
  explicit Store(Options options);

  /// One transaction: all of it is on disk when this returns, or none of it if this throws.
  void write(const std::function<void(Database&)>& work);

  /// One consistent view, which never holds up a writer.
  template <class Work>
  auto read(Work&& work) {
    const Reader reader(*this);
    return work(*reader.database);
  }

  /// Moves the write-ahead log into the database and empties it, unless a reader is in the way. Only then does the
  /// file shrink by what has been deleted.
  void settle();
  /// The same, if the log has outgrown its bound. SQLite alone never empties it while readers overlap.
  void settle_if_long();
  /// Rewrites the whole database without its free pages. Nothing else can write until it is done.
  void rebuild();

  /// A complete copy as of one moment, in a new file.
  void back_up(const std::filesystem::path& target);
  int64_t database_bytes() const;
  int64_t log_bytes() const;
  const std::filesystem::path& folder() const { return options_.folder; }

 private:
  struct Reader {
    explicit Reader(Store& of_store);
    ~Reader();
    Store& store;
    std::unique_ptr<Database> database;
  };

  void open();
  std::string path() const { return options_.folder / kFileName; }

  Options options_;
  std::mutex writer_mutex_;
  std::unique_ptr<Database> writer_;
  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Database>> idle_readers_;
};

}  // namespace cellbench
