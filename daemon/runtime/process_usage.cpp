#include "daemon/runtime/process_usage.h"

#include <unistd.h>

#include <ctime>
#include <filesystem>
#include <fstream>

namespace cellbench {

ProcessUsage process_usage() {
  ProcessUsage usage{.processor_s = static_cast<double>(std::clock()) / CLOCKS_PER_SEC};
  int64_t pages = 0;
  if (std::ifstream("/proc/self/statm") >> pages >> pages)
    usage.resident_bytes = static_cast<double>(pages * sysconf(_SC_PAGESIZE));
  std::error_code error;
  const std::filesystem::directory_iterator files("/proc/self/fd", error);
  // One of them is the listing itself.
  if (!error) usage.open_files = static_cast<double>(std::distance(files, {}) - 1);
  return usage;
}

}  // namespace cellbench
