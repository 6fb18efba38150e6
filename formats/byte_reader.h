#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct gzFile_s;

namespace cellbench {

/// A file's bytes in blocks, unpacked if its content is gzip. It never seeks, so a pipe works too.
class ByteReader {
 public:
  explicit ByteReader(std::string path);

  /// Valid until the next call, and empty at the end. Throws InputError for damaged or cut-off gzip data.
  std::string_view next_block();

 private:
  struct Close {
    void operator()(gzFile_s* file) const;
  };

  std::string path_;
  std::unique_ptr<gzFile_s, Close> file_;
  std::vector<char> block_;
};

}  // namespace cellbench
