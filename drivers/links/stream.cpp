#include "drivers/links/stream.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>

// Boost 1.74 needs <utility> first.
// clang-format off
#include <utility>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/serial_port.hpp>
// clang-format on

#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

namespace asio = boost::asio;
using Kind = DeviceError::Kind;
using Steady = std::chrono::steady_clock;

constexpr size_t kLongestMessageBytes = size_t{4} << 20U;
constexpr size_t kLongestShownBytes = 80;
constexpr int kMostTimeoutsToFallQuiet = 4;

Steady::duration seconds(double duration_s) {
  return std::chrono::duration_cast<Steady::duration>(std::chrono::duration<double>(duration_s));
}

double seconds_until(Steady::time_point then) { return std::chrono::duration<double>(then - Steady::now()).count(); }

}  // namespace

struct Stream::Connection {
  asio::io_context io;
  asio::ip::tcp::socket socket{io};
  asio::serial_port port{io};

  int descriptor() { return port.is_open() ? port.native_handle() : socket.native_handle(); }

  void connect(const LinkSettings& link) {
    const auto found = asio::ip::tcp::resolver(io).resolve(link.address.host, std::to_string(link.address.port));
    boost::system::error_code result = asio::error::timed_out;
    asio::async_connect(socket, found, [&](const auto& error, const auto& /*endpoint*/) { result = error; });
    io.run_for(seconds(link.timeout_s));
    if (result) throw boost::system::system_error(result);
    socket.set_option(asio::ip::tcp::no_delay(true));
    socket.non_blocking(true);
  }

  void open_port(const LinkSettings& link) {
    using Port = asio::serial_port;
    port.open(link.serial_path);
    // Two programs on one port would read each other's replies. This kind of lock lets our own devices share it.
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(port.native_handle(), F_SETLK, &whole) != 0 && (errno == EACCES || errno == EAGAIN)) {
      throw std::runtime_error("another program is using it");
    }
    port.set_option(Port::baud_rate(static_cast<unsigned>(link.baud)));
    port.set_option(Port::character_size(8));
    port.set_option(Port::flow_control(Port::flow_control::none));
    port.set_option(Port::stop_bits(link.stop_bits == 2 ? Port::stop_bits::two : Port::stop_bits::one));
    port.set_option(Port::parity(link.parity == LinkSettings::Parity::even  ? Port::parity::even
                                 : link.parity == LinkSettings::Parity::odd ? Port::parity::odd
                                                                            : Port::parity::none));
  }

  bool wait_for(short event, double longest_s) {
    const Steady::time_point end = Steady::now() + seconds(longest_s);
    for (;;) {
      pollfd watched{descriptor(), event, 0};
      const int ready = ::poll(&watched, 1, static_cast<int>(std::ceil(1000 * std::max(0.0, seconds_until(end)))));
      if (ready >= 0 || errno != EINTR) return ready != 0;
    }
  }
};

Stream::Framing ending_with(std::string end) {
  return [end = std::move(end)](std::string_view pending) {
    const size_t found = pending.find(end);
    return found == std::string_view::npos ? 0 : found + end.size();
  };
}

Stream::Stream(LinkSettings settings) : settings_(std::move(settings)) {}

Stream::~Stream() = default;

void Stream::open() {
  close();
  auto connection = std::make_unique<Connection>();
  try {
    settings_.is_serial() ? connection->open_port(settings_) : connection->connect(settings_);
  } catch (const boost::system::system_error& error) {
    fail(Kind::link_lost, "cannot be reached: " + error.code().message());
  } catch (const std::runtime_error& error) {
    fail(Kind::link_lost, std::string("cannot be opened: ") + error.what());
  }
  connection_ = std::move(connection);
  if (settings_.trace) settings_.trace->note("opened " + name());
  if (settings_.is_serial()) fall_quiet(std::exchange(reply_may_come_, false) ? settings_.timeout_s : 0);
}

bool Stream::fall_quiet(double quiet_s) {
  // Bounded, because some instruments talk without being asked.
  const Steady::time_point end = Steady::now() + seconds(kMostTimeoutsToFallQuiet * settings_.timeout_s);
  for (bool heard = true;; heard = take_in(quiet_s)) {
    pending_.clear();
    if (!heard || Steady::now() >= end) return !heard;
  }
}

void Stream::close() {
  connection_.reset();
  pending_.clear();
}

