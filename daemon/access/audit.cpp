#include "daemon/access/audit.h"

#include <fmt/format.h>

namespace cellbench {
namespace {

constexpr size_t kLongestText = 500;

void shorten(std::string& text) {
  if (text.size() <= kLongestText) return;
  size_t end = kLongestText;
  // Not in the middle of a UTF-8 character.
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
  text.replace(end, std::string::npos, "…");
}

}  // namespace

void AuditLog::add(AuditRecord record) {
  if (*unwritten_ >= kMostUnwritten) {
    ++dropped_;
    return;
  }
  shorten(record.subject);
  shorten(record.detail);
  if (const int64_t dropped = dropped_.exchange(0); dropped > 0)
    record.detail += fmt::format(" ({} entries before this one were lost while the disk failed)", dropped);
  ++*unwritten_;
  journal_.submit({.also_write =
                       [r = std::move(record), utc_s = SystemClock().utc_s()](Database& database) {
                         database.run("INSERT INTO audit VALUES (NULL,?,?,?,?,?,?,?)", utc_s, r.who, r.address, r.route,
                                      r.subject, r.status, r.detail);
                       },
                   .on_commit = {[unwritten = unwritten_] { --*unwritten; }}});
}

}  // namespace cellbench
