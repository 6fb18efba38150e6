// Where alarms go.
#include "core/json.h"
#include "core/text.h"
#include "daemon/alerts/board.h"
#include "daemon/http/api.h"

namespace cellbench {
namespace {

Response set_recipients(AlertBoard& alerts, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const Node* list = fields.optional("recipients");
  fields.finish();
  if (body.children.empty()) body.fail("give \"recipients\": a list, or null for the rack file's");
  if (alerts.settings().mail_server.empty())
    throw HttpError{409, "the rack file names no mail server under \"alerts\""};
  alerts.set_recipients(list != nullptr ? std::optional(read_recipients(*list)) : std::nullopt);
  Response response = json_response(alerts.describe());
  response.audit = "Alarms are mailed to " + join(alerts.settings().mail_to);
  return response;
}

Response raise_test_alarm(Bench& bench, const Call& call) {
  const std::string message = call.who.label() + " is testing the alerts; nothing is wrong";
  await([&](const Bench::Done& done) {
    bench.journal().submit({.events = {{{"alert_test", message, Severity::alarm}, bench.clock().utc_s()}},
                            .urgent = true,
                            .on_commit = {[done] { done({}); }}});
  });
  return json_response({{"message", message}});
}

}  // namespace

void add_alert_routes(Api& api) {
  AlertBoard& alerts = *api.options.alerts;
  api.add("GET /alerts", Role::admin, [&alerts](const Call&) { return json_response(alerts.describe()); });
  api.add("PUT /alerts/recipients", Role::admin, std::bind_front(set_recipients, std::ref(alerts)));
  api.add("POST /alerts/test", Role::admin, std::bind_front(raise_test_alarm, std::ref(api.bench)));
}

}  // namespace cellbench
