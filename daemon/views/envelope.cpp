#include "daemon/views/envelope.h"

#include <utility>

#include "core/json.h"
#include "formats/csv_writer.h"

namespace cellbench {

void SampleEnvelope::add(const Sample& sample) {
  Bucket single{.last_s = sample.time_s};
  single.extremes.add(sample);
  append(single);
  while (buckets_.size() > most_buckets_) {
    width_s_ *= 2;
    for (const Bucket& bucket : std::exchange(buckets_, {})) append(bucket);
  }
}

void SampleEnvelope::append(const Bucket& bucket) {
  const auto slot_of = [this](const Bucket& one) { return std::floor(one.extremes.time_s / width_s_); };
  if (buckets_.empty() || slot_of(bucket) != slot_of(buckets_.back())) return buckets_.push_back(bucket);
  buckets_.back().extremes.add(bucket.extremes);
  buckets_.back().last_s = bucket.last_s;
}

Json SampleEnvelope::describe() const {
  Json envelope = {{"time_s", Json::array()}};
  for (const Bucket& bucket : buckets_) envelope["time_s"].push_back((bucket.extremes.time_s + bucket.last_s) / 2);
  size_t k = 0;
  for (const char* quantity : {"voltage_v", "current_a", "temperature_c"}) {
    Json& range = envelope[quantity] = {{"min", Json::array()}, {"max", Json::array()}};
    for (const Bucket& bucket : buckets_) {
      range["min"].push_back(to_digits(bucket.extremes.min[k], 5));
      range["max"].push_back(to_digits(bucket.extremes.max[k], 5));
    }
    ++k;
  }
  return envelope;
}

}  // namespace cellbench
