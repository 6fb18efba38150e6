#include "formats/byte_reader.h"

#include <zlib.h>

#include <cerrno>
#include <system_error>

#include "core/errors.h"

namespace cellbench {
namespace {

constexpr unsigned kBlockBytes = 128U << 10U;

[[noreturn]] void fail_to_read(const std::string& path, int error) {
  throw InputError({path}, "cannot read this file: " + std::generic_category().message(error));
}

}  // namespace

void ByteReader::Close::operator()(gzFile_s* file) const { gzclose(file); }

ByteReader::ByteReader(std::string path) : path_(std::move(path)), block_(kBlockBytes) {
  file_.reset(gzopen(path_.c_str(), "rbe"));
  if (!file_) fail_to_read(path_, errno);
  gzbuffer(file_.get(), kBlockBytes / 2);
}

std::string_view ByteReader::next_block() {
  const int count = gzread(file_.get(), block_.data(), kBlockBytes);
  const int system_error = errno;
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) fail_to_read(path_, system_error);
  if (status == Z_BUF_ERROR) throw InputError({path_}, "the gzip data is cut off", "Copy the whole file again.");
  if (status != Z_OK || count < 0) throw InputError({path_}, "the gzip data is damaged", "Copy the file again.");
  return {block_.data(), static_cast<size_t>(count)};
}

}  // namespace cellbench
