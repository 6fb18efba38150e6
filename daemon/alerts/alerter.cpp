#include "daemon/alerts/alerter.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/alerts/transfer.h"

namespace cellbench {

Alerter::Alerter(std::string target, AlertBoard& board, std::string rack_name, Store& store, Journal& journal,
                 const Clock& clock, const std::atomic<bool>& stopping)
    : target_(std::move(target)),
      board_(board),
      rack_name_(std::move(rack_name)),
      store_(store),
      journal_(journal),
      clock_(clock),
      stopping_(stopping) {}

std::string Alerter::deliver(Json alarm) const {
  const std::string source = alarm.at("source");
  const std::string headline = fmt::format("{}{}{}", rack_name_, source.empty() ? "" : " ", source);
  const std::string text = fmt::format("{}: {}", headline, alarm.at("message").get<std::string>());
  const double utc_s = alarm.at("utc_s");
  alarm["rack"] = rack_name_;
  alarm["text"] = text;
  const AlertSettings settings = board_.settings();
  if (target_ == "webhook") return send_http({settings.webhook_url, to_text(alarm)}, &stopping_).error;
  const std::string subject = fmt::format("[cellbench] {}: {}", headline, alarm.at("kind").get<std::string>());
  const std::string run = alarm.value("run_id", 0) != 0 ? fmt::format("Run {}\n", alarm["run_id"].get<int64_t>()) : "";
  return send_mail(settings, subject, fmt::format("{}\n\n{}\n{}", text, format_utc(utc_s), run), utc_s, &stopping_)
      .error;
}

bool Alerter::send_next(std::string& error) {
  if (const std::optional<Journal::Alarm> stuck = journal_.stuck_alarm_after(sent_from_memory_)) {
    const Event& event = stuck->logged.event;
    error = deliver({{"id", nullptr},
                     {"run_id", stuck->run_id},
                     {"source", stuck->source},
                     {"utc_s", stuck->logged.utc_s},
                     {"kind", event.kind},
                     {"message", event.message}});
    if (error.empty()) sent_from_memory_ = stuck->sequence;
    return true;
  }
  const Json waiting = store_.read([&](Database& database) {
    return database
        .query(
            "SELECT events.id, run_id, source, utc_s, kind, message FROM alert_outbox JOIN events ON "
            "events.id = event_id WHERE target = ? AND event_id > ? ORDER BY event_id LIMIT 1",
            target_, sent_up_to_)
        .to_json();
  });
  if (waiting.empty()) return false;
  error = deliver(waiting[0]);
  if (!error.empty()) return true;
  sent_up_to_ = waiting[0].at("id");
  store_.write([&](Database& database) {
    database.run("DELETE FROM alert_outbox WHERE target = ? AND event_id <= ?", target_, sent_up_to_);
  });
  return true;
}

double Alerter::tick(double now_s) {
  std::string error;
  try {
    if (!send_next(error)) return now_s + 0.5;
  } catch (const std::exception&) {
    // The store's trouble is reported by the next tick.
    return now_s + 1;
  }
  board_.note_attempt(target_, error, clock_.utc_s());
  if (!error.empty() && !failing_ && !stopping_) {
    journal_.log({"alert_failed", fmt::format("an alert could not be sent by {}: {}. Still trying", target_, error),
                  Severity::warning});
  }
  failing_ = !error.empty();
  if (!failing_) {
    backoff_.succeeded();
    return now_s;
  }
  backoff_.failed(clock_.monotonic_s());
  return backoff_.next_s();
}

double Heartbeat::tick(double now_s) {
  if (is_healthy_()) send_http({settings_.heartbeat_url}, &stopping_);
  return now_s + settings_.heartbeat_period_s;
}

}  // namespace cellbench
