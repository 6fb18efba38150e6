#include "daemon/http/protocol_choice.h"

#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/run_request.h"

namespace cellbench {
namespace {

constexpr size_t kMaxAttachments = 32;
constexpr size_t kMaxAttachedBytes = 2 * kMaxDocumentBytes;
constexpr long kLargestId = 1'000'000'000'000;

using Files = std::map<std::string, std::string>;

Files contents_of(Database& database, const Files& digests) {
  Files files;
  size_t bytes = 0;
  for (const auto& [name, digest] : digests) {
    std::optional<std::string> content = read_attachment(database, digest);
    if (!content) throw InputError({name}, "this file is not stored", "Attach it again.");
    bytes += content->size();
    if (bytes > kMaxAttachedBytes)
      throw InputError({name}, fmt::format("the attached files hold more than {} MiB", kMaxAttachedBytes >> 20U));
    files[name] = std::move(*content);
  }
  return files;
}

std::string base_name(const std::string& path) { return lower(path.substr(path.find_last_of("/\\") + 1)); }

/// A protocol from somebody's disk names its files with their folders, which a browser's upload leaves out.
Node load_by_base_name(const Files& files, const std::string& wanted, const Place& place) {
  std::vector<std::string> names;
  for (const auto& [name, content] : files) {
    if (lower(name) == base_name(wanted)) return parse_document(content, name);
    names.push_back(name);
  }
  throw InputError(place,
                   fmt::format("\"{}\" is not built in or attached, and files on the server cannot be named", wanted),
                   "Attach it, or put its content in the protocol, under \"files\"." +
                       (names.empty() ? "" : " Attached so far: " + join(names) + "."));
}

}  // namespace

void check_attachment_name(const Node& name) {
  if (trim(name.as_text()).empty() || name.text.size() > kMaxFileNameBytes)
    name.fail(fmt::format("a file's name has 1 to {} bytes", kMaxFileNameBytes));
}

Files read_attachment_list(const Node* list) {
  Files digests;
  if (list == nullptr) return digests;
  if (list->as_list().size() > kMaxAttachments)
    list->fail(fmt::format("a protocol has at most {} files", kMaxAttachments));
  std::set<std::string> names;
  for (const Node& item : list->children) {
    Fields fields(item);
    const Node& name = fields.required("name");
    check_attachment_name(name);
    if (!names.insert(lower(name.text)).second) name.fail(fmt::format("\"{}\" is attached twice", name.text));
    digests[name.text] = fields.required("digest").as_text();
    fields.finish();
  }
  return digests;
}

ProtocolChoice::ProtocolChoice(Bench& bench, Fields& fields) {
  const Node* id = fields.optional("protocol_id");
  const Node* version = fields.optional("protocol_version");
  const Node* attachments = fields.optional("attachments");
  Files digests;
  if (id == nullptr) {
    protocol = fields.required("protocol");
    if (version != nullptr) version->fail("this goes with \"protocol_id\"");
    digests = read_attachment_list(attachments);
  } else {
    if (fields.optional("protocol") != nullptr || attachments != nullptr)
      id->fail("a library protocol has its own text and files", "Leave out \"protocol\" and \"attachments\".");
    origin = {id->as_integer(1, kLargestId), version != nullptr ? version->as_integer(1, kLargestId) : 0};
    const Json found =
        bench.store().read([&](Database& database) { return describe_library_protocol(database, origin); });
    if (found.is_null()) {
      id->fail(fmt::format("the library has no protocol {}{}", origin.id,
                           version != nullptr ? fmt::format(" with a version {}", origin.version) : ""));
    }
    if (found["archived"].get<bool>()) id->fail("this protocol is archived", "Bring it back from the archive first.");
    origin.version = found["version"];
    protocol = {.kind = Node::Kind::text, .text = found["text"]};
    for (const Json& file : found["attachments"]) digests[file["name"]] = file["digest"];
  }
  if (!digests.empty()) files = bench.store().read([&](Database& database) { return contents_of(database, digests); });
}

void ProtocolChoice::apply_to(RunRequest& request) const {
  request.protocol = protocol_from(protocol);
  request.origin = origin;
  request.environment.kept_files = files;
  request.environment.load_file = [attached = std::make_shared<const Files>(files)](const std::string& name, FileKind,
                                                                                    const Place& place) {
    return load_by_base_name(*attached, name, place);
  };
}

}  // namespace cellbench
