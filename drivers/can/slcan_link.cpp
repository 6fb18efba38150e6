#include <fmt/format.h>

#include <map>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "drivers/can/can_link.h"
#include "drivers/links/stream.h"
#include "drivers/links/wire_trace.h"
#include "formats/can/slcan.h"

namespace cellbench {
namespace {

/// An adapter that has restarted is closed, and does not say so. Some restart when their port is opened.
constexpr double kQuietBeforeSetUpS = 2;

/// The commands that set an adapter up. S7 is left out, because adapters disagree on what it means.
std::string read_set_up(Fields& settings, long bit_rate) {
  static const std::map<long, int> codes = {{10'000, 0},  {20'000, 1},  {50'000, 2},  {100'000, 3},
                                            {125'000, 4}, {250'000, 5}, {500'000, 6}, {1'000'000, 8}};
  const auto code = codes.find(bit_rate);
  if (code == codes.end()) {
    settings.node().fail(bit_rate == 0 ? "an SLCAN adapter needs a \"bit_rate\""
                                       : fmt::format("SLCAN has no bit rate of {} bit/s", bit_rate),
                         "Use 10000, 20000, 50000, 100000, 125000, 250000, 500000 or 1000000.");
  }
  std::string commands = fmt::format("C\rS{}\r", code->second);
  if (const Node* data_rate = settings.optional("data_bit_rate")) {
    const double rate = data_rate->as_number();
    if (rate != 2e6 && rate != 5e6) data_rate->fail("SLCAN's data bit rate is 2000000 or 5000000");
    commands += fmt::format("Y{:g}\r", rate / 1e6);
  }
  return commands + "O\r";
}

/// What the adapter keeps for one device.
struct Tap {
  std::vector<CanFrame> waiting;
  std::shared_ptr<WireTrace> trace;
};

/// A serial port and the devices behind it, which all use it from the thread of their bus.
class Adapter {
 public:
  Adapter(LinkSettings link, std::string set_up) : stream_(std::move(link)), set_up_(std::move(set_up)) {}

  std::string name() const { return stream_.name(); }
  bool agrees(const LinkSettings& link, const std::string& set_up) const {
    return link.baud == stream_.settings().baud && set_up == set_up_;
  }

  std::string trouble() const {
    if (!has_spoken_) return name() + " says nothing at all";
    // One refusal is usual: that of closing an adapter that was closed.
    return refusals_ > 1 ? name() + " refuses commands" : "";
  }

  /// Afresh, unless that would disturb other devices.
  void attach(Tap& tap) {
    const std::lock_guard lock(mutex_);
    taps_.erase(&tap);
    const bool afresh = !stream_.is_open() || taps_.empty();
    afresh ? stream_.open() : take_in();
    tap.waiting.clear();
    taps_.insert(&tap);
    if (!afresh) return;
    set_up();
    await_sign_of_life();
  }

  void detach(Tap& tap) {
    const std::lock_guard lock(mutex_);
    taps_.erase(&tap);
  }

  std::vector<CanFrame> receive(Tap& tap) {
    const std::lock_guard lock(mutex_);
    take_in();
    if (now_s() - heard_s_ > kQuietBeforeSetUpS) set_up();
    return std::exchange(tap.waiting, {});
  }

  void send(const CanFrame& frame) { stream_.send(slcan_line(frame)); }

 private:
  double now_s() const { return stream_.settings().clock->monotonic_s(); }

  void set_up() {
    stream_.send(set_up_);
    has_spoken_ = false;
    heard_s_ = now_s();
    refusals_ = 0;
  }

  /// It is no error if none comes: some adapters acknowledge nothing.
  void await_sign_of_life() {
    using namespace std::chrono_literals;
    const auto end = std::chrono::steady_clock::now() + stream_.settings().timeout_s * 1s;
    for (take_in(); !has_spoken_ && std::chrono::steady_clock::now() < end; take_in()) std::this_thread::sleep_for(1ms);
  }

  void take_in() {
    for (size_t count = 0; count < kMostWaitingFrames; ++count) {
      const std::optional<std::string> line = stream_.poll(slcan_line_length);
      if (!line) return;
      has_spoken_ = true;
      std::optional<CanFrame> frame = parse_slcan_line(*line);
      if (line->ends_with(kSlcanRefused)) ++refusals_;
      if (frame) {
        frame->time_s = heard_s_ = now_s();
        refusals_ = 0;
      }
      for (Tap* tap : taps_) {
        // A device that nobody reads has no use for its backlog.
        if (tap->waiting.size() == kMostWaitingFrames) tap->waiting.clear();
        if (frame) tap->waiting.push_back(*frame);
        if (!frame && tap->trace && *line != "\r") tap->trace->note("the adapter says " + show_bytes(*line));
      }
    }
  }

  Stream stream_;
  std::string set_up_;
  std::mutex mutex_;  ///< Devices are destroyed on another thread.
  std::set<Tap*> taps_;
  double heard_s_ = 0;
  // Since it was last set up.
  bool has_spoken_ = false;
  long refusals_ = 0;
};

/// A rack is known by its clock.
std::shared_ptr<Adapter> adapter_for(const LinkSettings& link, const std::string& set_up) {
  static std::mutex mutex;
  static std::map<std::pair<const Clock*, std::string>, std::weak_ptr<Adapter>> adapters;
  const std::lock_guard lock(mutex);
  std::erase_if(adapters, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<Adapter>& known_adapter = adapters[{link.clock, link.serial_path}];
  std::shared_ptr<Adapter> adapter = known_adapter.lock();
  if (!adapter) known_adapter = adapter = std::make_shared<Adapter>(link, set_up);
  return adapter;
}

class SlcanLink final : public CanLink {
 public:
  SlcanLink(std::shared_ptr<Adapter> adapter, std::shared_ptr<WireTrace> trace)
      : adapter_(std::move(adapter)), tap_{.trace = std::move(trace)} {}
  ~SlcanLink() override { adapter_->detach(tap_); }

  std::string name() const override { return adapter_->name(); }
  std::string trouble() const override { return adapter_->trouble(); }
  void open() override { adapter_->attach(tap_); }
  std::vector<CanFrame> receive() override { return adapter_->receive(tap_); }

  bool send(const CanFrame& frame) override {
    adapter_->send(frame);
    return true;
  }

 private:
  std::shared_ptr<Adapter> adapter_;
  Tap tap_;
};

}  // namespace

std::unique_ptr<CanLink> make_slcan_link(Fields& settings, const DeviceContext& context, long bit_rate) {
  LinkSettings link = read_link(settings, context, {.baud = 115200, .timeout_s = 0.2});
  // Each device traces its own frames.
  link.trace = nullptr;
  const std::string set_up = read_set_up(settings, bit_rate);
  std::shared_ptr<Adapter> adapter = adapter_for(link, set_up);
  if (!adapter->agrees(link, set_up)) {
    settings.required("address").fail("another device uses this adapter at another baud or bit rate");
  }
  return std::make_unique<SlcanLink>(std::move(adapter), context.trace);
}

}  // namespace cellbench
