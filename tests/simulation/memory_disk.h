#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/random.h"

namespace cellbench {

/// A SQLite file system in memory that fails as disks do. Only one may exist at a time.
class MemoryDisk {
 public:
  static constexpr const char* kName = "memory-disk";

  MemoryDisk();
  MemoryDisk(const MemoryDisk&) = delete;
  MemoryDisk& operator=(const MemoryDisk&) = delete;
  ~MemoryDisk();

  bool full = false;
  /// Counts writes and syncs down. At zero the process is dead, and nothing that it does reaches the disk.
  long operations_left = -1;
  bool dead() const { return operations_left == 0; }

  /// With the dead process's connections closed. A power cut keeps, loses or tears each write that was not synced.
  void restart(bool power_cut, Random& random);

  struct Write {
    size_t offset;
    std::string bytes;
    bool truncates = false;
  };
  struct File {
    std::string cached;
    std::string durable;
    std::vector<Write> unsynced;
    std::vector<std::vector<char>> shared_memory;
  };
  std::map<std::string, std::shared_ptr<File>> files;
};

}  // namespace cellbench
