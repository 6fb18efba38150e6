#include "drivers/emulation/server.h"

#include <fcntl.h>
#include <termios.h>

// Boost 1.74 needs <utility> first.
// clang-format off
#include <utility>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
// clang-format on
#include <deque>
#include <filesystem>
#include <future>
#include <list>
#include <thread>

#include "core/json.h"
#include "core/text.h"
#include "drivers/links/link_settings.h"

namespace cellbench {
namespace {

namespace asio = boost::asio;
using Steady = std::chrono::steady_clock;
using Kind = WireFault::Kind;

constexpr std::chrono::milliseconds kTick{2};
constexpr size_t kLargestBufferBytes = size_t{1} << 20U;
constexpr size_t kPiecesOfASplitReply = 4;

/// A TCP client, or whoever has a pseudo-terminal open.
struct Peer {
  Peer(asio::io_context& io, int descriptor, bool socket) : wire(io, descriptor), is_socket(socket) {
    wire.non_blocking(true);
  }

  asio::posix::stream_descriptor wire;
  bool is_socket;
  std::string pending;
  std::deque<std::pair<Steady::time_point, std::string>> outbox;
  Steady::time_point heard_at = Steady::now();

  void hang_up() {
    pending.clear();
    outbox.clear();
    if (is_socket) wire.close();
  }

  /// What nobody reads is dropped, as on a real wire.
  void flush() {
    for (; wire.is_open() && !outbox.empty() && outbox.front().first <= Steady::now(); outbox.pop_front()) {
      std::string& bytes = outbox.front().second;
      const ssize_t sent = is_socket ? ::send(wire.native_handle(), bytes.data(), bytes.size(), MSG_NOSIGNAL)
                                     : ::write(wire.native_handle(), bytes.data(), bytes.size());
      if (sent <= 0 || static_cast<size_t>(sent) == bytes.size()) continue;
      bytes.erase(0, static_cast<size_t>(sent));
      return;
    }
  }
};

struct Port {
  EmulatedPort emulated;
  std::optional<asio::ip::tcp::acceptor> acceptor;
  /// Held open, so that the terminal outlives each client.
  std::optional<asio::posix::stream_descriptor> terminal;
  std::string link_path;
  std::list<std::shared_ptr<Peer>> peers;
};

struct Instrument {
  std::unique_ptr<Emulator> emulator;
  std::list<Port> ports;
  WireFault fault;
  long reply_count = 0;

  bool hangs() const { return fault.kind == Kind::hang && fault.after_replies == 0; }

  void reboot() {
    emulator->advance();
    emulator->reboot();
    for (Port& port : ports) {
      for (const auto& peer : port.peers) peer->hang_up();
    }
  }

  Kind take_fault() {
    ++reply_count;
    if (fault.after_replies > 0) return --fault.after_replies, Kind::none;
    return fault.replies > 0 ? (--fault.replies, fault.kind) : Kind::none;
  }

  void send(Peer& peer, std::string reply) {
    const Kind kind = take_fault();
    if (kind == Kind::reboot) return reboot();
    if (kind == Kind::disconnect) return peer.hang_up();
    if (kind == Kind::missing) return;
    if (kind == Kind::garbled) {
      const size_t length = std::max<size_t>(reply.find_last_not_of("\r\n") + 1, 1);
      for (size_t i = 0; i < length; ++i) reply[i] = static_cast<char>(static_cast<unsigned char>(reply[i]) ^ 0xD5U);
    }
    Steady::time_point due = Steady::now();
    if (kind == Kind::late) due += std::chrono::microseconds(static_cast<long>(fault.delay_s * 1e6));
    const size_t piece = kind == Kind::split ? reply.size() / kPiecesOfASplitReply + 1 : reply.size();
    for (size_t at = 0; at < reply.size(); at += piece, due += kTick)
      peer.outbox.emplace_back(due, reply.substr(at, piece));
    peer.flush();
  }

  void take_requests(Port& port, Peer& peer) {
    Responder& responder = *port.emulated.responder;
    while (!peer.pending.empty()) {
      const size_t length = responder.request_length(peer.pending);
      if (length == 0 || length > peer.pending.size()) break;
      const std::string request = peer.pending.substr(0, length);
      peer.pending.erase(0, length);
      if (hangs()) continue;
      emulator->advance();
      if (std::string reply = responder.answer(request); !reply.empty()) send(peer, std::move(reply));
    }
    if (peer.pending.size() > kLargestBufferBytes) peer.hang_up();
  }

  /// Takes in all that has come.
  void receive(Port& port, Peer& peer) {
    char buffer[4096];
    while (peer.wire.is_open()) {
      const ssize_t count = ::read(peer.wire.native_handle(), buffer, sizeof buffer);
      if (count <= 0) return count == 0 || errno != EAGAIN ? peer.hang_up() : void();
      peer.heard_at = Steady::now();
      peer.pending.append(buffer, static_cast<size_t>(count));
      take_requests(port, peer);
    }
  }

  void listen_to(Port& port, const std::shared_ptr<Peer>& peer) {
    peer->wire.async_wait(asio::posix::stream_descriptor::wait_read, [this, &port, peer](const auto& error) {
      if (error) return;
      receive(port, *peer);
      if (peer->wire.is_open()) listen_to(port, peer);
    });
  }

  void accept(asio::io_context& io, Port& port) {
    port.acceptor->async_accept([this, &io, &port](const auto& error, asio::ip::tcp::socket socket) {
      if (error == asio::error::operation_aborted) return;
      // A client that has just closed and come back must not be taken for two.
      for (const auto& peer : port.peers) receive(port, *peer);
      port.peers.remove_if([](const auto& peer) { return !peer->wire.is_open(); });
      if (!error && (port.peers.empty() || !port.emulated.one_connection)) {
        boost::system::error_code ignored;
        socket.set_option(asio::ip::tcp::no_delay(true), ignored);
        listen_to(port, port.peers.emplace_back(std::make_shared<Peer>(io, socket.release(), true)));
      }
      accept(io, port);
    });
  }

