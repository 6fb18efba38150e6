#include "drivers/can/can_link.h"

#include <net/if.h>

#include "core/text.h"
#include "drivers/links/wire_trace.h"
#include "formats/can/candump.h"

namespace cellbench {
namespace {

/// Writes the frames of any link down, as candump would.
class TracedLink final : public CanLink {
 public:
  TracedLink(std::unique_ptr<CanLink> link, std::shared_ptr<WireTrace> trace)
      : link_(std::move(link)), trace_(std::move(trace)) {}

  std::string name() const override { return link_->name(); }
  std::string trouble() const override { return link_->trouble(); }

  void open() override {
    link_->open();
    trace_->note("opened " + name());
  }

  std::vector<CanFrame> receive() override {
    std::vector<CanFrame> frames = link_->receive();
    for (const CanFrame& frame : frames) trace_->received(candump_text(frame));
    return frames;
  }

  bool send(const CanFrame& frame) override {
    const bool sent = link_->send(frame);
    sent ? trace_->sent(candump_text(frame)) : trace_->note("no room to send " + candump_text(frame));
    return sent;
  }

 private:
  std::unique_ptr<CanLink> link_;
  std::shared_ptr<WireTrace> trace_;
};

std::unique_ptr<CanLink> read_plain_link(Fields& settings, const DeviceContext& context, CanNeeds needs) {
  if (const Node* replay = settings.optional("replay")) {
    if (settings.optional("address") != nullptr) replay->fail("a device has an address or a replay, not both");
    return make_replay_link(replay->as_path(), context.clock);
  }
  const Node& address = settings.required("address");
  if (is_serial_address(address)) return make_slcan_link(settings, context, needs.bit_rate);
  const std::string interface(trim(address.as_text()));
  if (interface.empty() || interface.size() >= IFNAMSIZ ||
      std::ranges::any_of(interface, [](char c) { return c <= ' ' || c == ':' || c == '/'; })) {
    address.fail("this is no CAN interface", "Write a name such as can0, or an SLCAN port such as /dev/ttyACM0.");
  }
  return make_socketcan_link(interface, context.clock, std::move(needs));
}

}  // namespace

long read_bit_rate(const Node* node) { return node == nullptr ? 0 : node->as_integer(10'000, 1'000'000); }

std::unique_ptr<CanLink> read_can_link(Fields& settings, const DeviceContext& context, CanNeeds needs) {
  if (!context.trace) return read_plain_link(settings, context, std::move(needs));
  // Whoever reads a trace wants to see the frames that were not expected, too.
  needs.ids.clear();
  return std::make_unique<TracedLink>(read_plain_link(settings, context, std::move(needs)), context.trace);
}

}  // namespace cellbench
