#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/stop_signals.h"
#include "daemon/commissioning/rehearsal.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

constexpr long kForEver = 1L << 60U;
/// Longer than any driver waits by default.
constexpr double kLateS = 12;

/// "DEVICE:KIND", with "*COUNT" for how many replies are hit and "@SECONDS" for when.
struct FaultOrder {
  std::string device;
  std::string kind;
  long replies = 1;
  double at_s = 0;
};

/// The first ones in the order of WireFault::Kind.
const std::vector<std::string>& fault_names() {
  static const std::vector<std::string> names = {"none",       "split",  "late", "garbled", "missing",
                                                 "disconnect", "reboot", "hang", "alarm"};
  return names;
}

FaultOrder read_fault(std::string text, const std::vector<std::string>& devices, const char* source) {
  const auto take_after = [&](char mark) {
    const size_t at = text.rfind(mark);
    if (at == std::string::npos) return Node{};
    Node part = flag_value(source, text.substr(at + 1));
    text.erase(at);
    return part;
  };
  FaultOrder order;
  if (const Node when = take_after('@'); when.is_text()) order.at_s = when.as_number(0, 1e9);
  if (const Node count = take_after('*'); count.is_text()) order.replies = count.as_integer(1, 1'000'000'000);
  const Node kind = take_after(':');
  if (!kind.is_text())
    throw InputError({source}, "a fault needs a device and a kind", "Write, for example, psu:garbled*3@60.");
  order.kind = fault_names()[kind.as_choice(fault_names())];
  order.device = devices[flag_value(source, text).as_choice(devices)];
  return order;
}

void cause(EmulatorServer& server, const FaultOrder& order) {
  if (order.kind == "reboot") {
    server.reboot(order.device);
  } else if (order.kind == "alarm") {
    if (!server.set_alarm(order.device, true)) return warn(order.device + " has no alarm to raise");
  } else {
    const auto kind =
        static_cast<WireFault::Kind>(std::ranges::find(fault_names(), order.kind) - fault_names().begin());
    server.inject(order.device, {kind, 0, order.kind == "hang" ? kForEver : order.replies, kLateS});
    if (order.kind == "none") server.set_alarm(order.device, false);
  }
  fmt::print(stderr, "{}: {}\n", order.device, order.kind);
}

/// Whole lines that have been typed by now. A job in the background leaves the terminal alone.
class TypedLines {
 public:
  std::vector<std::string> take() {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    const bool in_background = isatty(STDIN_FILENO) != 0 && tcgetpgrp(STDIN_FILENO) != getpgrp();
    char buffer[1024];
    if (!in_background && poll(&input, 1, 0) > 0) {
      pending_.append(buffer, static_cast<size_t>(std::max<ssize_t>(read(STDIN_FILENO, buffer, sizeof buffer), 0)));
    }
    std::vector<std::string> lines;
    for (size_t end = 0; (end = pending_.find('\n')) != std::string::npos; pending_.erase(0, end + 1)) {
      if (const std::string line(trim(pending_.substr(0, end))); !line.empty()) lines.push_back(line);
    }
    if (pending_.size() > sizeof buffer) pending_.clear();
    return lines;
  }

 private:
  std::string pending_;
};

/// By channel, and under "" for the rest.
std::map<std::string, CellType> read_cells(const std::vector<std::string>& flags, const RackConfig& config) {
  std::vector<std::string> channels;
  channels.reserve(config.channels.size());
  for (const ChannelConfig& channel : config.channels) channels.push_back(channel.name);
  std::map<std::string, CellType> cells{{"", load_cell("ncr18650b")}};
  for (const std::string& flag : flags) {
    const size_t equals = flag.find('=');
    const Node channel = flag_value("--cell", flag.substr(0, equals));
    cells[equals == std::string::npos ? "" : channels[channel.as_choice(channels)]] =
        load_cell(flag.substr(equals + 1));
  }
  return cells;
}

/// Whole or not at all, since something may be waiting for it to appear.
void write_rack(const fs::path& path, const std::string& text) {
  std::error_code error;
  if (fs::exists(path, error)) {
    const Node earlier = load_document(path);
    if (earlier.find("emulated") == nullptr)
      throw InputError({path}, "this file exists, and `emulate` did not write it", "Choose another --out.");
  }
  const fs::path partial = path.string() + ".partial";
  std::ofstream file(partial);
  // It repeats whatever secrets the rack file holds.
  fs::permissions(partial, fs::perms::owner_read | fs::perms::owner_write, error);
  if (!(file << text << std::flush)) throw InputError({path}, "this file cannot be written");
  fs::rename(partial, path);
}

}  // namespace

int emulate_command(const Arguments& arguments) {
  const Node rack = load_document(arguments.rack);
  const std::map<std::string, CellType> cells = read_cells(arguments.cells, read_rack(rack));
  const fs::path out = arguments.out.empty() ? fs::path(arguments.rack).filename().replace_extension(".emulated.json")
                                             : fs::path(arguments.out);
  // Made-up frames on a real bus could tell a real inverter or cycler that all is well with a pack.
  if (!arguments.can_interface.empty() && !arguments.can_interface.starts_with("vcan")) {
    throw InputError({"--can"}, "emulated frames belong on a virtual interface", "Name one that starts with vcan.");
  }
  hold_stop_signals();
  const DataFolder terminals("");
  const SystemClock clock;
  Rehearsal rehearsal(rack, clock,
                      {[&](const std::string& channel) { return cells.at(cells.contains(channel) ? channel : ""); },
                       terminals.path(), arguments.can_interface});
  const std::vector<std::string>& devices = rehearsal.device_names();
  if (devices.empty())
    throw InputError({arguments.rack}, "this rack has no real instrument to play", "Serve it as it is.");
  std::multimap<double, FaultOrder> due;
  const auto schedule = [&](const std::string& text, const char* source) {
    FaultOrder order = read_fault(text, devices, source);
    due.emplace(clock.monotonic_s() + order.at_s, std::move(order));
  };
  for (const std::string& text : arguments.faults) schedule(text, "--fault");
  write_rack(out, rehearsal.rack_text());
  fmt::print("{}\n", out.string());
  std::fflush(stdout);
  fmt::print(stderr, "Playing {}. Give that file to `probe` or `serve` as --rack.\nType DEVICE:KIND for a fault: {}.\n",
             join(devices), join(fault_names()));

  TypedLines typed;
  do {
    for (const std::string& line : typed.take()) {
      try {
        schedule(line, "the typed fault");
      } catch (const InputError& error) {
        warn(error.what());
      }
    }
    for (; !due.empty() && due.begin()->first <= clock.monotonic_s(); due.erase(due.begin()))
      cause(rehearsal.server(), due.begin()->second);
  } while (!stop_signal_within(0.05));
  return 0;
}

}  // namespace cellbench
