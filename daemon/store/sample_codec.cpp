#include "daemon/store/sample_codec.h"

#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <numeric>

#include "daemon/store/byte_codec.h"

namespace cellbench {
namespace {

/// Format 1 is this one without the methods `levels` and `verbatim`, and without a series' usual difference.
constexpr uint64_t kFormat = 2;
constexpr size_t kMostSamples = size_t{1} << 20U;
constexpr size_t kWorthCompressing = 24;
/// Up to here, a count comes back from the double that stands for it.
constexpr double kLargestCount = 2e15;
constexpr int kNanoExponent = -9;
constexpr const char* kDamage = "a block of samples is damaged";
constexpr double Sample::*kColumns[] = {&Sample::time_s, &Sample::voltage_v, &Sample::current_a, &Sample::temperature_c,
                                        &Sample::ambient_c};

enum Presence : uint64_t { none, all, some, presence_count };
enum class ColumnMethod : uint64_t { differences, levels, verbatim };

[[noreturn]] void damaged() { throw StoreError(kDamage, true); }

uint32_t checksum(std::string_view bytes) {
  return static_cast<uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void put_packed(std::string& out, const std::string& plain) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  std::string packed;
  if (plain.size() >= kWorthCompressing) {
    packed.resize(plain.size() - 1);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, 1);
    // Noise of a few counts is full of short chance matches, which cost more than their bytes.
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_minMatch, 7);
    // An error here only means that it did not get smaller.
    const size_t size = ZSTD_compress2(context.get(), packed.data(), packed.size(), plain.data(), plain.size());
    packed.resize(ZSTD_isError(size) != 0 ? 0 : size);
  }
  put_varint(out, plain.size());
  put_varint(out, packed.size());
  out += packed.empty() ? plain : packed;
}

std::string_view get_packed(ByteCursor& in, std::string& buffer) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  const size_t plain_size = in.varint();
  const size_t packed_size = in.varint();
  if (packed_size == 0) return in.take(plain_size);
  if (plain_size > 11 * kMostSamples) damaged();
  buffer.resize(plain_size);
  const std::string_view packed = in.take(packed_size);
  if (ZSTD_decompressDCtx(context.get(), buffer.data(), plain_size, packed.data(), packed.size()) != plain_size)
    damaged();
  return buffer;
}

/// The median, which for time is the sample period.
int64_t usual_difference(std::span<const int64_t> counts) {
  if (counts.size() < 2) return 0;
  std::vector<int64_t> differences(counts.size());
  std::adjacent_difference(counts.begin(), counts.end(), differences.begin());
  const auto middle = differences.begin() + std::ssize(differences) / 2;
  std::nth_element(differences.begin() + 1, middle, differences.end());
  return *middle;
}

/// Returns how many differences miss the usual one by the least possible amount.
size_t put_series(std::string& out, std::span<const int64_t> counts) {
  const int64_t usual = usual_difference(counts);
  const auto surprise = [&](size_t i) { return counts[i] - counts[i - 1] - usual; };
  // The block's own scale: an instrument with a coarse step costs no more than that step needs.
  int64_t step = 0;
  for (size_t i = 1; i < counts.size() && step != 1; ++i) {
    if (step == 0 || surprise(i) % step != 0) step = std::gcd(step, surprise(i));
  }
  put_signed_varint(out, counts[0]);
  put_signed_varint(out, usual);
  put_varint(out, static_cast<uint64_t>(step));
  if (step == 0) return 0;
  std::string surprises;
  size_t least_count = 0;
  for (size_t i = 1; i < counts.size(); ++i) {
    put_signed_varint(surprises, surprise(i) / step);
    least_count += std::abs(surprise(i)) == step ? 1 : 0;
  }
  put_packed(out, surprises);
  return least_count;
}

struct BlockCursor : ByteCursor {
  uint64_t format = 0;
};