  void tick() {
    if (!hangs()) emulator->advance();
    for (Port& port : ports) {
      const std::string news = hangs() ? "" : port.emulated.responder->unprompted();
      for (const auto& peer : port.peers) {
        if (!news.empty() && peer->wire.is_open()) send(*peer, news);
        peer->flush();
        const std::chrono::duration<double> idle = Steady::now() - peer->heard_at;
        if (peer->is_socket && idle.count() > port.emulated.idle_close_s) peer->hang_up();
      }
    }
  }
};

}  // namespace

struct EmulatorServer::State {
  std::string folder;
  asio::io_context io;
  asio::steady_timer timer{io};
  std::map<std::string, Instrument> instruments;
  std::thread thread;

  void tick() {
    for (auto& entry : instruments) entry.second.tick();
    timer.expires_after(kTick);
    timer.async_wait([this](const auto& error) {
      if (!error) tick();
    });
  }

  std::string open_socket(Instrument& instrument, Port& port) {
    port.acceptor.emplace(io, asio::ip::tcp::endpoint(asio::ip::address_v4::loopback(), 0));
    instrument.accept(io, port);
    return "127.0.0.1:" + std::to_string(port.acceptor->local_endpoint().port());
  }

  std::string open_terminal(Instrument& instrument, Port& port, const std::string& name) {
    const int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (master < 0) throw std::system_error(errno, std::generic_category(), "cannot open a pseudo-terminal");
    const auto peer = port.peers.emplace_back(std::make_shared<Peer>(io, master, false));
    char path[64];
    const bool named = grantpt(master) == 0 && unlockpt(master) == 0 && ptsname_r(master, path, sizeof path) == 0;
    const int terminal = named ? ::open(path, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (terminal < 0) throw std::system_error(errno, std::generic_category(), "cannot open a pseudo-terminal");
    port.terminal.emplace(io, terminal);
    termios mode{};
    tcgetattr(terminal, &mode);
    cfmakeraw(&mode);
    tcsetattr(terminal, TCSANOW, &mode);
    const std::filesystem::path link = std::filesystem::absolute(std::filesystem::path(folder) / (name + ".tty"));
    if (std::filesystem::is_symlink(link)) std::filesystem::remove(link);
    std::filesystem::create_symlink(path, link);
    instrument.listen_to(port, peer);
    return port.link_path = link;
  }
};

EmulatorServer::EmulatorServer(std::string folder) : state_(std::make_unique<State>()) {
  state_->folder = std::move(folder);
}

EmulatorServer::~EmulatorServer() {
  state_->io.stop();
  if (state_->thread.joinable()) state_->thread.join();
  // The system will give those terminals' numbers to others.
  std::error_code ignored;
  for (const auto& entry : state_->instruments) {
    for (const Port& port : entry.second.ports) std::filesystem::remove(port.link_path, ignored);
  }
}

std::string EmulatorServer::add(const Node& settings, const EmulatorContext& context) {
  const Driver& driver = driver_of(settings);
  Fields fields(settings);
  return driver.emulate != nullptr ? add(context.name, driver.emulate(fields, context), settings) : settings.dump();
}

std::string EmulatorServer::add(const std::string& device, std::unique_ptr<Emulator> emulator, const Node& settings) {
  Json entry = Json::parse(settings.dump());
  const auto change = [&](const std::string& key, const Json& value) {
    for (const Node& member : settings.as_members()) {
      if (lower(trim(member.key)) == key) entry.erase(member.key);
    }
    if (!value.is_null()) entry[key] = value;
  };
  Instrument& instrument = state_->instruments[device];
  instrument.emulator = std::move(emulator);
  for (const EmulatedPort& emulated : instrument.emulator->ports()) {
    Port& port = instrument.ports.emplace_back();
    port.emulated = emulated;
    const Node* address = settings.find(emulated.setting);
    const std::string name = device + (emulated.setting == "address" ? "" : "." + emulated.setting);
    const bool serial = emulated.always_serial || (address != nullptr && is_serial_address(*address));
    change(emulated.setting,
           serial ? state_->open_terminal(instrument, port, name) : state_->open_socket(instrument, port));
  }
  for (const auto& [key, value] : instrument.emulator->changed_settings()) change(key, Json::parse(value));
  return to_text(entry);
}

void EmulatorServer::start() {
  asio::post(state_->io, [this] { state_->tick(); });
  state_->thread = std::thread([this] { state_->io.run(); });
}

void EmulatorServer::call(const std::function<void()>& work) {
  const auto task = std::make_shared<std::packaged_task<void()>>(work);
  std::future<void> done = task->get_future();
  asio::post(state_->io, [task] { (*task)(); });
  done.get();
}

void EmulatorServer::inject(const std::string& device, const WireFault& fault) {
  call([&] { state_->instruments.at(device).fault = fault; });
}

void EmulatorServer::reboot(const std::string& device) {
  call([&] { state_->instruments.at(device).reboot(); });
}

bool EmulatorServer::set_alarm(const std::string& device, bool active) {
  bool has_alarm = false;
  call([&] { has_alarm = state_->instruments.at(device).emulator->set_alarm(active); });
  return has_alarm;
}

long EmulatorServer::reply_count(const std::string& device) {
  long count = 0;
  call([&] { count = state_->instruments.at(device).reply_count; });
  return count;
}

}  // namespace cellbench
