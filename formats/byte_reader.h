#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/input_file.h"

struct z_stream_s;

namespace cellbench {

/// Measured data packs to a third or a thirtieth. Beyond its first bytes, gzip data may not grow more than this.
inline constexpr uint64_t kMaxPackingRatio = 200;
inline constexpr uint64_t kFreelyUnpackedBytes = uint64_t{16} << 20U;

/// A file's bytes in blocks, unpacked if its content is gzip. It never seeks, so a pipe works too.
class ByteReader {
 public:
  explicit ByteReader(InputFile input);

  /// Valid until the next call, and empty at the end. Throws InputError for damaged or cut-off gzip data.
  std::string_view next_block();

 private:
  struct Close {
    void operator()(std::FILE* file) const;
    void operator()(z_stream_s* stream) const;
  };

  std::string_view read_stored();
  std::string_view unpack();

  InputFile input_;
  std::unique_ptr<std::FILE, Close> file_;
  std::unique_ptr<z_stream_s, Close> gzip_;
  std::vector<char> stored_;
  std::vector<char> unpacked_;
  std::string_view unused_;  ///< Read, and not yet handed out or unpacked.
  uint64_t stored_bytes_ = 0;
  uint64_t given_bytes_ = 0;
  bool inside_member_ = false;
};

}  // namespace cellbench