/// Hands `take` each of `size` counts.
template <class Take>
void get_series(BlockCursor& in, size_t size, Take take) {
  thread_local std::string buffer;
  auto count = static_cast<uint64_t>(in.signed_varint());
  const auto usual = static_cast<uint64_t>(in.format > 1 ? in.signed_varint() : 0);
  const uint64_t step = in.varint();
  ByteCursor surprises{step != 0 ? get_packed(in, buffer) : "", kDamage};
  for (size_t i = 0; i < size; ++i) {
    if (i > 0) count += usual + (step != 0 ? step * static_cast<uint64_t>(surprises.signed_varint()) : 0);
    take(static_cast<int64_t>(count));
  }
}

/// The values that occur, and each sample's rank among them. A converter's step is seldom a whole number of counts,
/// and then the ranks differ by far less than the counts do. Empty if too few values repeat.
std::string as_levels(const std::vector<int64_t>& counts) {
  std::vector<int64_t> levels = counts;
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  if (levels.size() > counts.size() * 9 / 10) return {};
  std::vector<int64_t> ranks(counts.size());
  for (size_t i = 0; i < counts.size(); ++i) {
    const bool repeats = i > 0 && counts[i] == counts[i - 1];
    ranks[i] = repeats ? ranks[i - 1] : std::lower_bound(levels.begin(), levels.end(), counts[i]) - levels.begin();
  }
  std::string out;
  put_varint(out, levels.size());
  put_series(out, levels);
  put_series(out, ranks);
  return out;
}

/// How a column's values become whole numbers.
class ColumnScale {
 public:
  /// Values are rounded at the first power of ten, unless they are below 1 and exact at the second.
  ColumnScale(int rounded_exponent, int exact_exponent)
      : exponent(exact_exponent),
        counts_per_unit(std::pow(10.0, -exact_exponent)),
        steps_per_unit_(std::pow(10.0, -rounded_exponent)),
        counts_per_step_(counts_per_unit / steps_per_unit_) {}

  bool can_count(double value) const { return std::abs(value) * counts_per_unit <= kLargestCount; }

  double count_of(double value) const {
    if (counts_per_step_ > 1 && std::abs(value) < 1) {
      const double count = std::rint(value * counts_per_unit);
      if (count / counts_per_unit == value) return count;
    }
    return std::rint(value * steps_per_unit_) * counts_per_step_;
  }

  int exponent;
  double counts_per_unit;

 private:
  double steps_per_unit_;
  double counts_per_step_;
};

/// By the method that takes the fewest bytes.
ColumnMethod put_values(std::string& out, std::span<const double> values, const ColumnScale& scale) {
  if (!std::all_of(values.begin(), values.end(), [&](double value) { return scale.can_count(value); })) {
    std::string plain;
    for (const double value : values)
      put_double(plain, scale.can_count(value) ? scale.count_of(value) / scale.counts_per_unit : value);
    put_packed(out, plain);
    return ColumnMethod::verbatim;
  }
  std::vector<int64_t> counts;
  counts.reserve(values.size());
  for (const double value : values) counts.push_back(static_cast<int64_t>(scale.count_of(value)));
  std::string differences;
  const bool uses_every_count = put_series(differences, counts) > counts.size() / 64;
  // Finding the levels takes longer than all the rest, so it is left out where there is little to gain.
  const bool is_small = differences.size() <= counts.size() / 8 + kWorthCompressing;
  const std::string levels = uses_every_count || is_small ? "" : as_levels(counts);
  const bool by_levels = !levels.empty() && levels.size() < differences.size();
  put_signed_varint(out, scale.exponent);
  out += by_levels ? levels : differences;
  return by_levels ? ColumnMethod::levels : ColumnMethod::differences;
}

