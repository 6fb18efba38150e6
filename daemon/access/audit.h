#pragma once

#include "daemon/store/journal.h"

namespace cellbench {

struct AuditRecord {
  std::string who;
  std::string address;
  std::string route;
  std::string subject;
  int status = 0;
  std::string detail;
};

/// Who changed what. Adding never waits for the disk. For any thread.
class AuditLog {
 public:
  /// While the disk fails, more than these are only counted, and the count is recorded.
  static constexpr int64_t kMostUnwritten = 10'000;

  explicit AuditLog(Journal& journal) : journal_(journal) {}

  void add(AuditRecord record);

 private:
  Journal& journal_;
  /// Shared with the journal, which may outlive this.
  std::shared_ptr<std::atomic<int64_t>> unwritten_ = std::make_shared<std::atomic<int64_t>>(0);
  std::atomic<int64_t> dropped_ = 0;
};

}  // namespace cellbench
