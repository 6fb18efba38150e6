#include "tests/simulation/memory_disk.h"

#include <sqlite3.h>

#include <cstring>

namespace cellbench {
namespace {

MemoryDisk* disk = nullptr;
sqlite3_vfs vfs;

struct Handle : sqlite3_file {
  std::shared_ptr<MemoryDisk::File> file;
};

MemoryDisk::File& file_of(sqlite3_file* handle) { return *static_cast<Handle*>(handle)->file; }

void carry_out(std::string& content, const MemoryDisk::Write& write) {
  if (write.truncates || content.size() < write.offset + write.bytes.size())
    content.resize(write.offset + write.bytes.size());
  write.bytes.copy(content.data() + write.offset, write.bytes.size());
}

bool still_alive() {
  if (disk->operations_left > 0) --disk->operations_left;
  return !disk->dead();
}

int change(sqlite3_file* handle, MemoryDisk::Write write) {
  if (!still_alive()) return SQLITE_IOERR_WRITE;
  if (disk->full && !write.truncates) return SQLITE_FULL;
  carry_out(file_of(handle).cached, write);
  file_of(handle).unsynced.push_back(std::move(write));
  return SQLITE_OK;
}

const sqlite3_io_methods kMethods = {
    .iVersion = 2,
    .xClose =
        [](sqlite3_file* handle) {
          static_cast<Handle*>(handle)->~Handle();
          return SQLITE_OK;
        },
    .xRead =
        [](sqlite3_file* handle, void* out, int size, sqlite3_int64 offset) {
          const std::string& content = file_of(handle).cached;
          std::memset(out, 0, static_cast<size_t>(size));
          const size_t start = std::min(static_cast<size_t>(offset), content.size());
          const size_t copied = content.copy(static_cast<char*>(out), static_cast<size_t>(size), start);
          return copied == static_cast<size_t>(size) ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
        },
    .xWrite =
        [](sqlite3_file* handle, const void* in, int size, sqlite3_int64 offset) {
          return change(handle,
                        {static_cast<size_t>(offset), {static_cast<const char*>(in), static_cast<size_t>(size)}});
        },
    .xTruncate =
        [](sqlite3_file* handle, sqlite3_int64 size) {
          return change(handle, {static_cast<size_t>(size), {}, true});
        },
    .xSync =
        [](sqlite3_file* handle, int) {
          if (!still_alive()) return SQLITE_IOERR_FSYNC;
          MemoryDisk::File& file = file_of(handle);
          for (const MemoryDisk::Write& write : file.unsynced) carry_out(file.durable, write);
          file.unsynced.clear();
          return SQLITE_OK;
        },
    .xFileSize =
        [](sqlite3_file* handle, sqlite3_int64* size) {
          *size = static_cast<sqlite3_int64>(file_of(handle).cached.size());
          return SQLITE_OK;
        },
    // One thread runs everything, and no transaction outlives its call, so there is nothing to lock against.
    .xLock = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xUnlock = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xCheckReservedLock = [](sqlite3_file*, int* reserved) { return *reserved = 0; },
    .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
    .xSectorSize = [](sqlite3_file*) { return 512; },
    .xDeviceCharacteristics = [](sqlite3_file*) { return SQLITE_IOCAP_POWERSAFE_OVERWRITE; },
    .xShmMap =
        [](sqlite3_file* handle, int region, int size, int, volatile void** out) {
          auto& regions = file_of(handle).shared_memory;
          while (regions.size() <= static_cast<size_t>(region)) regions.emplace_back(static_cast<size_t>(size));
          *out = regions[static_cast<size_t>(region)].data();
          return SQLITE_OK;
        },
    .xShmLock = [](sqlite3_file*, int, int, int) { return SQLITE_OK; },
    .xShmBarrier = [](sqlite3_file*) {},
    .xShmUnmap = [](sqlite3_file*, int) { return SQLITE_OK; },
};

}  // namespace

MemoryDisk::MemoryDisk() {
  disk = this;
  vfs = *sqlite3_vfs_find(nullptr);
  vfs.zName = kName;
  vfs.szOsFile = sizeof(Handle);
  vfs.xOpen = [](sqlite3_vfs*, const char* name, sqlite3_file* handle, int flags, int* opened_as) {
    auto file = std::make_shared<MemoryDisk::File>();
    if (name != nullptr) file = disk->files.try_emplace(name, file).first->second;
    new (handle) Handle{{&kMethods}, file};
    if (opened_as != nullptr) *opened_as = flags;
    return SQLITE_OK;
  };
  vfs.xDelete = [](sqlite3_vfs*, const char* name, int) {
    if (!still_alive()) return SQLITE_IOERR_DELETE;
    disk->files.erase(name);
    return SQLITE_OK;
  };
  vfs.xAccess = [](sqlite3_vfs*, const char* name, int, int* exists) {
    *exists = disk->files.contains(name) && !disk->files[name]->cached.empty() ? 1 : 0;
    return SQLITE_OK;
  };
  vfs.xFullPathname = [](sqlite3_vfs*, const char* name, int size, char* out) {
    sqlite3_snprintf(size, out, "%s", name);
    return SQLITE_OK;
  };
  sqlite3_vfs_register(&vfs, 0);
}

MemoryDisk::~MemoryDisk() {
  sqlite3_vfs_unregister(&vfs);
  disk = nullptr;
}

void MemoryDisk::restart(bool power_cut, Random& random) {
  operations_left = -1;
  for (const auto& entry : files) {
    File& file = *entry.second;
    file.shared_memory.clear();
    if (!power_cut) continue;
    for (Write& write : file.unsynced) {
      const double fate = random.uniform();
      if (fate < 0.2) write.bytes.resize(write.bytes.size() / 2);
      if (fate < 0.7) carry_out(file.durable, write);
    }
    file.unsynced.clear();
    file.cached = file.durable;
  }
}

}  // namespace cellbench
