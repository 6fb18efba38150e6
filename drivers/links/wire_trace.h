#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "core/clock.h"

namespace cellbench {

/// Quoted text with escapes if the bytes are mostly text, and hex if not.
std::string show_bytes(std::string_view bytes);

/// A device's traffic, a line for each message. A thread of its own writes it, so control never waits for the disk.
/// Lines beyond a megabyte of backlog are dropped and counted. At 16 MB the file becomes NAME.1 and starts again.
class WireTrace {
 public:
  /// An empty path is standard error. Nothing is opened before the first line.
  WireTrace(std::string path, std::string device, const Clock& clock);
  ~WireTrace();

  void sent(std::string_view bytes) { add("> " + show_bytes(bytes)); }
  void received(std::string_view bytes) { add("< " + show_bytes(bytes)); }
  void note(const std::string& text) { add("# " + text); }

 private:
  void add(const std::string& text);
  void write_backlog();
  void append_to_file(const std::string& lines);

  const std::string path_;
  const std::string device_;
  const Clock& clock_;
  bool complained_ = false;

  std::mutex mutex_;
  std::condition_variable signal_;
  std::string backlog_;
  size_t dropped_ = 0;
  bool stopping_ = false;
  std::thread writer_;
};

}  // namespace cellbench
