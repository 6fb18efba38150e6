// A Maccor's PC with MacNet. The texts of its refusals are made up, since the real ones are not known.
#include "core/json.h"
#include "drivers/testers/emulated_tester.h"
#include "drivers/testers/maccor.h"
#include "drivers/testers/macnet_messages.h"

namespace cellbench {
namespace {

using namespace macnet;

struct Channel {
  EmulatedStage stage;
  int state = kAvailable;
  int activity = 0;
  bool heeds_voltage = false;  ///< Settled for good by the start of the test.
  double output_at_s = -kUnlimited;
  std::map<std::string, double> limits;

  void end(int new_state) {
    state = new_state;
    activity = state == kProblem ? kTroubled : state == kSuspended ? kHeld : 0;
    stage.switch_off();
  }

  bool breaks_a_limit() const {
    if (limits.empty()) return false;
    const CellModel::State cell = stage.cell();
    const double power_w = cell.voltage_v * cell.current_a;
    return cell.voltage_v > limits.at("VSafeMax") || cell.voltage_v < limits.at("VSafeMin") ||
           cell.current_a > limits.at("ISafeChg") + 1e-6 || -cell.current_a > limits.at("ISafeDis") + 1e-6 ||
           power_w > limits.at("PBatSafeChg") || -power_w > limits.at("PBatSafeDis");
  }
};

class MaccorEmulator final : public Emulator, public Responder {
 public:
  MaccorEmulator(Fields& settings, const EmulatorContext& context)
      : clock_(context.clock),
        model_(read_maccor_model(settings)),
        serial_(settings.text("serial", "Emulated")),
        min_voltage_v_(settings.number("min_voltage_v", 0)),
        max_voltage_v_(settings.required("max_voltage_v").as_number()),
        channels_(emulated_channels<Channel>(context)) {}

  std::vector<EmulatedPort> ports() override {
    if (model_.rests_by_json) return {{.responder = this}};
    return {{.responder = this}, {.responder = &binary_, .setting = "binary_address"}};
  }

  void advance() override {
    for (Channel& channel : channels_) {
      if (channel.state != kActive) continue;
      if (clock_.monotonic_s() >= channel.output_at_s + watchdog_s()) {
        channel.end(kSuspended);
      } else if (channel.breaks_a_limit()) {
        channel.end(kProblem);
      }
    }
  }

  void reboot() override {
    for (Channel& channel : channels_) {
      channel.end(channel.state == kActive ? kPowerFail : channel.state);
      channel.limits.clear();
    }
  }

  bool set_alarm(bool active) override {
    has_problem_ = active;
    if (active) {
      for (Channel& channel : channels_) channel.end(kProblem);
    }
    return true;
  }

  size_t request_length(std::string_view pending) override { return message_length(pending); }

  std::string answer(std::string_view message) override {
    const Values request = decode(message, "params").value_or(Values{});
    Json result = serve(request);
    if (result.is_null()) return "{\"err\": 1}\r\n";
    for (const char* key : {"FClass", "FNum", "Chan"}) {
      if (std::abs(request.number(key)) < 1e6) result[key] = std::lround(request.number(key));
    }
    return to_text({{"jsonrpc", "2.0"}, {"result", result}, {"id", 1987}}, 2) + "\r\n";
  }

 private:
  /// What it answers is not known, so it gives back the request's header.
  struct BinaryPort final : Responder {
    explicit BinaryPort(MaccorEmulator& owner) : tester(owner) {}

    size_t request_length(std::string_view /*pending*/) override { return kBinaryOutputBytes; }
    std::string answer(std::string_view message) override {
      const Values request = decode_binary_output(message);
      Channel* channel = tester.channel_of(request);
      if (channel != nullptr && request.is_about(kSetOutput)) tester.set_output(*channel, request, /*may_rest=*/true);
      return std::string(message.substr(0, 8));
    }

    MaccorEmulator& tester;
  };

  double watchdog_s() const {
    if (model_.watchdog_s == 0) return kUnlimited;
    return model_.watchdog_s;
  }

