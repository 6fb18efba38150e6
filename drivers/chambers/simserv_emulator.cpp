// Plays a Weiss LabEvent.
#include <fmt/format.h>

#include "core/text.h"
#include "drivers/chambers/chamber_replies.h"
#include "drivers/chambers/emulated_chamber.h"
#include "drivers/chambers/simserv_commands.h"

namespace cellbench {
namespace {

using namespace simserv;

constexpr double kLowestC = -70;
constexpr double kHighestC = 180;

class SimServEmulator final : public EmulatedChamber, public Responder {
 public:
  using EmulatedChamber::EmulatedChamber;

  std::vector<EmulatedPort> ports() override { return {{this}}; }
  void reboot() override {
    running_ = false;
    control(false);
  }
  size_t request_length(std::string_view pending) override { return pending.find('\r') + 1; }

  std::string answer(std::string_view request) override {
    const Reply reply = serve(split_fields(request, kSeparator));
    std::string line = std::to_string(reply.code);
    for (const std::string& value : reply.values) line += kSeparator + value;
    return line + "\r\n";
  }

 private:
  /// Nothing for a command that reads nothing.
  std::optional<std::string> value_for(double command) const {
    if (command == kChamberType) return "LabEvent T/210/70/5";
    if (command == kStatus) return std::to_string(kIdle | (running_ ? kRunning : 0) | (alarm_ ? kAlarm : 0));
    if (command == kReadDigital) return running_ ? "1" : "0";
    if (command == kUnit) return "\260C";
    const std::map<double, double> temperatures_c = {
        {kActualValue, air_c()}, {kSetPoint, set_point_c_}, {kLowestSetPoint, kLowestC}, {kHighestSetPoint, kHighestC}};
    if (!temperatures_c.contains(command)) return std::nullopt;
    return fmt::format("{:.1f}", temperatures_c.at(command));
  }

  Reply serve(const std::vector<std::string>& parts) {
    const double command = parse_number(parts[0]).value_or(0);
    const std::optional<std::string> value = value_for(command);
    if (!value && command != kChangeSetPoint && command != kSetDigital) return {kUnknownCommand};
    // There is one chamber, with one control variable and one digital channel.
    const size_t length = command == kStatus && parts.size() == 2 ? 2 : value ? 3 : 4;
    if (parts.size() != length || parts[1] != "1" || (length > 2 && parts[2] != "1")) return {kBadArguments};
    if (value) return {kDone, {*value}};
    const double wanted = parse_number(parts[3]).value_or(kUnknown);
    if (command == kChangeSetPoint && wanted >= kLowestC && wanted <= kHighestC) {
      set_point_c_ = wanted;
    } else if (command == kSetDigital && (wanted == 0 || wanted == 1)) {
      running_ = wanted == 1;
    } else {
      return {kBadArguments};
    }
    control(running_);
    return {kDone};
  }

  bool running_ = false;
};

}  // namespace

std::unique_ptr<Emulator> emulate_simserv(Fields& /*settings*/, const EmulatorContext& context) {
  return std::make_unique<SimServEmulator>(context);
}

}  // namespace cellbench
