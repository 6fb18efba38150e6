#include "daemon/http/run_request.h"

#include <fmt/format.h>

#include <thread>

#include "core/text.h"
#include "daemon/http/protocol_choice.h"
#include "protocols/import/import.h"

namespace cellbench {
namespace {

/// The instrument's ratings come with the first connection, which just after a start may still be under way.
void wait_for_ratings(Channel* channel) {
  for (int tries = 0; channel != nullptr && tries < 40; ++tries) {
    const ChannelStatus status = channel->status();
    if (status.ever_connected || !status.link_error.empty()) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

}  // namespace

Node protocol_from(const Node& node) {
  return to_native_protocol(node.is_text() ? parse_document(node.text, "the protocol") : node);
}

RunRequest read_run_request(Bench& bench, const Node& body) {
  Fields fields(body);
  RunRequest request{.channel = fields.required("channel").as_text()};
  ProtocolChoice(bench, fields).apply_to(request);
  if (const Node* id = fields.optional("cell_id")) {
    request.cell_id = trim(id->as_text());
    request.environment.cell = registered_cell(bench, *id);
    const Node* type = fields.optional("cell");
    if (type != nullptr && cell_type_from(*type).name != request.environment.cell.name) {
      type->fail(fmt::format("the cell \"{}\" is registered as {}", request.cell_id, request.environment.cell.name));
    }
  } else {
    request.environment.cell = cell_type_from(fields.required("cell"));
  }
  if (const Node* parameters = fields.optional("parameters")) {
    parameters->as_members();
    request.environment.parameters = *parameters;
  }
  request.name = fields.text("name");
  if (const Node* start = fields.optional("start_at")) {
    const std::optional<double> utc_s = start->is_number() ? start->number : parse_utc(start->as_text());
    if (!utc_s || *utc_s < 0 || *utc_s > 1e11)
      start->fail("this is not a time with its zone", "Write, for example, 2027-03-01T08:00:00Z.");
    request.start_at_utc_s = *utc_s;
  }
  fields.finish();
  wait_for_ratings(bench.rack().find(request.channel));
  return request;
}

}  // namespace cellbench
