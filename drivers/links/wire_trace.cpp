#include "drivers/links/wire_trace.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <utility>

namespace cellbench {
namespace {

constexpr size_t kLargestBacklogBytes = size_t{1} << 20U;
constexpr std::streamoff kLargestFileBytes = 16'000'000;

bool is_text(char c) { return (c >= ' ' && c < 127) || c == '\r' || c == '\n'; }

}  // namespace

std::string show_bytes(std::string_view bytes) {
  const bool has_zero = bytes.find('\0') != std::string_view::npos;
  const bool as_text = !has_zero && 3 * static_cast<size_t>(std::ranges::count_if(bytes, is_text)) >= 2 * bytes.size();
  std::string shown;
  for (const char c : bytes) {
    const auto code = static_cast<unsigned char>(c);
    if (!as_text) {
      shown += fmt::format("{}{:02X}", shown.empty() ? "" : " ", code);
    } else if (c == '\r' || c == '\n') {
      shown += c == '\r' ? "\\r" : "\\n";
    } else {
      shown += is_text(c) ? std::string(1, c) : fmt::format("\\x{:02X}", code);
    }
  }
  return as_text ? '"' + shown + '"' : shown;
}

WireTrace::WireTrace(std::string path, std::string device, const Clock& clock)
    : path_(std::move(path)), device_(std::move(device)), clock_(clock), writer_([this] { write_backlog(); }) {}

WireTrace::~WireTrace() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  signal_.notify_one();
  writer_.join();
}

void WireTrace::add(const std::string& text) {
  const std::string line = fmt::format("{:.6f} {} {}\n", clock_.utc_s(), device_, text);
  const std::lock_guard lock(mutex_);
  if (backlog_.size() > kLargestBacklogBytes) {
    ++dropped_;
    return;
  }
  backlog_ += line;
  signal_.notify_one();
}

void WireTrace::write_backlog() {
  for (;;) {
    std::unique_lock lock(mutex_);
    signal_.wait(lock, [this] { return stopping_ || !backlog_.empty(); });
    if (backlog_.empty()) return;
    std::string lines = std::exchange(backlog_, {});
    if (dropped_ > 0) lines += fmt::format("# {} lines were dropped\n", std::exchange(dropped_, 0));
    lock.unlock();
    if (path_.empty()) {
      std::fputs(lines.c_str(), stderr);
    } else {
      append_to_file(lines);
    }
  }
}

void WireTrace::append_to_file(const std::string& lines) {
  std::ofstream file(path_, std::ios::app | std::ios::binary);
  file << lines << std::flush;
  if (!file && !std::exchange(complained_, true)) {
    fmt::print(stderr, "warning: the wire trace of {} cannot be written to {}\n", device_, path_);
  }
  std::error_code ignored;
  if (file && file.tellp() > kLargestFileBytes) std::filesystem::rename(path_, path_ + ".1", ignored);
}

}  // namespace cellbench
