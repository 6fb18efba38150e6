// A Hioki BT4560. While it measures a point, whatever else it is sent waits its turn.
#include <fmt/format.h>

#include <numbers>

#include "drivers/eis/emulated_probe.h"
#include "drivers/eis/hioki_values.h"
#include "drivers/emulation/scpi_responder.h"

namespace cellbench {
namespace {

constexpr size_t kMostWaitingLines = 256;

class HiokiEmulator final : public Emulator, public Responder {
 public:
  HiokiEmulator(Fields& settings, const EmulatorContext& context) : clock_(context.clock), probe_(settings, context) {
    std::string identity = fmt::format("HIOKI,BT4560,{},V1.00", settings.text("serial", "150000001"));
    scpi_.on_query("*IDN", [identity](const std::string&) { return identity; });
    scpi_.flag("INIT:CONT", state_.continuous, "ON", "OFF");
    scpi_.word("TRIG:SOUR", state_.trigger, {"IMM", "EXT"});
    scpi_.word("FUNC", state_.function, {"RV", "ZV"});
    scpi_.number("RANG", state_.range_ohm, 0.003, 0.1);
    scpi_.number("FREQ", state_.frequency_hz, hioki::kLowestHz, hioki::kHighestHz);
    for (const char* header : {"SAMP:RATE", "MEAS:VAL", "SYST:LOC"})
      scpi_.on_command(header, [](const std::string&) {});
    scpi_.on_query("READ", [this](const std::string&) {
      if (!state_.continuous)
        state_.done_at_s = clock_.monotonic_s() + EmulatedProbe::point_duration_s(state_.frequency_hz);
      return "";
    });
    scpi_.after = [this] { state_.frequency_hz = hioki::rounded_hz(state_.frequency_hz); };
  }

  std::vector<EmulatedPort> ports() override { return {{.responder = this}}; }
  void reboot() override { state_ = {}; }
  bool set_alarm(bool active) override {
    probe_.loose = active;
    return true;
  }

  size_t request_length(std::string_view pending) override { return scpi_.request_length(pending); }

  std::string answer(std::string_view line) override {
    if (state_.waiting.size() < kMostWaitingLines) state_.waiting.emplace_back(line);
    return unprompted();
  }

  std::string unprompted() override {
    std::string replies;
    if (clock_.monotonic_s() >= state_.done_at_s) {
      state_.done_at_s = kUnknown;
      replies = reading();
    }
    for (; !known(state_.done_at_s) && !state_.waiting.empty(); state_.waiting.pop_front()) {
      replies += scpi_.answer(state_.waiting.front());
    }
    return replies;
  }

 private:
  struct State {
    bool continuous = true;
    std::string trigger = "IMM";
    std::string function = "ZV";
    double range_ohm = 0.01;
    double frequency_hz = 1000;
    double done_at_s = kUnknown;  ///< Known while it measures.
    std::deque<std::string> waiting;
  };

  std::string reading() const {
    hioki::Reading values{hioki::kFaultValue, hioki::kFaultValue, hioki::kFaultValue};
    if (const auto cell = probe_.measure(state_.frequency_hz)) {
      const std::complex<double> ohm = cell->impedance_ohm;
      values.voltage_v = cell->voltage_v;
      if (std::abs(ohm) <= 1.2 * state_.range_ohm) {
        values.re_ohm = state_.function == "RV" ? ohm.real() : std::abs(ohm);
        values.im_ohm = state_.function == "RV" ? ohm.imag() : std::arg(ohm) * 180 / std::numbers::pi;
      }
    }
    return fmt::format("{:+.5E},{:+.5E},{:+.5E}\r\n", values.re_ohm, values.im_ohm, values.voltage_v);
  }

  const Clock& clock_;
  EmulatedProbe probe_;
  State state_;
  ScpiResponder scpi_{"\r\n"};
};

}  // namespace

std::unique_ptr<Emulator> emulate_hioki(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<HiokiEmulator>(settings, context);
}

}  // namespace cellbench
