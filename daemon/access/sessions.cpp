#include "daemon/access/sessions.h"

#include <future>

#include "daemon/access/secrets.h"

namespace cellbench {
namespace {

constexpr std::chrono::seconds kLongestWaitForDisk{2};

}  // namespace

Sessions::Sessions(Store& store, Journal& journal) : journal_(journal) {
  store.read([this](Database& database) {
    for (Rows row = database.query("SELECT digest, credential, expires_utc_s FROM sessions"); row.next();)
      entries_[row.text(0)] = {row.text(1), row.real(2)};
  });
}

size_t Sessions::sweep(const std::function<bool(const std::string&, const Entry&)>& ends,
                       std::function<void(Database&)> also) {
  const double utc_s = SystemClock().utc_s();
  std::vector<std::string> ended;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [digest, entry] : entries_) {
      if (entry.expires_utc_s <= utc_s || ends(digest, entry)) ended.push_back(digest);
    }
    for (const std::string& digest : ended) entries_.erase(digest);
  }
  if (ended.empty() && !also) return 0;
  const auto committed = std::make_shared<std::promise<void>>();
  const std::future<void> on_disk = committed->get_future();
  journal_.submit({.also_write =
                       [ended, also = std::move(also)](Database& database) {
                         for (const std::string& digest : ended)
                           database.run("DELETE FROM sessions WHERE digest = ?", digest);
                         if (also) also(database);
                       },
                   .urgent = true,
                   .on_commit = {[committed] { committed->set_value(); }}});
  on_disk.wait_for(kLongestWaitForDisk);
  return ended.size();
}

std::string Sessions::open(const Caller& caller) {
  std::string secret = new_secret();
  const std::string digest = digest_of(secret);
  const double utc_s = SystemClock().utc_s();
  const Entry entry{caller.credential, utc_s + kLifeS};
  std::map<double, std::string> by_age;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [other_digest, other] : entries_) {
      if (other.credential == caller.credential) by_age[other.expires_utc_s] = other_digest;
    }
    entries_[digest] = entry;
  }
  sweep([&](const std::string& other,
            const Entry&) { return by_age.size() >= kMostEach && other == by_age.begin()->second; },
        [digest, entry, utc_s, user_id = caller.user_id](Database& database) {
          database.run("INSERT INTO sessions VALUES (?,?,?)", digest, entry.credential, entry.expires_utc_s);
          database.run("UPDATE users SET last_sign_in_utc_s = ? WHERE id = ?", utc_s, user_id);
        });
  return secret;
}

std::string Sessions::credential_of(const std::string& secret) const {
  const std::string digest = digest_of(secret);
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(digest);
  return found != entries_.end() && found->second.expires_utc_s > SystemClock().utc_s() ? found->second.credential : "";
}

void Sessions::end(const std::string& secret) {
  sweep([wanted = digest_of(secret)](const std::string& digest, const Entry&) { return digest == wanted; });
}

size_t Sessions::end_all(const std::string& credential) {
  return sweep([&](const std::string&, const Entry& entry) { return entry.credential == credential; });
}

}  // namespace cellbench
