#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

struct PoolOptions {
  double rate_hz = 1;
  bool removes_outliers = true;
  bool normalises = false;
  bool keeps_loads_apart = true;
  double found_windows = 10;  ///< How many a running pool remembers.
};

/// The announced windows of a cycle make one observation. A window that is found in the samples is a random draw:
/// each gives an observation of a running pool, in which the earlier ones fade.
std::unique_ptr<Observer> make_pool_observer(const PoolOptions& options, const EstimatorSetup& setup);

}  // namespace cellbench
