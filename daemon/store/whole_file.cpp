#include "daemon/store/whole_file.h"

#include <fcntl.h>
#include <unistd.h>

#include "core/errors.h"
#include "daemon/store/database.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

void sync_to_disk(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = descriptor >= 0 && fsync(descriptor) == 0;
  if (descriptor >= 0) close(descriptor);
  if (!synced) throw StoreError("cannot write " + path.string() + " to disk", false);
}

}  // namespace

void write_whole_file(const fs::path& target, const std::function<void(const fs::path&)>& write) {
  if (fs::exists(target)) throw InputError({target}, "this file exists already", "It is never overwritten.");
  const fs::path partial = fs::absolute(target.string() + ".partial");
  std::error_code ignored;
  fs::remove(partial, ignored);
  try {
    write(partial);
    sync_to_disk(partial);
  } catch (...) {
    fs::remove(partial, ignored);
    throw;
  }
  fs::rename(partial, target);
  sync_to_disk(partial.parent_path());
}

}  // namespace cellbench
