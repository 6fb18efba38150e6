#include "daemon/store/protocol_library.h"

#include <fmt/format.h>

#include "core/embedded.h"
#include "core/json.h"
#include "core/text.h"
#include "daemon/access/secrets.h"
#include "protocols/import/import.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_examples();

namespace {

constexpr size_t kMaxNameBytes = 200;
constexpr size_t kMaxDescriptionBytes = 600;
/// Long enough for an unsaved draft in somebody's browser to come back to it.
constexpr double kUnheldAttachmentS = 90 * 86400.0;

/// Cut between characters.
std::string shortened(std::string text, size_t most_bytes) {
  if (text.size() <= most_bytes) return text;
  while (most_bytes > 0 && (static_cast<unsigned char>(text[most_bytes]) & 0xC0U) == 0x80U) --most_bytes;
  return text.substr(0, most_bytes) + "…";
}

std::string opening_comment(std::string_view text) {
  std::vector<std::string> lines;
  for (const std::string& line : split_fields(text.substr(0, 4 * kMaxDescriptionBytes), '\n')) {
    if (!line.starts_with("//")) break;
    lines.emplace_back(trim(std::string_view(line).substr(2)));
  }
  return join(lines, " ");
}

std::string text_of(const Node& protocol, std::string_view key) {
  const Node* member = protocol.find(key);
  return member != nullptr ? std::string(trim(member->text)) : "";
}

}  // namespace

LibraryRow::LibraryRow(LibraryDraft from) : draft(std::move(from)) {
  const Node protocol = to_native_protocol(parse_document(draft.text, "the protocol"));
  protocol.as_members();
  name = shortened(text_of(protocol, "name"), kMaxNameBytes);
  if (name.empty()) name = "unnamed";
  description = text_of(protocol, "description");
  description = shortened(description.empty() ? opening_comment(draft.text) : description, kMaxDescriptionBytes);
}

int64_t add_library_protocol(Database& database, const LibraryRow& row) {
  const int64_t id = database.integer("INSERT INTO library_protocols DEFAULT VALUES RETURNING id");
  add_library_version(database, id, row);
  return id;
}

void add_library_version(Database& database, int64_t id, const LibraryRow& row) {
  Json attachments = Json::array();
  for (const auto& [name, digest] : row.draft.attachments) {
    if (database.integer("UPDATE attachments SET is_held = 1 WHERE digest = ? RETURNING 1", digest) == 0)
      throw InputError({name}, "this file is not stored", "Attach it again.");
    attachments.push_back({{"name", name}, {"digest", digest}});
  }
  const int64_t version = database.integer(
      "UPDATE library_protocols SET latest_version = latest_version + 1 WHERE id = ? RETURNING latest_version", id);
  database.run("INSERT INTO library_versions VALUES (?,?,?,?,?,?,?,?,?)", id, version, row.name, row.description,
               row.draft.author, row.draft.utc_s, row.draft.note, to_text(attachments), row.draft.text);
}

void set_archived(Database& database, int64_t id, bool archived) {
  database.run("UPDATE library_protocols SET archived = ? WHERE id = ?", archived, id);
}

Json describe_library_protocol(Database& database, LibraryPlace place) {
  const std::string sql = fmt::format(
      "SELECT {}, text, attachments AS 'attachments:json' FROM library_protocols JOIN library_versions ON protocol_id "
      "= id WHERE id = ?1 AND version = coalesce(nullif(?2, 0), latest_version)",
      kLibraryColumns);
  Json found = database.query(sql, place.id, place.version).to_json();
  return found.empty() ? Json() : std::move(found[0]);
}

std::vector<std::string> missing_examples(Database& database) {
  std::vector<std::string> names = stems_of(embedded_examples());
  std::erase_if(names, [&](const std::string& name) {
    return !name.starts_with("protocols/") ||
           database.integer("SELECT count(*) FROM library_protocols WHERE example = ?", name) > 0;
  });
  return names;
}

void add_example(Database& database, const std::string& name, double utc_s) {
  const LibraryRow row(
      {std::string(find_by_stem(embedded_examples(), name)->content), "cellbench", utc_s, "Shipped example"});
  database.run("UPDATE library_protocols SET example = ? WHERE id = ?", name, add_library_protocol(database, row));
}

std::string add_attachment(Database& database, const std::string& content, double utc_s) {
  std::string digest = digest_of(content);
  database.run("DELETE FROM attachments WHERE NOT is_held AND uploaded_utc_s < ?", utc_s - kUnheldAttachmentS);
  database.run("INSERT INTO attachments VALUES (?1, ?2, 0, ?3) ON CONFLICT (digest) DO UPDATE SET uploaded_utc_s = ?2",
               digest, utc_s, content);
  return digest;
}

std::optional<std::string> read_attachment(Database& database, const std::string& digest) {
  Rows row = database.query("SELECT content FROM attachments WHERE digest = ?", digest);
  return row.next() ? std::optional(row.text(0)) : std::nullopt;
}

void record_origin(Database& database, int64_t run_id, LibraryPlace origin) {
  database.run(
      "INSERT INTO run_origins SELECT ?, protocol_id, version, name, saved_utc_s FROM library_versions WHERE "
      "protocol_id = ? AND version = ?",
      run_id, origin.id, origin.version);
}

Json describe_origin(Database& database, int64_t run_id) {
  Rows rows = database.query(
      "SELECT (SELECT protocol_id FROM library_versions WHERE (protocol_id, version, saved_utc_s) = (o.library_number, "
      "o.version, o.saved_utc_s)) AS id, version, name FROM run_origins AS o WHERE run_id = ?",
      run_id);
  const Json found = rows.to_json();
  return found.empty() ? Json() : found[0];
}

}  // namespace cellbench
