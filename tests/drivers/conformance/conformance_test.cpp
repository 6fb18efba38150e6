// One suite for every driver. CELLBENCH_CASE=PREFIX picks cases; CELLBENCH_EVERY_REPLY=1 hits each reply in turn.
#include <algorithm>

#include "core/random.h"
#include "tests/drivers/conformance/session.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

using Kind = WireFault::Kind;

constexpr int kAttempts = 8;
constexpr long kRepliesHit = 3;

/// As the daemon does: after an error, again from a fresh connection. A busy machine can cause a timeout too.
void insist(const std::function<void()>& action) {
  for (int attempt = 1;; ++attempt) {
    try {
      return action();
    } catch (const DeviceError&) {
      if (attempt == kAttempts) throw;
    }
  }
}

void recover(Session& session) {
  session.bench.server.inject(Emulated::kName, {});
  insist([&] {
    session.bench.pass(5);
    session.make_safe();
  });
  insist([&] { session.use(); });
}

std::vector<long> replies_to_hit(long count, Random& random) {
  std::vector<long> chosen;
  const long parts = std::getenv("CELLBENCH_EVERY_REPLY") != nullptr ? count : std::min(count, kRepliesHit);
  for (long part = 0; part < parts; ++part) {
    const long first = part * count / parts;
    chosen.push_back(first +
                     static_cast<long>(random.next() % static_cast<uint64_t>((part + 1) * count / parts - first)));
  }
  return chosen;
}

TEST_CASE("every driver that has a wire has a conformance case", "[conformance]") {
  const std::vector<ConformanceCase> cases = conformance_cases();
  for (const Driver& driver : all_drivers()) {
    if (driver.name.starts_with("sim-") || std::getenv("CELLBENCH_CASE") != nullptr) continue;
    INFO(driver.name);
    CHECK(driver.emulate != nullptr);
    CHECK(std::ranges::any_of(cases, [&](const auto& c) { return driver_of(c.device).name == driver.name; }));
  }
}

TEST_CASE("drivers work, also when every reply comes in pieces, and report alarms", "[conformance]") {
  for (const ConformanceCase& chosen : conformance_cases()) {
    DYNAMIC_SECTION(chosen.path) {
      Session session(chosen);
      insist([&] { session.use(); });
      session.bench.server.inject(Emulated::kName, {.kind = Kind::split, .replies = 1'000'000});
      insist([&] { session.use(); });
      session.bench.server.inject(Emulated::kName, {});
      insist([&] { session.raise_alarm(); });
    }
  }
}

TEST_CASE("a late, garbled or missing reply, or a reboot, gives an error or the truth", "[conformance]") {
  for (const ConformanceCase& chosen : conformance_cases()) {
    DYNAMIC_SECTION(chosen.path) {
      Session session(chosen);
      EmulatorServer& server = session.bench.server;
      insist([&] { session.use(); });
      const long before = server.reply_count(Emulated::kName);
      insist([&] { session.use(); });
      const long count = server.reply_count(Emulated::kName) - before;
      REQUIRE(count > 0);
      Random random{1};
      for (const Kind kind : {Kind::late, Kind::garbled, Kind::missing, Kind::disconnect, Kind::reboot}) {
        for (const long reply : replies_to_hit(count, random)) {
          INFO("fault " << static_cast<int>(kind) << " at reply " << reply << " of " << count);
          // The longer delay outlasts the wait for a serial line to fall quiet.
          server.inject(Emulated::kName, {kind, reply, 1, (reply % 2 == 0 ? 1.5 : 2.5) * Session::kTimeoutS});
          try {
            session.use();
          } catch (const DeviceError& error) {
            CHECK_FALSE(std::string(error.what()).empty());
          }
          recover(session);
        }
      }
      try {
        session.reboot_unnoticed();
      } catch (const DeviceError& error) {
        CHECK_FALSE(std::string(error.what()).empty());
      }
      recover(session);
    }
  }
}

}  // namespace
}  // namespace cellbench
