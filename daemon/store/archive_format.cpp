#include "daemon/store/archive_format.h"

#include <sodium.h>

#include <algorithm>

#include "daemon/store/byte_codec.h"

namespace cellbench {
namespace {

constexpr std::string_view kTitle = "cellbench run archive, format 1\n";
constexpr std::string_view kTitleOfAnyFormat = "cellbench run archive, format ";
constexpr int64_t kDigestBytes = crypto_hash_sha256_BYTES;
constexpr int64_t kPieceBytes = 1 << 20;
/// The largest row is a protocol with its traces.
constexpr int64_t kLargestRecordBytes = 256 << 20;
constexpr size_t kMostColumns = 2000;
constexpr const char* kMalformed = "a record is malformed";

SqlValue get_value(ByteCursor& in) {
  const uint64_t type = in.varint();
  if (type > static_cast<uint64_t>(SqlValue::Type::blob)) in.fail();
  SqlValue value{static_cast<SqlValue::Type>(type)};
  if (value.type == SqlValue::Type::integer) value.integer = in.signed_varint();
  if (value.type == SqlValue::Type::real) value.real = in.real();
  if (value.type >= SqlValue::Type::text) value.bytes = in.take(in.varint());
  return value;
}

}  // namespace

void append_archive_title(std::string& out) { out += kTitle; }

void append_archive_record(std::string& out, const ArchiveRecord& record) {
  std::string body;
  for (const SqlValue& value : record) {
    put_varint(body, static_cast<uint64_t>(value.type));
    if (value.type == SqlValue::Type::integer) put_signed_varint(body, value.integer);
    if (value.type == SqlValue::Type::real) put_double(body, value.real);
    if (value.type < SqlValue::Type::text) continue;
    put_varint(body, value.bytes.size());
    body += value.bytes;
  }
  if (std::ssize(body) > kLargestRecordBytes) throw StoreError("a row is too large for an archive", false);
  put_little_endian(out, static_cast<uint32_t>(body.size()));
  out += body;
}

struct ArchiveDigest::State {
  crypto_hash_sha256_state sha256;
};

ArchiveDigest::ArchiveDigest() : state_(std::make_unique<State>()) { crypto_hash_sha256_init(&state_->sha256); }

ArchiveDigest::~ArchiveDigest() = default;

void ArchiveDigest::add(std::string_view bytes) {
  crypto_hash_sha256_update(&state_->sha256, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

std::string ArchiveDigest::finish() {
  std::string digest(kDigestBytes, '\0');
  crypto_hash_sha256_final(&state_->sha256, reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

ArchiveRecords::ArchiveRecords(std::istream& file) : file_(file) {
  unread_bytes_ = size_bytes_ = file.seekg(0, std::ios::end).tellg();
  if (!file.seekg(0)) throw StoreError("it cannot be read twice, as a pipe cannot", false);
  const std::string_view title = read(std::min(size_bytes_, std::ssize(kTitle)));
  if (!title.starts_with(kTitleOfAnyFormat)) throw StoreError("it is not a cellbench run archive", false);
  if (title.size() == kTitle.size() && title != kTitle)
    throw StoreError("its format is of a later release; upgrade cellbench", false);
  ArchiveDigest digest;
  digest.add(title);
  while (unread_bytes_ > kDigestBytes) digest.add(read(std::min(unread_bytes_ - kDigestBytes, kPieceBytes)));
  if (read(unread_bytes_) != digest.finish())
    throw StoreError("it is damaged or cut short: its checksum does not match", true);
  file.seekg(std::ssize(kTitle));
  unread_bytes_ = size_bytes_ - std::ssize(kTitle) - kDigestBytes;
}

std::string_view ArchiveRecords::read(int64_t size) {
  if (size > unread_bytes_ || size > kLargestRecordBytes) throw StoreError(kMalformed, true);
  buffer_.resize(static_cast<size_t>(size));
  if (!file_.read(buffer_.data(), size)) throw StoreError("it cannot be read", false);
  unread_bytes_ -= size;
  return buffer_;
}

bool ArchiveRecords::next(ArchiveRecord& record) {
  if (unread_bytes_ == 0) return false;
  const auto size = ByteCursor{read(sizeof(uint32_t)), kMalformed}.little_endian<uint32_t>();
  ByteCursor in{read(size), kMalformed};
  for (record.clear(); record.empty() || !in.rest.empty(); record.push_back(get_value(in))) {
    if (record.size() == kMostColumns) in.fail();
  }
  return true;
}

}  // namespace cellbench
