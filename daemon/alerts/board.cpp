#include "daemon/alerts/board.h"

#include "core/json.h"
#include "daemon/store/runs.h"

namespace cellbench {
namespace {

constexpr const char* kKey = "alerts/recipients";

/// A URL's user, path and query may all be secrets.
std::string host_of(const std::string& url) {
  const size_t start = url.find("://") + 3;
  const std::string authority = url.substr(start, url.find_first_of("/?#", start) - start);
  return authority.substr(authority.rfind('@') + 1);
}

}  // namespace

AlertBoard::AlertBoard(AlertSettings from_rack, Store& store) : from_rack_(std::move(from_rack)), store_(store) {
  const std::string saved = store_.read([](Database& database) { return saved_state(database, kKey); });
  if (!saved.empty()) recipients_ = Json::parse(saved).get<std::vector<std::string>>();
}

AlertSettings AlertBoard::settings() const {
  AlertSettings settings = from_rack_;
  const std::lock_guard lock(mutex_);
  settings.mail_to = recipients_.value_or(from_rack_.mail_to);
  return settings;
}

void AlertBoard::set_recipients(const std::optional<std::vector<std::string>>& recipients) {
  const std::lock_guard one_at_a_time(change_mutex_);
  store_.write([&](Database& database) {
    if (recipients) return save_state(database, kKey, to_text(*recipients));
    database.run("DELETE FROM saved_states WHERE key = ?", kKey);
  });
  const std::lock_guard lock(mutex_);
  recipients_ = recipients;
}

void AlertBoard::note_attempt(const std::string& target, const std::string& error, double utc_s) {
  const std::lock_guard lock(mutex_);
  attempts_[target].error = error;
  if (error.empty()) attempts_[target].last_sent_utc_s = utc_s;
}

Json AlertBoard::describe() const {
  Json result = {{"targets", Json::array()}, {"recipients", settings().mail_to}, {"heartbeat", nullptr}};
  std::unique_lock lock(mutex_);
  result["recipients_from_rack"] = !recipients_;
  std::map<std::string, Attempts> attempts = attempts_;
  lock.unlock();
  for (const std::string& target : from_rack_.targets()) {
    const int64_t waiting = store_.read([&](Database& database) {
      return database.integer("SELECT count(*) FROM alert_outbox WHERE target = ?", target);
    });
    result["targets"].push_back(
        {{"name", target},
         {"server", host_of(target == "email" ? from_rack_.mail_server : from_rack_.webhook_url)},
         {"waiting", waiting},
         {"error", attempts[target].error},
         {"last_sent_utc_s", attempts[target].last_sent_utc_s.value_or(kUnknown)}});
  }
  if (!from_rack_.heartbeat_url.empty())
    result["heartbeat"] = {{"server", host_of(from_rack_.heartbeat_url)}, {"period_s", from_rack_.heartbeat_period_s}};
  return result;
}

}  // namespace cellbench
