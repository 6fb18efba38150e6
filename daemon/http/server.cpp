#include "daemon/http/server.h"

// Boost 1.74 uses std::exchange without including it.
#include <utility>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <list>
#include <thread>

#include "daemon/http/connection.h"
#include "daemon/runtime/priority.h"

namespace cellbench {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

}  // namespace

struct HttpServer::Impl {
  HttpCommons commons;
  asio::io_context io;
  tcp::acceptor acceptor{io};
  asio::steady_timer pause{io};
  std::list<asio::thread_pool> pools;
  std::thread thread;
  tcp::endpoint endpoint;

  HttpCommons::Workers hire(size_t threads, Priority priority) {
    return [&pool = pools.emplace_back(threads), priority](std::function<void()> job) {
      asio::post(pool, [priority, job = std::move(job)] {
        lower_priority_to(priority);
        job();
      });
    };
  }

  void accept() {
    acceptor.async_accept([this](error_code error, tcp::socket socket) {
      if (error) {
        // Out of descriptors, most likely: trying again at once would only spin.
        pause.expires_after(std::chrono::milliseconds(100));
        return pause.async_wait([this](error_code) { accept(); });
      }
      accept();
      serve_client(std::move(socket), commons);
    });
  }
};

HttpServer::HttpServer(const Address& address, const Certificate* certificate) : impl_(std::make_unique<Impl>()) {
  impl_->commons.certificate = certificate;
  try {
    const tcp::endpoint wanted =
        *tcp::resolver(impl_->io).resolve(address.host, std::to_string(address.port), tcp::resolver::passive).begin();
    impl_->acceptor = tcp::acceptor(impl_->io, wanted);
    impl_->endpoint = impl_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& error) {
    throw InputError({"--listen"}, "cannot listen on " + address.text() + ": " + error.code().message(),
                     "Choose another address or port.");
  }
}

HttpServer::~HttpServer() { stop(); }

void HttpServer::start(Handlers handlers) {
  Impl& server = *impl_;
  server.commons.handlers = std::move(handlers);
  server.commons.workers = {{HttpLane::emergency, server.hire(2, Priority::ordinary)},
                            {HttpLane::steering, server.hire(3, Priority::ordinary)},
                            {HttpLane::ordinary, server.hire(4, Priority::yielding)},
                            {HttpLane::upload, server.hire(1, Priority::yielding)},
                            {HttpLane::password, server.hire(1, Priority::yielding)},
                            {HttpLane::open, server.hire(2, Priority::yielding)},
                            {HttpLane::dry_run, server.hire(1, Priority::yielding)}};
  server.commons.download_workers = server.hire(2, Priority::yielding);
  server.commons.live_workers = server.hire(1, Priority::ordinary);
  server.accept();
  server.thread = std::thread([&server] {
    while (!server.io.stopped()) {
      try {
        server.io.run();
      } catch (const std::exception&) {
        // One connection's trouble ends that connection, and must not take the daemon with it.
      }
    }
  });
}

void HttpServer::stop() {
  impl_->io.stop();
  if (impl_->thread.joinable()) impl_->thread.join();
  for (asio::thread_pool& pool : impl_->pools) pool.stop();
  for (asio::thread_pool& pool : impl_->pools) pool.join();
}

Address HttpServer::address() const { return {impl_->endpoint.address().to_string(), impl_->endpoint.port()}; }

bool HttpServer::is_loopback() const { return impl_->endpoint.address().is_loopback(); }

}  // namespace cellbench
