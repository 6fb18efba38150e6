#include "daemon/bench/envelope.h"

#include <utility>

#include "core/json.h"
#include "formats/csv_writer.h"

namespace cellbench {

void SampleEnvelope::add(const Sample& sample) {
  const std::array values = {sample.voltage_v, sample.current_a, sample.temperature_c};
  append({sample.time_s, sample.time_s, values, values});
  while (buckets_.size() > most_buckets_) {
    width_s_ *= 2;
    for (const Bucket& bucket : std::exchange(buckets_, {})) append(bucket);
  }
}

void SampleEnvelope::append(const Bucket& bucket) {
  if (buckets_.empty() || std::floor(bucket.first_s / width_s_) != std::floor(buckets_.back().first_s / width_s_))
    return buckets_.push_back(bucket);
  Bucket& last = buckets_.back();
  last.last_s = bucket.last_s;
  for (size_t k = 0; k < last.min.size(); ++k) {
    last.min[k] = std::fmin(last.min[k], bucket.min[k]);
    last.max[k] = std::fmax(last.max[k], bucket.max[k]);
  }
}

Json SampleEnvelope::describe() const {
  Json envelope = {{"time_s", Json::array()}};
  for (const Bucket& bucket : buckets_) envelope["time_s"].push_back((bucket.first_s + bucket.last_s) / 2);
  size_t k = 0;
  for (const char* quantity : {"voltage_v", "current_a", "temperature_c"}) {
    Json& range = envelope[quantity] = {{"min", Json::array()}, {"max", Json::array()}};
    for (const Bucket& bucket : buckets_) {
      range["min"].push_back(to_digits(bucket.min[k], 5));
      range["max"].push_back(to_digits(bucket.max[k], 5));
    }
    ++k;
  }
  return envelope;
}

}  // namespace cellbench
