// Signing in and out.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/access/secrets.h"
#include "daemon/http/account_fields.h"
#include "daemon/http/api.h"
#include "daemon/http/auth.h"

namespace cellbench {
namespace {

Json describe_session(const Caller& who) {
  if (who.role == Role::anyone) return {{"identity", nullptr}};
  return {
      {"identity", {{"name", who.name}, {"role", name_of(who.role)}, {"kind", who.user_id != 0 ? "user" : "token"}}}};
}

void count_attempt(Auth& auth, const Call& call, const std::string& name) {
  const auto wait_s =
      static_cast<long>(std::ceil(auth.throttle.attempt(name, call.request.address, SystemClock().monotonic_s())));
  if (wait_s > 0) throw HttpError{429, fmt::format("too many failed attempts: try again in {} s", wait_s), wait_s};
}

[[noreturn]] void turn_away(Auth& auth, const Call& call, const std::string& why) {
  // Without the name that was given, which may be a password in the wrong field.
  auth.audit.add({"", call.request.address, "POST /login", "", 401, why});
  throw HttpError{401, why};
}

Caller authenticate(Auth& auth, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  if (const Node* token = fields.optional("token")) {
    fields.finish();
    // A token cannot be guessed, so a right one always works: nobody can lock its holder out.
    if (const std::optional<Caller> caller = auth.accounts.with_token(token->as_text())) return *caller;
    count_attempt(auth, call, "");
    turn_away(auth, call, "that token is wrong, revoked or expired");
  }
  if (body.children.empty()) {
    Auth::require(call.request, call.who, Role::viewer);
    return call.who;
  }
  const std::string name = fields.required("name").as_text();
  const std::string password = fields.required("password").as_text();
  fields.finish();
  count_attempt(auth, call, name);
  const std::optional<Caller> caller = auth.accounts.with_password(name, password);
  if (!caller) turn_away(auth, call, "the name or the password is wrong");
  auth.throttle.succeeded(name, call.request.address);
  return *caller;
}

Response sign_in(Auth& auth, const Call& call) {
  const Caller caller = authenticate(auth, call);
  auth.audit.add({caller.name, call.request.address, "POST /login", "", 200, "Signed in"});
  return {.body = to_text(describe_session(caller)), .headers = {{"Set-Cookie", auth.sign_in(call.request, caller)}}};
}

Response sign_out(Auth& auth, const Call& call) {
  auth.audit.add({call.who.name, call.request.address, "POST /logout", "", 200, "Signed out"});
  return {.body = "{}", .headers = {{"Set-Cookie", auth.sign_out(call.request)}}};
}

Response change_password(Auth& auth, const Call& call) {
  if (call.who.user_id == 0) throw HttpError{409, "a token has no password"};
  const Node body = call.body();
  Fields fields(body);
  const Node& current = fields.required("current");
  const std::string& password = new_password_from(fields.required("password"));
  fields.finish();
  count_attempt(auth, call, call.who.name);
  if (!auth.accounts.with_password(call.who.name, current.as_text())) current.fail("that is not your password");
  auth.throttle.succeeded(call.who.name, call.request.address);
  const std::string hash = hash_password(password);
  auth.accounts.change([&](Database& database) {
    database.run("UPDATE users SET password_hash = ? WHERE id = ?", hash, call.who.user_id);
  });
  auth.audit.add({call.who.name, call.request.address, "POST /session/password", "", 200, "Changed their password"});
  const std::string cookie = auth.sign_in(call.request, auth.accounts.user(call.who.user_id).value());
  return {.body = to_text({{"ended_sessions", auth.sessions.end_all(call.who.credential)}}),
          .headers = {{"Set-Cookie", cookie}}};
}

}  // namespace

void add_session_routes(Api& api) {
  const auto auth = std::ref(api.auth);
  api.add("POST /login", Role::anyone, std::bind_front(sign_in, auth), HttpLane::password);
  api.add("POST /logout", Role::viewer, std::bind_front(sign_out, auth), HttpLane::steering);
  api.add("POST /session/password", Role::viewer, std::bind_front(change_password, auth), HttpLane::password);
  api.add(
      "GET /session", Role::anyone, [](const Call& call) { return json_response(describe_session(call.who)); },
      HttpLane::open);
}

}  // namespace cellbench
