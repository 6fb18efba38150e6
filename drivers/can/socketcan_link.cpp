#include <fmt/format.h>
#include <libsocketcan.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <cstring>
#include <utility>

#include "drivers/can/can_link.h"

namespace cellbench {
namespace {

using Kind = DeviceError::Kind;

constexpr double kStateCheckPeriodS = 1;
/// A queue that stays full this long is not just busy: nobody on the bus acknowledges.
constexpr double kLongestFullQueueS = 2;
constexpr int kReceiveBufferBytes = 1 << 20;

std::string last_error() { return std::generic_category().message(errno); }

/// The kernel stamps frames with the time of day, so only their age can be carried over to another clock.
double age_s(msghdr& header) {
  const cmsghdr* control = CMSG_FIRSTHDR(&header);
  if (control == nullptr || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_TIMESTAMPNS) return 0;
  timespec stamp{};
  std::memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
  const auto since_epoch = std::chrono::seconds(stamp.tv_sec) + std::chrono::nanoseconds(stamp.tv_nsec);
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch() - since_epoch).count();
}

CanFrame from_kernel(const canfd_frame& raw, bool fd) {
  CanFrame frame{.id = {raw.can_id & CAN_EFF_MASK, (raw.can_id & CAN_EFF_FLAG) != 0},
                 .fd = fd,
                 .rate_switch = fd && (raw.flags & CANFD_BRS) != 0,
                 .size_bytes = std::min<uint8_t>(raw.len, fd ? CANFD_MAX_DLEN : CAN_MAX_DLEN)};
  if ((raw.can_id & CAN_ERR_FLAG) != 0) {
    frame.kind = CanFrame::Kind::error;
  } else if ((raw.can_id & CAN_RTR_FLAG) != 0) {
    frame.kind = CanFrame::Kind::remote;
    frame.size_bytes = 0;
  }
  std::copy_n(raw.data, frame.size_bytes, frame.data.begin());
  return frame;
}

class SocketCanLink final : public CanLink {
 public:
  SocketCanLink(std::string interface, const Clock& clock, CanNeeds needs)
      : interface_(std::move(interface)), clock_(clock), needs_(std::move(needs)) {}
  ~SocketCanLink() override { close(); }

  std::string name() const override { return interface_; }

  std::string trouble() const override {
    if (state_ == CAN_STATE_BUS_OFF) return interface_ + " is bus-off";
    return state_ == CAN_STATE_ERROR_PASSIVE ? interface_ + " sees many errors: check bit rate and termination" : "";
  }

