// Plays an Espec chamber with humidity, which stays at 50 %.
#include <fmt/format.h>

#include "core/text.h"
#include "drivers/chambers/chamber_replies.h"
#include "drivers/chambers/emulated_chamber.h"

namespace cellbench {
namespace {

constexpr double kTopC = 160;

class EspecEmulator final : public EmulatedChamber, public Responder {
 public:
  EspecEmulator(Fields& settings, const EmulatorContext& context) : EmulatedChamber(context) {
    if (const long unit = settings.integer("unit", 0, 1, 255); unit > 0) prefix_ = fmt::format("{},", unit);
  }

  std::vector<EmulatedPort> ports() override { return {{this}}; }
  void reboot() override { set_mode("STANDBY"); }
  size_t request_length(std::string_view pending) override { return pending.find('\n') + 1; }

  std::string answer(std::string_view request) override {
    if (!request.starts_with(prefix_)) return {};
    const std::string line(trim(request.substr(prefix_.size())));
    if (line.ends_with('?')) return answer_query(line) + "\r\n";
    const std::string objection = obey(split_fields(line, ','));
    return (objection.empty() ? "OK:" + line : "NA:" + objection) + "\r\n";
  }

 private:
  std::string answer_query(const std::string& query) const {
    if (query == "TYPE?") return fmt::format("T,T,S2,{:.1f}", kTopC);
    if (query == "TEMP?") return fmt::format("{:.1f},{:.1f},{:.1f},{:.1f}", air_c(), set_point_c_, high_c_, low_c_);
    if (query == "HUMI?") return fmt::format("50,{},100,0", humidity_);
    if (query == "MON?") return fmt::format("{:.1f},50,{},{}", air_c(), mode_, alarm_ ? 1 : 0);
    if (query == "MODE?") return mode_;
    // The real alarm numbers are not known.
    if (query == "ALARM?") return alarm_ ? "1,1" : "0";
    return "NA:CMD ERR";
  }

  // Each of these gives the reason for refusing, or nothing.
  std::string obey(const std::vector<std::string>& parts) {
    if (parts[0] != "TEMP" && parts[0] != "HUMI" && parts[0] != "MODE") return "CMD ERR";
    if (parts.size() != 2) return "PARA ERR";
    if (parts[0] == "TEMP") return set_temperatures(parts[1]);
    return parts[0] == "HUMI" ? set_humidity(parts[1]) : set_mode(parts[1]);
  }

  std::string set_mode(const std::string& mode) {
    if (mode != "CONSTANT" && mode != "STANDBY" && mode != "OFF") return "PARA ERR";
    mode_ = mode;
    control(mode_ == "CONSTANT");
    return {};
  }

  std::string set_humidity(const std::string& argument) {
    if (!argument.starts_with('S') || (argument != "SOFF" && !parse_number(argument.substr(1)))) return "PARA ERR";
    humidity_ = argument.substr(1);
    return {};
  }

  std::string set_temperatures(const std::string& arguments) {
    std::map<char, double> wanted_c = {{'S', set_point_c_}, {'H', high_c_}, {'L', low_c_}};
    for (const std::string& argument : split_fields(arguments, ' ')) {
      const std::optional<double> value_c = argument.empty() ? std::nullopt : parse_number(argument.substr(1));
      if (!value_c || !wanted_c.contains(argument[0])) return "PARA ERR";
      wanted_c[argument[0]] = *value_c;
    }
    if (wanted_c['L'] > wanted_c['S'] || wanted_c['S'] > wanted_c['H'] || wanted_c['H'] > kTopC)
      return "DATA OUT OF RANGE";
    set_point_c_ = wanted_c['S'];
    high_c_ = wanted_c['H'];
    low_c_ = wanted_c['L'];
    return set_mode(mode_);
  }

  std::string prefix_;
  std::string mode_ = "STANDBY";
  std::string humidity_ = "OFF";
  double high_c_ = 140;
  double low_c_ = -50;
};

}  // namespace

std::unique_ptr<Emulator> emulate_espec(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<EspecEmulator>(settings, context);
}

}  // namespace cellbench
