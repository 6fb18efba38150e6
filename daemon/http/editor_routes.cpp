// What an editor of protocols needs: a quick check, import, and files to attach.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/dry_run.h"
#include "daemon/http/protocol_choice.h"
#include "formats/text_file.h"
#include "formats/trace_file.h"
#include "protocols/declared_parameters.h"
#include "protocols/import/import.h"

namespace cellbench {
namespace {

constexpr uint64_t kMaxUnpackedBytes = uint64_t{64} << 20U;

ChannelAbilities abilities_for(Bench& bench, const Node* name) {
  static const ChannelAbilities simulated = abilities_of(single_channel_rack(1, 1)).front().second;
  if (name == nullptr) return simulated;
  const Channel* channel = bench.rack().find(name->as_text());
  if (channel == nullptr) name->fail(fmt::format("there is no channel \"{}\"", name->text));
  return channel->abilities();
}

Json describe_parameters(const RunRequest& request) {
  Json list = Json::array();
  for (const DeclaredParameter& parameter : declared_parameters(request.protocol, request.environment)) {
    list.push_back({{"name", parameter.name},
                    {"description", parameter.description},
                    {"default", Json::parse(parameter.standard.dump())},
                    {"min", Json::parse(parameter.min.dump())},
                    {"max", Json::parse(parameter.max.dump())},
                    {"value", parameter.value.value},
                    {"unit", parameter.value.unit}});
  }
  return list;
}

Json describe(std::vector<Problem> problems) {
  return problems.empty() ? Json::array() : describe_problems(InputError(std::move(problems)));
}

Response check(Bench& bench, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const ProtocolChoice choice(bench, fields);
  RunRequest request;
  Environment& environment = request.environment;
  const Node* cell_id = fields.optional("cell_id");
  environment.cell = cell_id != nullptr ? registered_cell(bench, *cell_id) : cell_type_from(fields.required("cell"));
  environment.channel = abilities_for(bench, fields.optional("channel"));
  if (const Node* parameters = fields.optional("parameters")) {
    parameters->as_members();
    environment.parameters = *parameters;
  }
  fields.finish();

  Problems problems;
  std::vector<Problem> warnings;
  const bool ok = problems.attempt([&] {
    choice.apply_to(request);
    warnings = compile_protocol(request.protocol, environment)->warnings;
  });
  return json_response({{"ok", ok},
                        {"problems", describe(problems.list())},
                        {"warnings", describe(warnings)},
                        {"parameters", describe_parameters(request)}});
}

Response import_protocol(const Call& call) {
  static constexpr const char* kFormats[] = {"cellbench", "PyBaMM", "unicycler"};
  if (call.query.contains("name")) check_attachment_name(call.parameter("name"));
  const std::string name = call.query.contains("name") ? call.text("name") : "upload";
  std::vector<std::string> warnings;
  std::string text = decode_text(call.request.body, name, &warnings);
  const Node document = parse_document(text, name);
  const ProtocolFormat format = protocol_format(document);
  if (format != ProtocolFormat::native) {
    text = protocol_text(to_native_protocol(document, &warnings));
  } else if (document.find("steps") == nullptr) {
    document.fail("this is not a protocol: it has no \"steps\"",
                  "Import a cellbench protocol, a PyBaMM experiment or a unicycler method.");
  }
  return json_response({{"format", kFormats[static_cast<int>(format)]}, {"text", text}, {"warnings", warnings}});
}

/// JSON stays as it was written, so that a problem in it has its line. Anything else is a table with a trace.
std::string attachable_text(const std::string& name, const std::string& bytes, std::vector<std::string>& warnings) {
  std::string text;
  std::vector<std::string> assumed;
  Problems problems;
  const bool is_document = problems.attempt([&] {
    text = decode_text(bytes, name, &assumed);
    parse_document(text, name).as_members();
  });
  if (is_document) {
    warnings = std::move(assumed);
    return text;
  }
  if (lower(name).ends_with(".json") || lower(name).ends_with(".jsonc") || trim(text).starts_with('{'))
    problems.throw_if_any();
  text = trace_as_json(read_trace_file({name, bytes, kMaxUnpackedBytes}, &warnings));
  parse_document(text, name);  // For its limits of size.
  return text;
}

Response attach(Bench& bench, const Call& call) {
  check_attachment_name(call.parameter("name"));
  const std::string name = call.text("name");
  std::vector<std::string> warnings;
  const std::string content = attachable_text(name, call.request.body, warnings);
  std::string digest;
  bench.store().write([&](Database& database) { digest = add_attachment(database, content, bench.clock().utc_s()); });
  Response response = json_response({{"name", name}, {"digest", digest}, {"warnings", warnings}}, 201);
  response.audit = fmt::format("Stored the file \"{}\" for protocols", name);
  return response;
}

Response send_attachment(Store& store, const Call& call) {
  std::optional<std::string> content =
      store.read([&](Database& database) { return read_attachment(database, call.argument); });
  if (!content) throw HttpError{404, "no file with this digest is stored"};
  return {.content_type = "text/plain; charset=utf-8", .body = std::move(*content)};
}

}  // namespace

void add_editor_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("POST /protocols/check", Role::viewer, [&](const Call& call) { return check(bench, call); });
  api.add("POST /protocols/import", Role::viewer, import_protocol);
  api.add("POST /attachments", Role::operator_, [&](const Call& call) { return attach(bench, call); });
  api.add("GET /attachments/{digest}", Role::viewer,
          [&](const Call& call) { return send_attachment(bench.store(), call); });
}

}  // namespace cellbench
