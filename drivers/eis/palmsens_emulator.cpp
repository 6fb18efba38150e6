// A PalmSens EmStat4 that knows the statements of a galvanostatic sweep. The codes of its script errors are made up.
#include <fmt/format.h>

#include <deque>
#include <iterator>
#include <sstream>
#include <utility>

#include "drivers/eis/emulated_probe.h"
#include "drivers/eis/methodscript.h"

namespace cellbench {
namespace {

constexpr double kDeafAfterErrorS = 0.05;
constexpr double kMostPoints = 10000;

class PalmSensEmulator final : public Emulator, public Responder {
 public:
  PalmSensEmulator(Fields& settings, const EmulatorContext& context)
      : clock_(context.clock), probe_(settings, context), serial_(settings.text("serial", "ES4HR0001")) {}

  std::vector<EmulatedPort> ports() override { return {{.responder = this}}; }
  void reboot() override { script_ = {}; }
  bool set_alarm(bool active) override {
    probe_.loose = active;
    return true;
  }

  size_t request_length(std::string_view pending) override {
    const std::string_view end = pending.starts_with("e\n") ? "\n\n" : "\n";
    const size_t found = pending.find(end);
    return found == std::string_view::npos ? 0 : found + end.size();
  }

  std::string answer(std::string_view request) override {
    if (clock_.monotonic_s() < deaf_until_s_) return {};
    if (request == "t\n") return "tes4_hr1400#Jan  1 2026 00:00:00\nR*\n";
    if (request == "i\n") return "i" + serial_ + "\n";
    if (request == "Z\n") {
      if (!std::exchange(script_, {}).runs) return error("Z!0006");
      return "Z\n*\n\n";
    }
    if (request.starts_with("e\n") && !script_.runs) return load(request.substr(2));
    return error(std::string(request.substr(0, 1)) + "!0003");
  }

  std::string unprompted() override {
    std::string lines;
    while (script_.runs) {
      if (script_.loops.empty()) {
        script_ = {};
        return lines + "\n";
      }
      std::deque<double>& loop = script_.loops.front();
      const double end_s = script_.point_start_s + EmulatedProbe::point_duration_s(loop.front());
      if (clock_.monotonic_s() < end_s) break;
      script_.point_start_s = end_s;
      lines += methodscript::format_package(measure(loop.front())) + "\n";
      loop.pop_front();
      if (!loop.empty()) continue;
      script_.loops.pop_front();
      lines += script_.loops.empty() ? "*\n" : "*\nM0014\n";
    }
    return lines;
  }

 private:
  struct Script {
    bool runs = false;
    bool cell_on = false;
    double voltage_range_v = 0;
    double point_start_s = 0;
    std::map<std::string, double> variables;
    std::deque<std::deque<double>> loops;  ///< The frequencies that are left.
  };

  std::string error(const std::string& line) {
    deaf_until_s_ = clock_.monotonic_s() + kDeafAfterErrorS;
    return line + "\n";
  }

  std::string load(std::string_view text) {
    script_ = {.point_start_s = clock_.monotonic_s()};
    std::istringstream lines{std::string(text)};
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      ++number;
      std::istringstream words(line.substr(0, line.find('#')));
      const std::vector<std::string> statement{std::istream_iterator<std::string>(words), {}};
      if (!statement.empty() && !take(statement)) return error(fmt::format("e!4001: Line {}", number));
    }
    script_.runs = !script_.loops.empty();
    return script_.runs ? "e\nM0014\n" : "e\n\n";
  }

  double value_of(const std::string& word) const {
    const auto variable = script_.variables.find(word);
    return variable != script_.variables.end() ? variable->second
                                               : methodscript::parse_literal(word).value_or(kUnknown);
  }

  bool take(const std::vector<std::string>& words) {
    static const std::map<std::string, size_t> kArgumentCounts = {{"var", 1},
                                                                  {"store_var", 3},
                                                                  {"set_pgstat_chan", 1},
                                                                  {"set_pgstat_mode", 1},
                                                                  {"set_max_bandwidth", 1},
                                                                  {"set_range", 2},
                                                                  {"set_autoranging", 3},
                                                                  {"set_i", 1},
                                                                  {"cell_on", 0},
                                                                  {"meas_loop_geis", 8},
                                                                  {"pck_start", 0},
                                                                  {"pck_add", 1},
                                                                  {"pck_end", 0},
                                                                  {"endloop", 0},
                                                                  {"on_finished:", 0},
                                                                  {"cell_off", 0}};
    const std::string& verb = words[0];
    const auto count = kArgumentCounts.find(verb);
    if (count == kArgumentCounts.end() || words.size() != count->second + 1) return false;
    if (verb == "var") script_.variables[words[1]] = 0;
    if (verb == "cell_on") script_.cell_on = true;
    if (verb == "set_range" && words[1] == "ab") script_.voltage_range_v = value_of(words[2]);
    if (verb == "store_var") {
      return script_.variables.contains(words[1]) && known(script_.variables[words[1]] = value_of(words[2]));
    }
    return verb != "meas_loop_geis" || add_loop(value_of(words[5]), value_of(words[6]), value_of(words[7]));
  }

  bool add_loop(double first_hz, double last_hz, double points) {
    if (!(first_hz > 0 && last_hz > 0 && points >= 1 && points <= kMostPoints)) return false;
    std::deque<double>& loop = script_.loops.emplace_back();
    for (int i = 0; i < static_cast<int>(points); ++i) {
      loop.push_back(first_hz * std::pow(last_hz / first_hz, i / std::max(points - 1, 1.0)));
    }
    return true;
  }

  methodscript::Package measure(double frequency_hz) const {
    const auto cell = script_.cell_on ? probe_.measure(frequency_hz) : std::nullopt;
    if (!cell) return {{frequency_hz, kUnknown, kUnknown}};
    return {{frequency_hz, cell->impedance_ohm.real(), cell->impedance_ohm.imag()},
            cell->voltage_v > script_.voltage_range_v};
  }

  const Clock& clock_;
  EmulatedProbe probe_;
  std::string serial_;
  Script script_;
  double deaf_until_s_ = -kUnlimited;
};

}  // namespace

std::unique_ptr<Emulator> emulate_palmsens(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<PalmSensEmulator>(settings, context);
}

}  // namespace cellbench