  void open() override {
    close();
    socket_ = ::socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (socket_ < 0) fail(Kind::link_lost, "cannot be opened, as there is no SocketCAN here: " + last_error());
    const unsigned index = if_nametoindex(interface_.c_str());
    if (index == 0) fail(Kind::link_lost, "is not an interface of this computer");
    // A virtual interface has no controller, which libsocketcan would complain of on standard error.
    has_controller_ = access(("/sys/devices/virtual/net/" + interface_).c_str(), F_OK) != 0 &&
                      can_get_state(interface_.c_str(), &state_) == 0;
    is_up() ? check_bit_rate() : bring_up();
    set_options();
    const sockaddr_can address{.can_family = AF_CAN, .can_ifindex = static_cast<int>(index)};
    if (bind(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
      fail(Kind::link_lost, "cannot be opened as a CAN interface: " + last_error());
    }
    earliest_s_ = clock_.monotonic_s();
    full_since_s_ = kUnlimited;
  }

  std::vector<CanFrame> receive() override {
    if (socket_ < 0) fail(Kind::link_lost, "is not connected");
    std::vector<CanFrame> frames;
    while (frames.size() < kMostWaitingFrames) {
      const std::optional<CanFrame> frame = receive_one();
      if (!frame) break;
      const bool bus_off = frame->kind == CanFrame::Kind::error && (frame->id.number & CAN_ERR_BUSOFF) != 0;
      if (bus_off || state_ == CAN_STATE_BUS_OFF) state_ = bus_off ? CAN_STATE_BUS_OFF : CAN_STATE_ERROR_ACTIVE;
      frames.push_back(*frame);
    }
    watch_controller();
    return frames;
  }

  bool send(const CanFrame& frame) override {
    if (socket_ < 0) fail(Kind::link_lost, "is not connected");
    canfd_frame raw{.can_id = frame.id.flagged(), .len = frame.size_bytes};
    if (frame.rate_switch) raw.flags = CANFD_BRS;
    std::copy_n(frame.data.begin(), frame.size_bytes, raw.data);
    if (::write(socket_, &raw, frame.fd ? CANFD_MTU : CAN_MTU) >= 0) {
      full_since_s_ = kUnlimited;
      return true;
    }
    if (errno == EINVAL && frame.fd) fail(Kind::refused, "is not set up for CAN FD");
    if (errno != ENOBUFS && errno != EAGAIN && errno != EINTR) fail(Kind::link_lost, "was lost: " + last_error());
    const double now_s = clock_.monotonic_s();
    full_since_s_ = std::min(full_since_s_, now_s);
    if (now_s - full_since_s_ > kLongestFullQueueS) fail(Kind::timeout, "cannot send: nothing on the bus acknowledges");
    return false;
  }

 private:
  void close() {
    if (socket_ >= 0) ::close(std::exchange(socket_, -1));
  }

  /// A refusal leaves an open link open: it can still listen.
  [[noreturn]] void fail(Kind kind, const std::string& what) {
    if (kind != Kind::refused) close();
    throw DeviceError(kind, interface_ + " " + what);
  }

  bool is_up() const {
    ifreq request{};
    interface_.copy(request.ifr_name, IFNAMSIZ - 1);
    return ioctl(socket_, SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_UP) != 0;
  }

  /// An interface that is up may have other users, so its rate is never changed.
  void check_bit_rate() {
    can_bittiming timing{};
    if (!has_controller_ || needs_.bit_rate == 0 || can_get_bittiming(interface_.c_str(), &timing) != 0) return;
    // The kernel reports the rate that the controller's clock really gives.
    if (std::abs(timing.bitrate - needs_.bit_rate) * 100 <= needs_.bit_rate) return;
    close();
    fail(Kind::refused, fmt::format("runs at {} bit/s, not at the device's {}", timing.bitrate, needs_.bit_rate));
  }

  void bring_up() {
    const auto rate = static_cast<uint32_t>(needs_.bit_rate);
    const char* interface = interface_.c_str();
    if (rate > 0 && (!has_controller_ || can_set_bitrate(interface, rate) == 0) && can_do_start(interface) == 0) return;
    fail(Kind::link_lost, fmt::format("is down: run `ip link set {} up type can bitrate {} restart-ms 100`", interface_,
                                      needs_.bit_rate > 0 ? std::to_string(needs_.bit_rate) : "RATE"));
  }

  template <class Value>
  void set_option(int level, int option, const Value* values, size_t count = 1) {
    if (setsockopt(socket_, level, option, values, static_cast<socklen_t>(count * sizeof(Value))) == 0) return;
    fail(Kind::link_lost, "cannot be set up: " + last_error());
  }

  void set_options() {
    const int on = 1;
    const can_err_mask_t errors = CAN_ERR_BUSOFF | CAN_ERR_RESTARTED;
    set_option(SOL_SOCKET, SO_TIMESTAMPNS, &on);
    set_option(SOL_SOCKET, SO_RCVBUF, &kReceiveBufferBytes);
    set_option(SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &on);
    set_option(SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors);
    if (needs_.ids.empty() || needs_.ids.size() > CAN_RAW_FILTER_MAX) return;
    std::vector<can_filter> filters;
    filters.reserve(needs_.ids.size());
    for (const CanId& id : needs_.ids) {
      filters.push_back({id.flagged(), CAN_EFF_FLAG | CAN_RTR_FLAG | (id.extended ? CAN_EFF_MASK : CAN_SFF_MASK)});
    }
    set_option(SOL_CAN_RAW, CAN_RAW_FILTER, filters.data(), filters.size());
  }

  std::optional<CanFrame> receive_one() {
    canfd_frame raw{};
    iovec piece{&raw, sizeof raw};
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(timespec))];
    msghdr header{.msg_iov = &piece, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
    const double asked_s = clock_.monotonic_s();
    const ssize_t size = recvmsg(socket_, &header, 0);
    if (size < 0) {
      if (errno != EAGAIN && errno != EINTR) fail(Kind::link_lost, "was lost: " + last_error());
      earliest_s_ = asked_s;
      return std::nullopt;
    }
    CanFrame frame = from_kernel(raw, size == CANFD_MTU);
    // The bounds hold whatever steps the time of day has taken.
    const double now_s = clock_.monotonic_s();
    earliest_s_ = frame.time_s = std::clamp(now_s - age_s(header), earliest_s_, now_s);
    return frame;
  }

  /// Restarts a controller that is bus-off, unless the kernel is set to. That needs CAP_NET_ADMIN.
  void watch_controller() {
    const double now_s = clock_.monotonic_s();
    if (!has_controller_ || now_s < next_check_s_) return;
    next_check_s_ = now_s + kStateCheckPeriodS;
    uint32_t restart_ms = 0;
    if (can_get_state(interface_.c_str(), &state_) != 0 || state_ != CAN_STATE_BUS_OFF) return;
    if (can_get_restart_ms(interface_.c_str(), &restart_ms) == 0 && restart_ms > 0) return;
    if (can_do_restart(interface_.c_str()) == 0) return;
    fail(Kind::link_lost, "is bus-off and cannot be restarted from here: set its restart-ms");
  }

  std::string interface_;
  const Clock& clock_;
  CanNeeds needs_;
  int socket_ = -1;
  bool has_controller_ = false;
  int state_ = CAN_STATE_ERROR_ACTIVE;
  double next_check_s_ = -kUnlimited;
  double earliest_s_ = 0;  ///< No frame that is still to be read can have come before this.
  double full_since_s_ = kUnlimited;
};

}  // namespace

std::unique_ptr<CanLink> make_socketcan_link(const std::string& interface, const Clock& clock, CanNeeds needs) {
  return std::make_unique<SocketCanLink>(interface, clock, std::move(needs));
}

}  // namespace cellbench
