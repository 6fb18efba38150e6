#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"
#include "protocols/program.h"

namespace cellbench {

/// Tells where runs stand in their protocols, as of their last commit. For any thread.
class PositionFinder {
 public:
  nlohmann::json describe(Database& database, int64_t run_id);

 private:
  /// Null if this release cannot compile it.
  std::shared_ptr<const Program> program_of(Database& database, int64_t run_id, int64_t version);

  std::mutex mutex_;
  /// The last few, by run and version, because an open page asks every second.
  std::map<std::pair<int64_t, int64_t>, std::shared_ptr<const Program>> programs_;
};

}  // namespace cellbench
