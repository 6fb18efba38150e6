#pragma once

#include "core/sample.h"
#include "daemon/store/store.h"

namespace cellbench {

/// A run's samples as BDF CSV, a block at a time, in constant memory. A live run is exported as far as it had got.
class BdfExport {
 public:
  BdfExport(Store& store, int64_t run_id, double from_s = -kUnlimited, double to_s = kUnlimited);

  /// Appends the next piece. False when there was none left.
  bool next(std::string& out);

 private:
  void append_block(Database& database, std::string& out);

  Store& store_;
  int64_t run_id_;
  double from_s_;
  double to_s_;
  bool started_ = false;
  int64_t next_sample_ = 0;
  int64_t end_sample_ = 0;
};

}  // namespace cellbench
