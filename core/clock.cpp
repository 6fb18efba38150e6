#include "core/clock.h"

#include <cmath>
#include <cstring>
#include <ctime>
#include <fstream>
#include <thread>

namespace cellbench {
namespace {

double read_clock_s(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

void Clock::wait_until(double time_s) const {
  const double wait_s = time_s - monotonic_s();
  if (wait_s > 0) std::this_thread::sleep_for(std::chrono::duration<double>(wait_s));
}

// CLOCK_BOOTTIME counts a suspend too, which then shows as the gap that it is.
double SystemClock::monotonic_s() const { return read_clock_s(CLOCK_BOOTTIME); }

double SystemClock::utc_s() const { return read_clock_s(CLOCK_REALTIME); }

std::string SystemClock::epoch_id() const {
  static const std::string boot_id = [this] {
    std::string id;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
    return id.empty() ? "process-" + std::to_string(utc_s()) : id;
  }();
  return boot_id;
}

std::string format_utc(double utc_s) {
  const auto seconds = static_cast<time_t>(std::floor(utc_s));
  tm parts{};
  gmtime_r(&seconds, &parts);
  char text[32];
  return {text, strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts)};
}

std::optional<double> parse_utc(const std::string& text) {
  for (const char* format : {" %Y-%m-%dT%H:%M", " %Y-%m-%d %H:%M"}) {
    tm parts{};
    const char* rest = strptime(text.c_str(), format, &parts);
    if (rest != nullptr && *rest == ':') rest = strptime(rest, ":%S", &parts);
    if (rest != nullptr && *rest == '.') rest += 1 + std::strspn(rest + 1, "0123456789");
    if (rest != nullptr) rest = strptime(rest, " %z ", &parts);
    if (rest == nullptr || *rest != '\0') continue;
    const long offset_s = parts.tm_gmtoff;
    const int day = parts.tm_mday;
    const time_t as_utc = timegm(&parts);
    // timegm turns 30 February into March.
    if (parts.tm_mday == day) return static_cast<double>(as_utc - offset_s);
  }
  return std::nullopt;
}

}  // namespace cellbench
