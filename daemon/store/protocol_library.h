// The library of protocols, the files attached to them, and which version each run started from.
#pragma once

#include <optional>

#include "daemon/store/database.h"
#include "daemon/store/library_place.h"

namespace cellbench {

/// What a list says of a protocol, from library_protocols joined with library_versions.
inline constexpr const char* kLibraryColumns =
    "id, version, name, description, author, saved_utc_s, note, latest_version, archived AS 'archived:bool', "
    "example IS NOT NULL AS 'is_example:bool'";

struct LibraryDraft {
  std::string text;
  std::string author;
  double utc_s = 0;
  std::string note;
  std::map<std::string, std::string> attachments;  ///< Digests by name.
};

/// A draft in the form that is stored.
struct LibraryRow {
  /// Throws InputError if the text cannot be read as a protocol. Whether it suits a cell is not asked.
  explicit LibraryRow(LibraryDraft from);

  LibraryDraft draft;
  std::string name;
  std::string description;
};

/// Returns its id.
int64_t add_library_protocol(Database& database, const LibraryRow& row);
void add_library_version(Database& database, int64_t id, const LibraryRow& row);
void set_archived(Database& database, int64_t id, bool archived);

/// With its text and attachments; null if there is none. Version zero is the newest.
nlohmann::json describe_library_protocol(Database& database, LibraryPlace place);

/// The shipped examples that the library has never had. One that was changed or archived is not among them.
std::vector<std::string> missing_examples(Database& database);
void add_example(Database& database, const std::string& name, double utc_s);

/// Returns its digest. It also drops old ones that no version holds.
std::string add_attachment(Database& database, const std::string& content, double utc_s);
std::optional<std::string> read_attachment(Database& database, const std::string& digest);

/// Does nothing if `origin` is none.
void record_origin(Database& database, int64_t run_id, LibraryPlace origin);
/// Null if the run was given its protocol directly.
nlohmann::json describe_origin(Database& database, int64_t run_id);

}  // namespace cellbench
