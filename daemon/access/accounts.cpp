#include "daemon/access/accounts.h"

#include "core/text.h"
#include "daemon/access/secrets.h"

namespace cellbench {
namespace {

constexpr double kNoteUseEveryS = 600;

}  // namespace

Accounts::Accounts(Store& store, Journal& journal)
    : store_(store), journal_(journal), admin_token_(read_or_make_token(store.folder() / kAdminTokenFile)) {
  entries_ = store_.read([this](Database& database) { return load(database); });
}

Accounts::Entries Accounts::load(Database& database) const {
  Entries entries;
  const auto add = [&](const Entry& entry) { entries[entry.caller.credential] = entry; };
  add({{kAdminTokenFile, Role::admin, 0, digest_of(admin_token_)}});
  for (Rows row = database.query("SELECT name, role, id, password_hash FROM users"); row.next();)
    add({{row.text(0), role_named(row.text(1)), row.integer(2), digest_of(row.text(3))}, row.text(3)});
  for (Rows row = database.query("SELECT name, role, digest, id, expires_utc_s FROM tokens"); row.next();)
    add({{row.text(0), role_named(row.text(1)), 0, row.text(2)}, "", row.integer(3), row.real(4)});
  return entries;
}

void Accounts::change(const std::function<void(Database&)>& work) {
  const std::lock_guard one_at_a_time(change_mutex_);
  Entries changed;
  store_.write([&](Database& database) {
    work(database);
    changed = load(database);
  });
  const std::lock_guard lock(mutex_);
  entries_ = std::move(changed);
}

std::optional<Caller> Accounts::with_credential(const std::string& credential) {
  const double utc_s = SystemClock().utc_s();
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(credential);
  if (found == entries_.end() || found->second.expires_utc_s <= utc_s) return std::nullopt;
  Entry& entry = found->second;
  if (entry.token_id != 0 && utc_s - entry.noted_use_utc_s >= kNoteUseEveryS) {
    entry.noted_use_utc_s = utc_s;
    journal_.submit({.also_write = [id = entry.token_id, utc_s](Database& database) {
      database.run("UPDATE tokens SET last_used_utc_s = ? WHERE id = ?", utc_s, id);
    }});
  }
  return entry.caller;
}

std::optional<Caller> Accounts::with_token(const std::string& secret) {
  const std::optional<Caller> caller = with_credential(digest_of(trim(secret)));
  // Or a password's hash, read from a backup, would pass for a token.
  return caller && caller->user_id == 0 ? caller : std::nullopt;
}

std::optional<Caller> Accounts::with_password(const std::string& name, const std::string& password) {
  Entry user;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [credential, entry] : entries_) {
      if (entry.caller.user_id != 0 && lower(entry.caller.name) == lower(trim(name))) user = entry;
    }
  }
  if (user.caller.user_id == 0) {
    hash_password(password);
    return std::nullopt;
  }
  if (!password_matches(user.password_hash, password)) return std::nullopt;
  return with_credential(user.caller.credential);
}

std::optional<Caller> Accounts::user(int64_t id) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [credential, entry] : entries_) {
    if (id != 0 && entry.caller.user_id == id) return entry.caller;
  }
  return std::nullopt;
}

}  // namespace cellbench
