// An Arbin's PC with the documented schedule loaded. Like MITS 10, it sends every channel when asked for one.
#include "drivers/testers/arbin.h"
#include "drivers/testers/cti_frames.h"
#include "drivers/testers/emulated_tester.h"
#include "drivers/testers/little_endian.h"

namespace cellbench {
namespace {

using namespace cti;

struct Channel {
  EmulatedStage stage;
  int status = kIdle;
  std::string schedule;
  Variables variables{};
  double variable_at_s = -kUnlimited;

  bool runs() const { return status == kRest || status == kCharge || status == kDischarge; }

  void end(int new_status) {
    status = new_status;
    stage.switch_off();
  }

  void follow_schedule() {
    const double current_a = variables[set_current];
    status = current_a > 0 ? kCharge : current_a < 0 ? kDischarge : kRest;
    stage.drive({current_a, variables[current_a > 0 ? charge_bound : discharge_bound]});
  }
};

class ArbinEmulator final : public Emulator, public Responder {
 public:
  ArbinEmulator(Fields& settings, const EmulatorContext& context)
      : clock_(context.clock),
        model_(read_arbin_model(settings)),
        serial_(settings.text("serial", "200001")),
        channels_(emulated_channels<Channel>(context)) {}

  std::vector<EmulatedPort> ports() override { return {{.responder = this}}; }

  void advance() override {
    for (Channel& channel : channels_) {
      if (!channel.runs()) continue;
      const double voltage_v = channel.stage.cell().voltage_v;
      if (voltage_v > channel.variables[high_trip] || voltage_v < channel.variables[low_trip]) channel.end(kFinished);
    }
  }

  void reboot() override {
    logged_in_ = false;
    for (Channel& channel : channels_) {
      channel.end(kIdle);
      channel.schedule.clear();
    }
  }

  bool set_alarm(bool active) override {
    for (Channel& channel : channels_) {
      if (active || channel.status == kUnsafe) channel.end(active ? kUnsafe : kIdle);
    }
    return true;
  }

  size_t request_length(std::string_view pending) override { return cti::request_length(pending); }

  std::string answer(std::string_view message) override {
    if (const auto frame = request_in(message, kLogin)) return log_in(*frame);
    if (!logged_in_) return {};
    if (request_in(message, kChannelInfo)) return all_records();
    if (const auto frame = request_in(message, kAssign)) {
      return obey(kAssign, field_at<int32_t>(*frame, 20), [&](Channel& channel) { return assign(channel, *frame); });
    }
    if (const auto frame = request_in(message, kStart)) return obey(kStart, field_at<uint16_t>(*frame, 168), start);
    if (const auto frame = request_in(message, kStop)) return obey(kStop, field_at<int32_t>(*frame, 20), stop);
    if (const auto frame = request_in(message, kSetVariable)) {
      return obey(kSetVariable, field_at<int32_t>(*frame, 20), [&](Channel& channel) { return set(channel, *frame); });
    }
    return {};
  }

 private:
  static std::optional<std::string_view> request_in(std::string_view message, const Command& command) {
    const std::optional<std::string_view> frame = frame_in(message, command.request_code);
    return frame && frame->size() == command.request_bytes ? frame : std::nullopt;
  }

  std::string log_in(std::string_view frame) {
    const bool accepted = frame == login_request(model_.user, model_.password);
    logged_in_ = logged_in_ || accepted;
    return login_reply({accepted, serial_, accepted, static_cast<uint32_t>(channels_.size())});
  }

  std::string all_records() const {
    std::vector<ChannelRecord> records;
    for (const Channel& channel : channels_) {
      const CellModel::State cell = channel.stage.cell();
      records.push_back({.channel = static_cast<uint32_t>(records.size()),
                         .status = channel.status,
                         .schedule = channel.schedule,
                         .voltage_v = cell.voltage_v,
                         .current_a = model_.charge_sign * cell.current_a});
    }
    return channel_info_reply(records);
  }

  std::string obey(const Command& command, int index, const std::function<uint8_t(Channel&)>& order) {
    const auto place = static_cast<size_t>(index);
    const uint8_t result = place < channels_.size() ? order(channels_[place]) : kFailed;
    const bool has_started = command.request_code == kStart.request_code && result == kGood;
    return result_reply(command, has_started ? -1 : index, result);
  }

  uint8_t assign(Channel& channel, std::string_view frame) const {
    if (channel.runs() || text_at(frame, 25, kLongestScheduleName, 2) != model_.schedule) return kFailed;
    channel.schedule = model_.schedule;
    channel.variables = field_at<Variables>(frame, 573);
    return kGood;
  }

  static uint8_t start(Channel& channel) {
    if (channel.runs() || channel.status == kUnsafe) return kRunningOrUnsafe;
    if (channel.schedule.empty()) return kNoSchedule;
    channel.follow_schedule();
    return kGood;
  }

  static uint8_t stop(Channel& channel) {
    if (channel.runs()) channel.end(kIdle);
    return kGood;
  }

  uint8_t set(Channel& channel, std::string_view frame) const {
    if (!channel.runs()) return kRunningOrUnsafe;
    const double now_s = clock_.monotonic_s();
    const auto value = field_at<float>(frame, 52);
    if (now_s < channel.variable_at_s + kVariableSpacingS - 1e-6 || !std::isfinite(value)) return kFailed;
    channel.variable_at_s = now_s;
    for (size_t i = 0; i < variable_count; ++i) {
      if (code_of(static_cast<Variable>(i)) == field_at<int32_t>(frame, 28)) channel.variables[i] = value;
    }
    channel.follow_schedule();
    return kGood;
  }

  const Clock& clock_;
  ArbinModel model_;
  std::string serial_;
  std::vector<Channel> channels_;
  bool logged_in_ = false;
};

}  // namespace

std::unique_ptr<Emulator> emulate_arbin(Fields& settings, const EmulatorContext& context) {
  return std::make_unique<ArbinEmulator>(settings, context);
}

}  // namespace cellbench
