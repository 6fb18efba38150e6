// Weiss and Vötsch chambers that speak SimServ. Control variable 1 is the temperature, and digital channel 1 is
// "start".
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/chambers/chamber_replies.h"
#include "drivers/chambers/chamber_rules.h"
#include "drivers/chambers/simserv_commands.h"
#include "drivers/links/stream.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

using namespace simserv;

/// How long the status and the set point may take to follow a command. No source gives a figure.
constexpr double kLongestLagS = 3;
constexpr double kRetryPeriodS = 0.2;

class SimServ final : public Device, public Chamber {
 public:
  SimServ(Fields& settings, const DeviceContext& context)
      : stream_(read_link(settings, context, {.port = 2049, .timeout_s = 2})),
        clock_(context.clock),
        given_{.model = "SimServ chamber", .min_c = settings.number("min_c", -kUnlimited, -273, 2000)} {
    given_.max_c = settings.number("max_c", kUnlimited, std::max(given_.min_c, -273.0), 2000);
    info_ = given_;
  }

  std::string bus() const override { return stream_.name(); }
  Chamber* chamber() override { return this; }
  ChamberInfo info() const override { return info_; }

  void connect() override {
    stream_.open();
    ChamberInfo found = given_;
    found.model = value_of(kChamberType, demand(kChamberType));
    std::erase_if(found.model, [](char c) { return c < ' ' || c >= 127; });
    // Only one source has these three, so a chamber may not know them.
    if (const Reply unit = exchange(kUnit); unit.code == kDone && value_of(kUnit, unit).ends_with('F')) {
      stream_.refuse("gives its temperatures in Fahrenheit: set it to Celsius");
    }
    if (const Reply lowest = exchange(kLowestSetPoint); lowest.code == kDone) {
      found.min_c = std::max(found.min_c, number_of(kLowestSetPoint, lowest));
    }
    if (const Reply highest = exchange(kHighestSetPoint); highest.code == kDone) {
      found.max_c = std::min(found.max_c, number_of(kHighestSetPoint, highest));
    }
    if (!std::isfinite(found.max_c - found.min_c) || found.max_c <= found.min_c) {
      stream_.refuse("gives no usable range of set points: check \"min_c\" and \"max_c\" in the rack file");
    }
    info_ = found;
  }

  ChamberReading read() override {
    ChamberReading reading{.air_c = read_number(kActualValue)};
    const unsigned status = read_status();
    if ((status & kRunning) != 0) reading.set_point_c = read_number(kSetPoint);
    if ((status & kAlarm) != 0) reading.alarm = "an alarm, which its panel shows";
    return reading;
  }

  void set_temperature(double target_c) override {
    if (const std::string objection = objection_to(target_c, info_); !objection.empty()) stream_.refuse(objection);
    // Adding zero turns -0 into 0.
    const double rounded_c = std::round(target_c * 10) / 10 + 0.0;
    if (std::abs(read_number(kSetPoint) - rounded_c) > 0.01) {
      demand(kChangeSetPoint, {"1", fmt::format("{:.1f}", rounded_c)});
      await([&] { return objection_to_read_back(read_number(kSetPoint), target_c); });
    }
    if (!is_running()) run(true);
  }

  void switch_off() override {
    if (is_running()) run(false);
  }

 private:
  using Arguments = std::vector<std::string>;

  Reply exchange(int command, const Arguments& arguments = {"1"}) {
    std::string request = fmt::format("{}{}1", command, kSeparator);
    for (const std::string& argument : arguments) request += kSeparator + argument;
    const std::string line = stream_.ask(request + '\r', ending_with("\r\n"));
    std::optional<Reply> reply = parse_reply(line);
    if (!reply) stream_.garbled(fmt::format("answered {} with {}", command, show_bytes(line.substr(0, 80))));
    return std::move(*reply);
  }

  Reply demand(int command, const Arguments& arguments = {"1"}) {
    Reply reply = exchange(command, arguments);
    if (reply.code == kDone) return reply;
    const char* meaning = reply.code == kUnknownCommand ? "unknown command"
                          : reply.code == kBadArguments ? "bad arguments"
                          : reply.code == kNotReadable  ? "data not readable"
                                                        : "a code that is not documented";
    stream_.refuse(fmt::format("answered {} with {}: {}", command, reply.code, meaning));
  }

  std::string value_of(int command, const Reply& reply) {
    if (reply.values.empty()) stream_.garbled(fmt::format("answered {} without a value", command));
    return reply.values[0];
  }

  double number_of(int command, const Reply& reply) {
    const std::string text = value_of(command, reply);
    const std::optional<double> number = parse_number(text);
    if (!number) stream_.garbled(fmt::format("answered {} with {}", command, show_bytes(text.substr(0, 80))));
    return *number;
  }

  double read_number(int command) { return number_of(command, demand(command)); }

  unsigned read_status() {
    const double status = number_of(kStatus, demand(kStatus, {}));
    if (status < 0 || status > 0xFFFF || status != std::floor(status)) {
      stream_.garbled(fmt::format("gives {} as its status", status));
    }
    return static_cast<unsigned>(status);
  }

  bool is_running() { return (read_status() & kRunning) != 0; }

  void run(bool on) {
    demand(kSetDigital, {"1", on ? "1" : "0"});
    await([&]() -> std::string { return is_running() == on ? "" : on ? "does not start" : "does not stop"; });
  }

  /// Refuses with the objection, unless it goes away in time.
  void await(const std::function<std::string()>& find_objection) {
    const double give_up_s = clock_.monotonic_s() + kLongestLagS;
    for (std::string objection = find_objection(); !objection.empty(); objection = find_objection()) {
      if (clock_.monotonic_s() >= give_up_s) stream_.refuse(objection);
      clock_.wait_until(clock_.monotonic_s() + kRetryPeriodS);
    }
  }

  Stream stream_;
  const Clock& clock_;
  ChamberInfo given_;
  ChamberInfo info_;
};

}  // namespace

std::unique_ptr<Device> make_simserv(Fields& settings, const DeviceContext& context) {
  return std::make_unique<SimServ>(settings, context);
}

}  // namespace cellbench