template <class Take>
void get_values(BlockCursor& in, ColumnMethod method, size_t size, Take take) {
  if (method == ColumnMethod::verbatim) {
    std::string buffer;
    ByteCursor plain{get_packed(in, buffer), kDamage};
    for (size_t i = 0; i < size; ++i) take(plain.real());
    return;
  }
  const double counts_per_unit = std::pow(10.0, -static_cast<double>(in.signed_varint()));
  const auto value_of = [counts_per_unit](int64_t count) { return static_cast<double>(count) / counts_per_unit; };
  if (method == ColumnMethod::differences) return get_series(in, size, [&](int64_t count) { take(value_of(count)); });
  const size_t level_count = in.varint();
  if (method != ColumnMethod::levels || level_count > size) damaged();
  std::vector<double> levels;
  levels.reserve(level_count);
  get_series(in, level_count, [&](int64_t count) { levels.push_back(value_of(count)); });
  get_series(in, size, [&](int64_t rank) {
    if (static_cast<size_t>(rank) >= level_count) damaged();
    take(levels[static_cast<size_t>(rank)]);
  });
}

void encode_column(std::string& out, std::span<const Sample> samples, double Sample::*column,
                   const ColumnScale& scale) {
  std::vector<double> values;
  values.reserve(samples.size());
  for (const Sample& sample : samples) {
    if (known(sample.*column)) values.push_back(sample.*column);
  }
  if (values.empty()) return put_varint(out, none);
  const Presence presence = values.size() == samples.size() ? all : some;
  std::string body;
  if (presence == some) {
    std::string mask;
    for (const Sample& sample : samples) mask += known(sample.*column) ? '\1' : '\0';
    put_packed(body, mask);
  }
  put_varint(out, presence + presence_count * static_cast<uint64_t>(put_values(body, values, scale)));
  out += body;
}

void decode_column(BlockCursor& in, std::span<Sample> samples, double Sample::*column) {
  const uint64_t kind = in.varint();
  const auto method = static_cast<ColumnMethod>(kind / presence_count);
  if (kind % presence_count == none) return;
  size_t next = 0;
  if (kind % presence_count == all)
    return get_values(in, method, samples.size(), [&](double value) { samples[next++].*column = value; });
  std::string buffer;
  const std::string_view mask = get_packed(in, buffer);
  if (mask.size() != samples.size()) damaged();
  const auto missing = static_cast<size_t>(std::count(mask.begin(), mask.end(), '\0'));
  get_values(in, method, mask.size() - missing, [&](double value) {
    while (mask[next] == 0) ++next;
    samples[next++].*column = value;
  });
}

}  // namespace

int current_exponent_for(double rated_ah) {
  if (!(rated_ah > 0)) return kNanoExponent;
  const double millionth_of_1c = std::floor(std::log10(rated_ah)) - 6;
  return static_cast<int>(std::clamp<double>(millionth_of_1c, -15, rated_ah < 1 ? kNanoExponent : -4));
}

std::string encode_samples(std::span<const Sample> samples, int current_exponent) {
  static const ColumnScale micro(-6, -6);
  static const ColumnScale milli(-3, -3);
  const ColumnScale scales[] = {
      micro, micro, {current_exponent, std::min(current_exponent, kNanoExponent)}, milli, milli};
  std::string out;
  put_varint(out, kFormat);
  put_varint(out, samples.size());
  for (size_t c = 0; c < std::size(kColumns); ++c) encode_column(out, samples, kColumns[c], scales[c]);
  put_little_endian(out, checksum(out));
  return out;
}

void decode_samples(std::string_view bytes, std::vector<Sample>& samples) {
  if (bytes.size() < sizeof(uint32_t)) damaged();
  BlockCursor in{{bytes.substr(0, bytes.size() - sizeof(uint32_t)), kDamage}};
  if (ByteCursor{bytes.substr(in.rest.size()), kDamage}.little_endian<uint32_t>() != checksum(in.rest)) damaged();
  in.format = in.varint();
  const size_t count = in.varint();
  if (in.format < 1 || in.format > kFormat || count > kMostSamples) damaged();
  samples.resize(samples.size() + count, {.time_s = kUnknown});
  for (const auto column : kColumns) decode_column(in, std::span(samples).last(count), column);
}

}  // namespace cellbench