  Channel* channel_of(const Values& request) {
    const double index = request.number("Chan");
    return index >= 0 && index < static_cast<double>(channels_.size()) ? &channels_[static_cast<size_t>(index)]
                                                                       : nullptr;
  }

  Json serve(const Values& request) {
    if (request.is_about(kSystem))
      return {{"SystemID", serial_}, {"SystemType", 0}, {"TestChannels", channels_.size()}};
    Channel* channel = channel_of(request);
    if (channel == nullptr) return nullptr;
    if (request.is_about(kReadChannel)) {
      const CellModel::State cell = channel->stage.cell();
      // A magnitude, the less helpful of the two things that it may be.
      return {{"Stat", channel->state},
              {"RF1", channel->activity},
              {"RF2", 0},
              {"Voltage", cell.voltage_v},
              {"Current", std::abs(cell.current_a)}};
    }
    if (request.is_about(kSafetyLimits)) {
      for (const char* key : {"VSafeMax", "VSafeMin", "ISafeChg", "ISafeDis", "PBatSafeChg", "PBatSafeDis"}) {
        channel->limits[key] = static_cast<float>(request.number(key));
      }
      return channel->limits;
    }
    if (request.is_about(kStartDirect)) return {{"Result", start(*channel, request)}};
    if (request.is_about(kSetOutput)) return {{"Result", set_output(*channel, request, model_.rests_by_json)}};
    const bool is_active = channel->state == kActive;
    if (request.is_about(kSuspend)) {
      if (is_active) channel->end(kSuspended);
      return {{"Result", is_active ? "OK" : "The channel is not active"}};
    }
    if (!request.is_about(kReset)) return nullptr;
    if (is_active || has_problem_) return {{"Result", "The channel cannot be reset"}};
    channel->end(kAvailable);
    return {{"Result", "OK"}};
  }

  bool has_voltage(const Values& request) const {
    return request.number("Voltage") >= min_voltage_v_ && request.number("Voltage") <= max_voltage_v_;
  }

  std::string start(Channel& channel, const Values& request) {
    if (channel.state != kAvailable) return "The channel is not available";
    channel.state = kActive;
    channel.heeds_voltage = has_voltage(request);
    channel.output_at_s = -kUnlimited;
    return set_output(channel, request, model_.rests_by_json);
  }

  std::string set_output(Channel& channel, const Values& request, bool may_rest) {
    const double now_s = clock_.monotonic_s();
    if (channel.state != kActive) return "The channel is not active";
    if (now_s < channel.output_at_s + kOutputSpacingS - 1e-6) return "Command sent too fast";
    const double range = request.number("CurrentRange");
    if (!(range >= 1 && range <= static_cast<double>(model_.ranges_a.size()))) return "Illegal current range";
    channel.output_at_s = now_s;
    channel.stage.lease(watchdog_s());
    const std::string mode = request.text("ChMode");
    if (mode != "C" && mode != "D") {
      if (!may_rest) return "OK";
      channel.activity = kResting;
      channel.stage.drive({});
      return "OK";
    }
    // A value that is out of range is ignored, and so limits nothing.
    const double range_a = model_.ranges_a[static_cast<size_t>(range) - 1];
    const double current_a = request.number("Current") >= 0 ? std::min(request.number("Current"), range_a) : range_a;
    const double sign = mode == "C" ? 1 : -1;
    const bool is_bounded = channel.heeds_voltage && has_voltage(request);
    channel.activity = mode == "C" ? kCharging : kDischarging;
    channel.stage.drive({sign * current_a, is_bounded ? request.number("Voltage") : sign * kUnlimited});
    return "OK";
  }

  const Clock& clock_;
  MaccorModel model_;
  std::string serial_;
  double min_voltage_v_;
  double max_voltage_v_;
  std::vector<Channel> channels_;
  bool has_problem_ = false;
  BinaryPort binary_{*this};
};

}  // namespace

std::unique_ptr<Emulator> emulate_maccor(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<MaccorEmulator>(settings, context);
}

}  // namespace cellbench
