#include "daemon/http/start_key.h"

#include <fmt/format.h>

#include <condition_variable>

#include "core/json.h"
#include "daemon/access/secrets.h"
#include "daemon/store/runs.h"

namespace cellbench {
namespace {

constexpr size_t kLongestKey = 200;

struct KeysInUse {
  std::mutex mutex;
  std::condition_variable freed;
  std::set<std::string> keys;
};

KeysInUse& in_use() {
  static KeysInUse keys;
  return keys;
}

}  // namespace

StartKey::StartKey(const Call& call) : who_(call.who.name), key_(call.request.header("idempotency-key")) {
  if (key_.empty()) return;
  if (key_.size() > kLongestKey)
    throw InputError({"the Idempotency-Key header"}, fmt::format("it is longer than {} bytes", kLongestKey));
  // Spacing and the order of members may differ from one try to the next.
  request_digest_ = digest_of(to_text(Json::parse(call.body().dump())));
  std::unique_lock lock(in_use().mutex);
  in_use().freed.wait(lock, [this] { return in_use().keys.insert(key_).second; });
}

StartKey::~StartKey() {
  if (key_.empty()) return;
  const std::lock_guard lock(in_use().mutex);
  in_use().keys.erase(key_);
  in_use().freed.notify_all();
}

int64_t StartKey::earlier_run(Database& database) const {
  Rows row = database.query("SELECT started_run, request_digest FROM start_keys WHERE who = ? AND key = ?", who_, key_);
  if (!row.next()) return 0;
  const int64_t id = row.integer(0);
  if (row.text(1) != request_digest_)
    throw HttpError{422, fmt::format("this Idempotency-Key started run {}, from a different request", id)};
  if (!run_exists(database, id))
    throw HttpError{409, fmt::format("this Idempotency-Key started run {}, which has been deleted since", id)};
  return id;
}

void StartKey::remember(Database& database, int64_t run_id) const {
  if (!key_.empty()) database.run("INSERT INTO start_keys VALUES (?,?,?,?)", who_, key_, request_digest_, run_id);
}

}  // namespace cellbench
