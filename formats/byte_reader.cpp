#include "formats/byte_reader.h"

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "core/errors.h"

namespace cellbench {
namespace {

constexpr unsigned kBlockBytes = 128U << 10U;
constexpr int kGzipWindowBits = MAX_WBITS + 16;

[[noreturn]] void fail_to_read(const std::string& path, int error) {
  throw InputError({path}, "cannot read this file: " + std::generic_category().message(error));
}

}  // namespace

void ByteReader::Close::operator()(std::FILE* file) const { std::fclose(file); }

void ByteReader::Close::operator()(z_stream_s* stream) const {
  inflateEnd(stream);
  delete stream;
}

ByteReader::ByteReader(InputFile input) : input_(std::move(input)) {
  if (!input_.bytes) {
    file_.reset(std::fopen(input_.name.c_str(), "rbe"));
    if (!file_) fail_to_read(input_.name, errno);
    stored_.resize(kBlockBytes);
  }
  unused_ = read_stored();
  if (!unused_.starts_with("\x1F\x8B")) return;
  gzip_.reset(new z_stream{});
  if (inflateInit2(gzip_.get(), kGzipWindowBits) != Z_OK) throw std::bad_alloc();
  unpacked_.resize(kBlockBytes);
}

std::string_view ByteReader::read_stored() {
  std::string_view block;
  if (file_) {
    block = {stored_.data(), std::fread(stored_.data(), 1, stored_.size(), file_.get())};
    if (std::ferror(file_.get()) != 0) fail_to_read(input_.name, errno);
  } else {
    block = std::string_view(*input_.bytes).substr(stored_bytes_, kBlockBytes);
  }
  stored_bytes_ += block.size();
  return block;
}

std::string_view ByteReader::unpack() {
  z_stream& stream = *gzip_;
  stream.next_out = reinterpret_cast<Bytef*>(unpacked_.data());
  stream.avail_out = kBlockBytes;
  while (stream.avail_out > 0) {
    if (unused_.empty()) unused_ = read_stored();
    if (!inside_member_) {
      if (unused_.empty()) break;
      // Tapes and some copying tools pad a file with zeros.
      unused_.remove_prefix(std::min(unused_.find_first_not_of('\0'), unused_.size()));
      if (unused_.empty()) continue;
      inflateReset(&stream);
    }
    stream.next_in = reinterpret_cast<const Bytef*>(unused_.data());
    stream.avail_in = static_cast<uInt>(unused_.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    unused_.remove_prefix(unused_.size() - stream.avail_in);
    inside_member_ = status != Z_STREAM_END;
    if (status == Z_BUF_ERROR)
      throw InputError({input_.name}, "the gzip data is cut off", "Copy the whole file again.");
    if (inside_member_ && status != Z_OK)
      throw InputError({input_.name}, "the gzip data is damaged", "Copy the file again.");
  }
  return {unpacked_.data(), kBlockBytes - stream.avail_out};
}

std::string_view ByteReader::next_block() {
  const std::string_view block = gzip_ ? unpack() : unused_.empty() ? read_stored() : std::exchange(unused_, {});
  given_bytes_ += block.size();
  if (given_bytes_ > input_.max_unpacked_bytes) {
    throw InputError({input_.name},
                     fmt::format("it unpacks to more than the limit of {} MiB", input_.max_unpacked_bytes >> 20U));
  }
  if (given_bytes_ > kFreelyUnpackedBytes + kMaxPackingRatio * (stored_bytes_ - unused_.size())) {
    throw InputError({input_.name},
                     fmt::format("it unpacks to more than the limit of {} times its size", kMaxPackingRatio),
                     "If it really holds measurements, unpack it first.");
  }
  return block;
}

}  // namespace cellbench