void Stream::send(std::string_view bytes, bool secret) {
  if (!connection_) fail(Kind::link_lost, "is not connected");
  settings_.clock->wait_until(quiet_until_s_);
  if (settings_.trace) secret ? settings_.trace->note("a request with a secret in it") : settings_.trace->sent(bytes);
  const double on_the_wire_s = settings_.is_serial() ? 11.0 * static_cast<double>(bytes.size()) / settings_.baud : 0;
  const Steady::time_point end = Steady::now() + seconds(settings_.timeout_s + on_the_wire_s);
  while (!bytes.empty()) {
    if (!connection_->wait_for(POLLOUT, seconds_until(end)) || Steady::now() > end + seconds(settings_.timeout_s)) {
      fail(Kind::timeout, "does not take what is sent");
    }
    const int descriptor = connection_->descriptor();
    const ssize_t sent = settings_.is_serial() ? ::write(descriptor, bytes.data(), bytes.size())
                                               : ::send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN && errno != EINTR) {
      fail(Kind::link_lost, "was lost: " + std::generic_category().message(errno));
    }
    bytes.remove_prefix(static_cast<size_t>(std::max<ssize_t>(sent, 0)));
  }
  keep_quiet(settings_.gap_s > 0 ? settings_.gap_s + on_the_wire_s : 0);
}

void Stream::request(std::string_view bytes) {
  settings_.clock->wait_until(quiet_until_s_);
  if (take_in(0) || !pending_.empty()) {
    garbled("sent " + show_bytes(pending_.substr(0, kLongestShownBytes)) + " without being asked");
  }
  send(bytes);
}

std::string Stream::ask(std::string_view bytes, const Framing& framing) {
  if (may_be_out_of_step_) {
    // Silence alone proves nothing, since a reply can be later still. But an instrument that has just spoken gives
    // whatever else it owes within the timeout. Which request this reply belongs to is not known, so it is dropped.
    request(bytes);
    receive(framing);
    if (!fall_quiet(settings_.timeout_s)) garbled("does not stop talking");
    may_be_out_of_step_ = false;
  }
  request(bytes);
  return receive(framing);
}

bool Stream::take_in(double longest_wait_s) {
  if (!connection_) fail(Kind::link_lost, "is not connected");
  if (!connection_->wait_for(POLLIN, longest_wait_s)) return false;
  char buffer[16384];
  const ssize_t count = ::read(connection_->descriptor(), buffer, sizeof buffer);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return false;
  if (count < 0) fail(Kind::link_lost, "was lost: " + std::generic_category().message(errno));
  if (count == 0) fail(Kind::link_lost, "closed the connection");
  const std::string_view bytes(buffer, static_cast<size_t>(count));
  if (settings_.trace) settings_.trace->received(bytes);
  pending_ += bytes;
  if (pending_.size() > kLongestMessageBytes) garbled("sends a message without an end");
  return true;
}

std::optional<std::string> Stream::take_message(const Framing& framing) {
  const size_t length = pending_.empty() ? 0 : framing(pending_);
  if (length == 0 || length > pending_.size()) return std::nullopt;
  std::string message = pending_.substr(0, length);
  pending_.erase(0, length);
  keep_quiet(settings_.gap_s);
  return message;
}

std::string Stream::receive(const Framing& framing) {
  const Steady::time_point end = Steady::now() + seconds(settings_.timeout_s);
  for (bool overdue = false;;) {
    if (std::optional<std::string> message = take_message(framing)) return std::move(*message);
    if (overdue) break;
    // One last look after the deadline, in case it was this thread that was held up.
    overdue = Steady::now() >= end;
    take_in(seconds_until(end));
  }
  fail(Kind::timeout, pending_.empty()
                          ? fmt::format("did not answer within {:g} s", settings_.timeout_s)
                          : "did not finish the reply " + show_bytes(pending_.substr(0, kLongestShownBytes)));
}

std::optional<std::string> Stream::poll(const Framing& framing) {
  for (;;) {
    if (std::optional<std::string> message = take_message(framing)) return message;
    if (!take_in(0)) return std::nullopt;
  }
}

void Stream::discard_input() {
  take_in(0);
  pending_.clear();
}

void Stream::keep_quiet(double duration_s) {
  quiet_until_s_ = std::max(quiet_until_s_, settings_.clock->monotonic_s() + duration_s);
}

void Stream::garbled(const std::string& what) { fail(Kind::link_lost, what); }

void Stream::refuse(const std::string& what) const { throw DeviceError(Kind::refused, name() + " " + what); }

void Stream::fail(Kind kind, const std::string& what) {
  const std::string message = name() + " " + what;
  reply_may_come_ = reply_may_come_ || is_open();
  // A gateway hands a late reply to whichever connection it has by then.
  const bool outlives_connection = settings_.is_serial() || (settings_.may_be_gateway && kind == Kind::timeout);
  may_be_out_of_step_ = may_be_out_of_step_ || (is_open() && outlives_connection);
  close();
  if (settings_.trace) settings_.trace->note(message);
  throw DeviceError(kind, message);
}

}  // namespace cellbench
