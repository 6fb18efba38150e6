#include "daemon/commissioning/safe_off.h"

#include <set>
#include <thread>

namespace cellbench {
namespace {

constexpr int kAttempts = 4;

struct Job {
  OffResult result;
  std::function<void()> switch_off;
};

void work_through(std::vector<Job>& jobs) {
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    for (Job& job : jobs) {
      if (!job.switch_off) continue;
      if (attempt > 0) std::this_thread::sleep_for(std::chrono::milliseconds(200));
      try {
        job.switch_off();
        job = {{job.result.name}};
      } catch (const std::exception& error) {
        job.result.error = error.what();
      }
    }
  }
}

}  // namespace

std::vector<OffResult> switch_everything_off(const RackConfig& config, const Devices& devices, bool keep_chambers) {
  std::map<std::string, std::vector<Job>> buses;
  std::set<std::string> listed;
  const auto add = [&](const PortName& port, const std::string& name, std::function<void()> action) {
    if (listed.insert(name).second) buses[devices.device(port.device).bus()].push_back({{name}, std::move(action)});
  };
  for (const ChannelConfig& channel : config.channels) {
    add(channel.cycler, channel.name, [cycler = devices.of(channel.name).cycler] {
      cycler->connect();
      cycler->switch_off();
    });
  }
  for (const ChannelConfig& channel : config.channels) {
    const BoundChannel& bound = devices.of(channel.name);
    if (bound.eis_meter != nullptr)
      add(channel.eis_meter, "meter " + channel.eis_meter.device, [&bound] { bound.eis_meter->abort(); });
    if (bound.relay != nullptr)
      add(channel.multiplexer, "relay of " + channel.name, [&bound] { bound.relay->set_closed(false); });
    if (bound.chamber == nullptr || keep_chambers) continue;
    add(channel.chamber, "chamber " + channel.chamber.device, [&bound] {
      bound.chamber->connect();
      bound.chamber->switch_off();
    });
  }
  {
    std::vector<std::jthread> threads;
    threads.reserve(buses.size());
    for (auto& bus : buses) threads.emplace_back(work_through, std::ref(bus.second));
  }
  std::vector<OffResult> results;
  for (const auto& bus : buses) {
    for (const Job& job : bus.second) results.push_back(job.result);
  }
  return results;
}

}  // namespace cellbench
