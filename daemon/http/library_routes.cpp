// The library of protocols and their versions.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/protocol_choice.h"
#include "daemon/http/run_lookup.h"

namespace cellbench {
namespace {

constexpr size_t kMaxNoteBytes = 2000;
constexpr size_t kMaxSearchWords = 20;

Json existing_protocol(Database& database, const Call& call, int64_t version = 0) {
  Json protocol = describe_library_protocol(database, {call.id(), version});
  if (!protocol.is_null()) return protocol;
  throw HttpError{404, "the library has no protocol " + call.argument +
                           (version != 0 ? fmt::format(" with a version {}", version) : "")};
}

Response list_protocols(Store& store, const Call& call) {
  const std::vector<std::string> words = split_fields(call.text("search"), ' ');
  if (words.size() > kMaxSearchWords) call.parameter("search").fail(fmt::format("at most {} words", kMaxSearchWords));
  const std::string select =
      fmt::format("{} FROM library_protocols JOIN library_versions ON protocol_id = id AND version = latest_version",
                  kLibraryColumns);
  const std::string filter = fmt::format(
      "archived = {} AND NOT EXISTS (SELECT 1 FROM json_each(?1) AS word WHERE instr(lower(name || ' ' || text), "
      "lower(word.value)) = 0)",
      call.choice("archived", {"false", "true"}));
  return json_response(store.read([&](Database& database) {
    return list_rows(database, {"id", select.c_str()}, filter.c_str(), to_text(words), call.page());
  }));
}

Response list_of_protocol(Store& store, const Call& call, const Listing& listing) {
  return json_response(store.read([&](Database& database) {
    existing_protocol(database, call);
    return list_rows(database, listing, "protocol_id = ?1", std::to_string(call.id()), call.page(true));
  }));
}

LibraryRow read_draft(Bench& bench, const Call& call, Fields& fields) {
  LibraryDraft draft{fields.required("text").as_text(), call.who.name, bench.clock().utc_s(),
                     std::string(trim(fields.text("note"))), read_attachment_list(fields.optional("attachments"))};
  if (draft.note.size() > kMaxNoteBytes)
    fields.required("note").fail(fmt::format("a note has at most {} bytes", kMaxNoteBytes));
  fields.finish();
  return LibraryRow(std::move(draft));
}

Response saved(const Json& protocol) {
  Response response = created(protocol, "protocols");
  response.audit = fmt::format("Saved version {} of \"{}\"", protocol["version"].get<int64_t>(),
                               protocol["name"].get<std::string>());
  return response;
}

Response add_protocol(Bench& bench, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const LibraryRow row = read_draft(bench, call, fields);
  Json protocol;
  bench.store().write([&](Database& database) {
    protocol = describe_library_protocol(database, {add_library_protocol(database, row)});
  });
  return saved(protocol);
}

Response add_version(Bench& bench, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const int64_t based_on = fields.required("based_on").as_integer(1, 1'000'000'000);
  const LibraryRow row = read_draft(bench, call, fields);
  Json protocol;
  bench.store().write([&](Database& database) {
    const Json newest = existing_protocol(database, call);
    if (newest["archived"].get<bool>()) throw HttpError{409, "this protocol is archived: bring it back first"};
    if (newest["version"] != based_on) {
      throw HttpError{409, fmt::format("this is based on version {}, but {} has saved version {}", based_on,
                                       newest["author"].get<std::string>(), newest["version"].get<int64_t>())};
    }
    add_library_version(database, call.id(), row);
    protocol = existing_protocol(database, call);
  });
  return saved(protocol);
}

Response archive(Store& store, const Call& call, bool archived) {
  Json protocol;
  store.write([&](Database& database) {
    set_archived(database, call.id(), archived);
    protocol = existing_protocol(database, call);
  });
  Response response = json_response(protocol);
  response.audit =
      fmt::format("{} \"{}\"", archived ? "Archived" : "Brought back", protocol["name"].get<std::string>());
  return response;
}

void add_examples(Bench& bench) {
  try {
    if (bench.store().read(missing_examples).empty()) return;
    bench.store().write([&](Database& database) {
      for (const std::string& name : missing_examples(database)) add_example(database, name, bench.clock().utc_s());
    });
  } catch (const StoreError& error) {
    // A full disk must not keep the daemon from its runs. The next start tries again.
    bench.journal().log({"examples_not_stored", error.what(), Severity::warning});
  }
}

}  // namespace

void add_library_routes(Api& api) {
  static constexpr Listing kVersions = {"version", "version, name, author, saved_utc_s, note FROM library_versions"};
  static constexpr Listing kRuns = {
      "id",
      "id, runs.name AS name, channel, state, created_utc_s, version FROM run_origins JOIN library_versions USING "
      "(version, saved_utc_s) JOIN runs ON id = run_id AND protocol_id = library_number"};
  Bench& bench = api.bench;
  Store& store = bench.store();
  add_examples(bench);
  api.add("GET /protocols", Role::viewer, [&](const Call& call) { return list_protocols(store, call); });
  api.add("POST /protocols", Role::operator_, [&](const Call& call) { return add_protocol(bench, call); });
  api.add("GET /protocols/{id}", Role::viewer, [&](const Call& call) {
    const int64_t version = call.query.contains("version") ? call.parameter("version").as_integer(1, 1'000'000'000) : 0;
    return json_response(store.read([&](Database& database) { return existing_protocol(database, call, version); }));
  });
  api.add("GET /protocols/{id}/versions", Role::viewer,
          [&](const Call& call) { return list_of_protocol(store, call, kVersions); });
  api.add("POST /protocols/{id}/versions", Role::operator_, [&](const Call& call) { return add_version(bench, call); });
  api.add("GET /protocols/{id}/runs", Role::viewer,
          [&](const Call& call) { return list_of_protocol(store, call, kRuns); });
  api.add("GET /runs/{id}/origin", Role::viewer, [&](const Call& call) {
    const int64_t id = existing_run_id(bench, call);
    return json_response({{"origin", store.read([&](Database& database) { return describe_origin(database, id); })}});
  });
  api.add("POST /protocols/{id}/archive", Role::operator_,
          [&](const Call& call) { return archive(store, call, true); });
  api.add("POST /protocols/{id}/unarchive", Role::operator_,
          [&](const Call& call) { return archive(store, call, false); });
}

}  // namespace cellbench
