// The rack's state and its log, as server-sent events.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/http/auth.h"
#include "daemon/http/rack_view.h"

namespace cellbench {
namespace {

constexpr double kFramePeriodS = 1;
/// However much happens.
constexpr double kShortestFramePeriodS = 0.25;
constexpr double kLookPeriodS = 0.05;
constexpr int64_t kEventsAtOnce = 200;

int64_t newest_event(Store& store) {
  return store.read([](Database& database) { return database.integer("SELECT max(id) FROM events"); });
}

std::string frame_text(const Api& api, const Json& channels) {
  return fmt::format("event: rack\ndata: {{\"status\":{},\"channels\":{},\"chambers\":{},\"devices\":{}}}\n\n",
                     to_text(describe_status(api)), to_text(channels), to_text(describe_chambers(api.bench)),
                     to_text(describe_devices(api.bench)));
}

/// Says when a frame is due, and keeps the whole rack's, which is made once for all viewers. Only for the one thread
/// that feeds them.
class FrameClock {
 public:
  explicit FrameClock(const Api& api) : api_(api) {}

  /// Goes up by one with each frame.
  int64_t advance(int64_t newest_event_id) {
    const double now_s = SystemClock().monotonic_s();
    if (now_s - made_s_ >= (newest_event_id > event_id_ ? kShortestFramePeriodS : kFramePeriodS)) {
      made_s_ = now_s;
      event_id_ = std::max(event_id_, newest_event_id);
      text_.clear();
      ++number_;
    }
    return number_;
  }

  /// One look at the database serves all viewers.
  bool has_events_after(int64_t event_id) {
    const double now_s = SystemClock().monotonic_s();
    if (now_s - looked_s_ >= kLookPeriodS) {
      looked_s_ = now_s;
      stored_event_id_ = newest_event(api_.bench.store());
    }
    return stored_event_id_ > event_id;
  }

  const std::string& whole_rack() {
    if (text_.empty()) text_ = frame_text(api_, describe_channels(api_.bench));
    return text_;
  }

 private:
  const Api& api_;
  int64_t number_ = 0;
  int64_t event_id_ = 0;
  int64_t stored_event_id_ = 0;
  double made_s_ = -kUnlimited;
  double looked_s_ = -kUnlimited;
  std::string text_;
};

/// Asked for more only when the last piece has been sent, so a slow viewer skips frames and costs no memory.
struct Viewer {
  const Api& api;
  std::shared_ptr<FrameClock> frames;
  Request request;
  const Channel* channel;
  int64_t event_id;
  int64_t frame_number = -1;

  bool operator()(std::string& out) {
    if (api.auth.identify(request).role < Role::viewer) return false;
    if (frame_number < 0) out += fmt::format("retry: 1000\nid: {}\n\n", event_id);
    add_events(out);
    if (const int64_t number = frames->advance(event_id); std::exchange(frame_number, number) != number) {
      out += channel == nullptr ? frames->whole_rack()
                                : frame_text(api, Json::array({describe_channel(api.bench, channel->status())}));
    }
    return true;
  }

  void add_events(std::string& out) {
    Json events;
    try {
      if (!frames->has_events_after(event_id)) return;
      events = api.bench.store().read([&](Database& database) {
        return list_all_events(database, {event_id, kEventsAtOnce});
      });
    } catch (const StoreError&) {
      // The frames say that storage has failed, and must go on.
    }
    for (const Json& event : events) {
      event_id = event["id"];
      const std::string source = event["source"];
      if (channel == nullptr || source.empty() || source == channel->name())
        out += fmt::format("event: event\nid: {}\ndata: {}\n\n", event_id, to_text(event));
    }
  }
};

Response watch(const Api& api, const std::shared_ptr<FrameClock>& frames, const Call& call) {
  const Node last{
      .kind = Node::Kind::text, .place = {"the Last-Event-ID header"}, .text = call.request.header("last-event-id")};
  const double after = last.text.empty() ? call.number("after", 1e15, 0, 1e15) : last.as_number(0, 1e15);
  const Channel* channel =
      call.query.contains("channel") ? &existing_channel(api.bench, call.text("channel")) : nullptr;
  // An id from the future is one from before a backup was restored.
  const int64_t event_id = std::min(static_cast<int64_t>(after), newest_event(api.bench.store()));
  return {.content_type = "text/event-stream",
          .headers = {{"X-Accel-Buffering", "no"}},
          .stream = Viewer{api, frames, call.request, channel, event_id},
          .is_live = true};
}

}  // namespace

void add_live_route(Api& api) {
  api.add("GET /live", Role::viewer, std::bind_front(watch, std::cref(api), std::make_shared<FrameClock>(api)),
          HttpLane::steering);
}

}  // namespace cellbench
