#pragma once

#include <nlohmann/json_fwd.hpp>
#include <vector>
#include "daemon/store/samples.h"

namespace cellbench {

/// Minima and maxima of a stream of samples whose length is not known beforehand, for a plot. Its buckets double in
/// width whenever there would be too many.
class SampleEnvelope {
 public:
  explicit SampleEnvelope(size_t most_buckets) : most_buckets_(most_buckets) {}

  /// In the order of their times.
  void add(const Sample& sample);
  /// `time_s`, and `min` and `max` of each quantity. Buckets without a sample are left out.
  nlohmann::json describe() const;

 private:
  struct Bucket {
    Envelope extremes;
    double last_s = 0;
  };

  void append(const Bucket& bucket);

  size_t most_buckets_;
  double width_s_ = 1.0 / 1024;
  std::vector<Bucket> buckets_;
};

}  // namespace cellbench
