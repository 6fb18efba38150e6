// Users, tokens and the audit log.
#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/access/secrets.h"
#include "daemon/http/account_fields.h"
#include "daemon/http/api.h"
#include "daemon/http/auth.h"

namespace cellbench {
namespace {

constexpr size_t kLongestName = 64;
constexpr long kShortestPassword = 10;
constexpr long kLongestPassword = 1024;
constexpr int64_t kMostAccounts = 1000;

constexpr Listing kUsers = {"id", "id, name, role, created_utc_s, last_sign_in_utc_s FROM users"};
constexpr Listing kTokens = {"id",
                             "id, name, role, created_utc_s, created_by, expires_utc_s, last_used_utc_s FROM tokens"};
constexpr Listing kAudit = {"id", "id, utc_s, who, address, route, subject, status, detail FROM audit"};

std::string name_from(const Node& node) {
  std::string name(trim(node.as_text()));
  if (name.empty() || name.size() > kLongestName) node.fail(fmt::format("a name has 1 to {} bytes", kLongestName));
  if (std::ranges::any_of(name, [](unsigned char c) { return c < ' ' || c == 127; }))
    node.fail("a name has no control characters");
  return name;
}

std::string role_from(const Node& node) {
  const std::vector<std::string> roles = {name_of(Role::viewer), name_of(Role::operator_), name_of(Role::admin)};
  return roles[node.as_choice(roles)];
}

/// The audit log tells callers apart by their names.
void require_free(Database& database, const std::string& name) {
  int64_t count = 0;
  for (Rows row =
           database.query("SELECT name FROM users UNION SELECT name FROM tokens UNION SELECT ?", kAdminTokenFile);
       row.next(); ++count) {
    if (lower(row.text(0)) == lower(name))
      throw HttpError{409, fmt::format("there is a user or a token named \"{}\" already", row.text(0))};
  }
  if (count > kMostAccounts) throw HttpError{409, fmt::format("there are {} users and tokens already", kMostAccounts)};
}

Json existing(Database& database, const Listing& listing, int64_t id) {
  const Json found = list_rows(database, listing, "id = ?1", std::to_string(id), {});
  if (found.empty()) throw HttpError{404, &listing == &kUsers ? "there is no such user" : "there is no such token"};
  return found[0];
}

Response noted(Response response, const char* deed, const Json& account) {
  response.audit =
      fmt::format("{} \"{}\" ({})", deed, account["name"].get<std::string>(), account["role"].get<std::string>());
  return response;
}

Response add_user(Auth& auth, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const std::string name = name_from(fields.required("name"));
  const std::string role = role_from(fields.required("role"));
  const std::string& password = new_password_from(fields.required("password"));
  fields.finish();
  const std::string hash = hash_password(password);
  Json user;
  auth.accounts.change([&](Database& database) {
    require_free(database, name);
    database.run("INSERT INTO users VALUES (NULL,?,?,?,?,NULL)", name, role, hash, SystemClock().utc_s());
    user = existing(database, kUsers, database.integer("SELECT last_insert_rowid()"));
  });
  return noted(json_response(user, 201), "Added the user", user);
}

Response change_user(Auth& auth, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const Node* role = fields.optional("role");
  const Node* password = fields.optional("password");
  fields.finish();
  if (role == nullptr && password == nullptr) body.fail("give \"role\", \"password\" or both");
  if (role != nullptr && call.id() == call.who.user_id && role_from(*role) != name_of(call.who.role))
    throw HttpError{409, "nobody can change their own role; another admin can"};
  const std::string hash = password != nullptr ? hash_password(new_password_from(*password)) : "";
  Json user;
  auth.accounts.change([&](Database& database) {
    if (role != nullptr) database.run("UPDATE users SET role = ? WHERE id = ?", role_from(*role), call.id());
    if (password != nullptr) database.run("UPDATE users SET password_hash = ? WHERE id = ?", hash, call.id());
    user = existing(database, kUsers, call.id());
  });
  return noted(json_response(user), password != nullptr ? "Set the password of" : "Set the role of", user);
}

Response remove_user(Auth& auth, const Call& call) {
  Json user;
  auth.accounts.change([&](Database& database) {
    user = existing(database, kUsers, call.id());
    if (call.id() == call.who.user_id) throw HttpError{409, "nobody can remove themselves; another admin can"};
    database.run("DELETE FROM users WHERE id = ?", call.id());
  });
  return noted(json_response(user), "Removed the user", user);
}

Response add_token(Auth& auth, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const std::string name = name_from(fields.required("name"));
  const std::string role = role_from(fields.required("role"));
  const double life_s = 86400 * fields.number("expires_in_days", kUnknown, 1e-6, 36500);
  fields.finish();
  const std::string secret = new_secret();
  const double utc_s = SystemClock().utc_s();
  Json token;
  auth.accounts.change([&](Database& database) {
    require_free(database, name);
    database.run("INSERT INTO tokens VALUES (NULL,?,?,?,?,?,?,NULL)", name, role, digest_of(secret), utc_s,
                 call.who.name, utc_s + life_s);
    token = existing(database, kTokens, database.integer("SELECT last_insert_rowid()"));
  });
  token["secret"] = secret;
  return noted(json_response(token, 201), "Made the token", token);
}

Response revoke_token(Auth& auth, const Call& call) {
  Json token;
  auth.accounts.change([&](Database& database) {
    token = existing(database, kTokens, call.id());
    database.run("DELETE FROM tokens WHERE id = ?", call.id());
  });
  return noted(json_response(token), "Revoked the token", token);
}

}  // namespace

const std::string& new_password_from(const Node& node) {
  if (!node.is_text()) node.fail("a password is text");
  const auto characters = std::ranges::count_if(node.text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
  if (characters < kShortestPassword || characters > kLongestPassword)
    node.fail(fmt::format("a password has {} to {} characters", kShortestPassword, kLongestPassword));
  return node.text;
}

void add_account_routes(Api& api) {
  const auto auth = std::ref(api.auth);
  const auto listing = [&store = api.bench.store()](const Listing& rows, const char* filter, bool newest_first) {
    return [&store, &rows, filter, newest_first](const Call& call) {
      return json_response(store.read([&](Database& database) {
        return list_rows(database, rows, filter, call.text("who"), call.page(newest_first));
      }));
    };
  };
  api.add("GET /users", Role::admin, listing(kUsers, "?1 = ''", false));
  api.add("POST /users", Role::admin, std::bind_front(add_user, auth), HttpLane::password);
  api.add("PATCH /users/{id}", Role::admin, std::bind_front(change_user, auth), HttpLane::password);
  api.add("DELETE /users/{id}", Role::admin, std::bind_front(remove_user, auth), HttpLane::steering);
  api.add("GET /tokens", Role::admin, listing(kTokens, "?1 = ''", false));
  api.add("POST /tokens", Role::admin, std::bind_front(add_token, auth));
  api.add("DELETE /tokens/{id}", Role::admin, std::bind_front(revoke_token, auth), HttpLane::steering);
  api.add("GET /audit", Role::admin, listing(kAudit, "?1 = '' OR who = ?1 COLLATE NOCASE", true));
}

}  // namespace cellbench
