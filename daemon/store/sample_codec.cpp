#include "daemon/store/sample_codec.h"

#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <numeric>

#include "daemon/store/database.h"

namespace cellbench {
namespace {

constexpr uint64_t kFormat = 1;
constexpr size_t kMostSamples = size_t{1} << 20U;
constexpr size_t kWorthCompressing = 24;
/// Differences of such values still fit in 63 bits.
constexpr double kLargestCount = 1e18;
constexpr double Sample::*kColumns[] = {&Sample::time_s, &Sample::voltage_v, &Sample::current_a, &Sample::temperature_c,
                                        &Sample::ambient_c};

enum Presence : uint64_t { none, all, some };

[[noreturn]] void damaged() { throw StoreError("a block of samples is damaged", true); }

void put(std::string& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7U) out += static_cast<char>(value | 0x80U);
  out += static_cast<char>(value);
}

void put_signed(std::string& out, int64_t value) {
  put(out, value < 0 ? ~(static_cast<uint64_t>(value) << 1U) : static_cast<uint64_t>(value) << 1U);
}

struct Cursor {
  std::string_view rest;

  uint64_t get() {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !rest.empty(); shift += 7) {
      const auto byte = static_cast<unsigned char>(rest.front());
      rest.remove_prefix(1);
      value |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    damaged();
  }

  int64_t get_signed() {
    const uint64_t value = get();
    return static_cast<int64_t>((value & 1U) != 0 ? ~(value >> 1U) : value >> 1U);
  }

  std::string_view take(size_t size) {
    if (size > rest.size()) damaged();
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(size);
    return taken;
  }
};

uint32_t checksum(std::string_view bytes) {
  return static_cast<uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void put_packed(std::string& out, const std::string& plain) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  std::string packed;
  if (plain.size() >= kWorthCompressing) {
    packed.resize(plain.size() - 1);
    // An error here only means that it did not get smaller.
    const size_t size = ZSTD_compressCCtx(context.get(), packed.data(), packed.size(), plain.data(), plain.size(), 1);
    packed.resize(ZSTD_isError(size) != 0 ? 0 : size);
  }
  put(out, plain.size());
  put(out, packed.size());
  out += packed.empty() ? plain : packed;
}

std::string_view get_packed(Cursor& in, std::string& buffer) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  const size_t plain_size = in.get();
  const size_t packed_size = in.get();
  if (packed_size == 0) return in.take(plain_size);
  if (plain_size > 11 * kMostSamples) damaged();
  buffer.resize(plain_size);
  const std::string_view packed = in.take(packed_size);
  if (ZSTD_decompressDCtx(context.get(), buffer.data(), plain_size, packed.data(), packed.size()) != plain_size)
    damaged();
  return buffer;
}

void encode_column(std::string& out, std::span<const Sample> samples, double Sample::*column, int exponent) {
  const double counts_per_unit = std::pow(10.0, -exponent);
  std::vector<int64_t> counts;
  counts.reserve(samples.size());
  std::string mask;
  for (const Sample& sample : samples) {
    mask += known(sample.*column) ? '\1' : '\0';
    if (mask.back() == 0) continue;
    counts.push_back(std::llrint(std::clamp(sample.*column * counts_per_unit, -kLargestCount, kLargestCount)));
  }
  const Presence presence = counts.empty() ? none : counts.size() == samples.size() ? all : some;
  put(out, presence);
  if (presence == none) return;
  if (presence == some) put_packed(out, mask);
  put_signed(out, exponent);
  put_signed(out, counts[0]);
  // The block's own scale: an instrument with a coarse step costs no more than that step needs.
  int64_t step = 0;
  for (size_t i = 1; i < counts.size() && step != 1; ++i) {
    const int64_t difference = counts[i] - counts[i - 1];
    if (step == 0 || difference % step != 0) step = std::gcd(step, difference);
  }
  put(out, static_cast<uint64_t>(step));
  if (step == 0) return;
  std::string differences;
  for (size_t i = 1; i < counts.size(); ++i) put_signed(differences, (counts[i] - counts[i - 1]) / step);
  put_packed(out, differences);
}

void decode_column(Cursor& in, std::span<Sample> samples, double Sample::*column) {
  thread_local std::string mask_buffer;
  thread_local std::string buffer;
  const uint64_t presence = in.get();
  if (presence == none) return;
  const std::string_view mask = presence == some ? get_packed(in, mask_buffer) : "";
  if (presence == some && mask.size() != samples.size()) damaged();
  const double counts_per_unit = std::pow(10.0, -static_cast<double>(in.get_signed()));
  auto count = static_cast<uint64_t>(in.get_signed());
  const uint64_t step = in.get();
  Cursor differences{step != 0 ? get_packed(in, buffer) : ""};
  bool first = true;
  for (size_t i = 0; i < samples.size(); ++i) {
    if (presence == some && mask[i] == 0) continue;
    if (!first && step != 0) count += step * static_cast<uint64_t>(differences.get_signed());
    first = false;
    samples[i].*column = static_cast<double>(static_cast<int64_t>(count)) / counts_per_unit;
  }
}

}  // namespace

int current_exponent_for(double rated_ah) {
  return std::min(-4, static_cast<int>(std::floor(std::log10(rated_ah))) - 6);
}

std::string encode_samples(std::span<const Sample> samples, int current_exponent) {
  const int exponents[] = {-6, -6, current_exponent, -3, -3};
  std::string out;
  put(out, kFormat);
  put(out, samples.size());
  for (size_t c = 0; c < std::size(kColumns); ++c) encode_column(out, samples, kColumns[c], exponents[c]);
  const uint32_t sum = checksum(out);
  for (unsigned shift = 0; shift < 32; shift += 8) out += static_cast<char>(sum >> shift);
  return out;
}

void decode_samples(std::string_view bytes, std::vector<Sample>& samples) {
  if (bytes.size() < 4) damaged();
  Cursor in{bytes.substr(0, bytes.size() - 4)};
  uint32_t sum = 0;
  for (unsigned i = 0; i < 4; ++i) sum |= uint32_t{static_cast<unsigned char>(bytes[in.rest.size() + i])} << (8 * i);
  if (sum != checksum(in.rest) || in.get() != kFormat) damaged();
  const size_t count = in.get();
  if (count > kMostSamples) damaged();
  samples.resize(samples.size() + count);
  for (const auto column : kColumns) decode_column(in, std::span(samples).last(count), column);
}

}  // namespace cellbench
