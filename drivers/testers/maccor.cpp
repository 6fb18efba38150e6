// Maccor testers in MacNet's direct mode. Each time that the output comes on is a test of its own on the tester.
#include "drivers/testers/maccor.h"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/links/wire_trace.h"
#include "drivers/testers/macnet_messages.h"
#include "drivers/testers/tester.h"

namespace cellbench {
namespace {

using namespace macnet;

constexpr uint16_t kJsonPort = 57570;
constexpr uint16_t kBinaryPort = 57560;
/// Also without a declared watchdog, since the tester may have one all the same.
constexpr double kLongestFeedS = 1;

class Maccor final : public Tester {
 public:
  Maccor(Fields& settings, const DeviceContext& context, MaccorModel model)
      : Tester(settings, context, {.port = kJsonPort, .timeout_s = 2}, kOutputSpacingS, model.ranges_a.back()),
        model_(std::move(model)) {
    info_.model = "Maccor";
    info_.max_power_w = settings.number("max_power_w", info_.max_voltage_v * info_.max_charge_a, 1e-6, 1e7);
    info_.longest_turn_s = kLongestTurnS;
    info_.response_s = settings.number("response_s", 0.5, 0, 10);
    if (model_.watchdog_s > 0) {
      info_.watchdog = Watchdog::declared;
      info_.declared_watchdog_s = model_.watchdog_s;
      info_.max_sample_period_s = model_.watchdog_s / 3;
    }
    if (model_.rests_by_json) return;
    LinkSettings binary = link().settings();
    binary.address.port = kBinaryPort;
    if (const Node* address = settings.optional("binary_address")) {
      binary.address = parse_address(address->as_text(), kBinaryPort, address->place);
    }
    binary_.emplace(std::move(binary));
  }

  const MaccorModel& model() const { return model_; }

  /// The result, or nothing if the tester answers with an error in place of one.
  std::optional<Values> ask(Function function, std::optional<int> channel, const std::string& parameters = {}) {
    Stream& json = stream();
    json.send(encode_request(function, channel, parameters));
    const std::string reply = json.receive(message_length);
    std::optional<Values> result = decode(reply, "result");
    if (result && result->numbers.empty()) return std::nullopt;
    if (!result || !result->is_about(function) || (channel && result->number("Chan") != *channel)) {
      json.garbled(fmt::format("answered MacNet {}, {} with {}", function.group, function.number,
                               show_bytes(reply.substr(0, 120))));
    }
    return result;
  }

  /// The same for a question whose answer must hold these numbers.
  Values query(Function function, std::optional<int> channel, const std::vector<std::string>& keys,
               const std::string& parameters = {}) {
    const std::string name = fmt::format("MacNet {}, {}", function.group, function.number);
    const std::optional<Values> result = ask(function, channel, parameters);
    if (!result) link().refuse("rejects " + name);
    for (const std::string& key : keys) {
      if (!known(result->number(key))) stream().garbled(fmt::format("answered {} without {}", name, key));
    }
    return *result;
  }

  /// The same for an order. Gives the tester's objection, if it has one.
  std::string order(Function function, int channel, const std::string& parameters = {}) {
    const std::optional<Values> result = ask(function, channel, parameters);
    if (!result) return "the command is rejected";
    return result->text("Result") == "OK" ? "" : "it answers " + show_bytes(result->text("Result").substr(0, 120));
  }

  /// False if rests go by JSON. The form of the reply is not known, so any will do, and the status has to tell.
  bool send_binary(int channel, const Output& output) {
    if (!binary_) return false;
    if (!binary_->is_open()) binary_->open();
    binary_->discard_input();
    binary_->send(encode_binary_output(channel, output));
    binary_->receive([](std::string_view pending) { return pending.size(); });
    return true;
  }

 private:
  Greeting greet() override {
    if (binary_) binary_->close();
    const Values system = query(kSystem, std::nullopt, {"SystemType", "TestChannels"});
    if (system.number("SystemType") != 0) {
      link().refuse(fmt::format("is of system type {}, and direct mode needs type 0", system.number("SystemType")));
    }
    return {system.text("SystemID"), std::lround(std::clamp(system.number("TestChannels"), 0.0, 1e6))};
  }

  std::unique_ptr<Cycler> make_channel(int index) override;

  MaccorModel model_;
  std::optional<Stream> binary_;
};

class MaccorChannel final : public TesterChannel {
 public:
  MaccorChannel(Maccor& maccor, int index) : TesterChannel(maccor, index), maccor_(maccor) {}

  void arm(const Limits& limits, double /*watchdog_s*/) override {
    if (read_channel().number("Stat") != kAvailable) {
      if (status().output_on) refuse("is running a test");
      const std::string objection = maccor_.order(kReset, index_);
      if (!objection.empty()) refuse("cannot be reset: " + objection);
      if (!await([this] { return read_channel().number("Stat") == kAvailable; })) refuse("is not available");
    }
    // Within the ratings, since the tester would ignore anything else.
    const CyclerInfo rated = info();
    const double power_w = std::min(limits.max_power_w, rated.max_power_w);
    const std::pair<std::string, double> wanted[] = {
        {"VSafeMax", std::min(limits.max_voltage_v, rated.max_voltage_v)},
        {"VSafeMin", std::max(limits.min_voltage_v, maccor_.min_voltage_v())},
        {"ISafeChg", std::min(limits.max_charge_a, rated.max_charge_a)},
        {"ISafeDis", std::min(limits.max_discharge_a, rated.max_discharge_a)},
        {"PBatSafeChg", power_w},
        {"PBatSafeDis", power_w}};
    std::string parameters;
    for (const auto& [key, value] : wanted) parameters += fmt::format(R"(,"{}":{:.7g})", key, value);
    const Values held = maccor_.query(kSafetyLimits, index_, {}, parameters);
    for (const auto& [key, value] : wanted) {
      // They come back rounded to single precision.
      if (std::abs(held.number(key) - value) <= 1e-5 * std::abs(value)) continue;
      refuse(fmt::format("holds {} = {:g} after {:g} was set", key, held.number(key), value));
    }
  }

 private:
  Values read_channel() { return maccor_.query(kReadChannel, index_, {"Stat", "RF1", "Voltage", "Current"}); }

  CyclerReading status() override {
    const Values channel = read_channel();
    const double state = channel.number("Stat");
    const double activity = channel.number("RF1");
    double current_a = channel.number("Current");
    if (activity == kCharging) current_a = std::abs(current_a);
    if (activity == kDischarging) current_a = -std::abs(current_a);
    const bool is_usual = (state >= kAvailable && state <= kCompleted) || state == kPowerFail;
    return {.voltage_v = channel.number("Voltage"),
            .current_a = current_a,
            .output_on = state == kActive,
            .lost_power = state == kPowerFail,
            .alarm = is_usual
                         ? ""
                         : fmt::format("{} (Stat {}, RF1 {}, RF2 {})", state == kProblem ? "problem" : "not available",
                                       state, activity, channel.number("RF2"))};
  }

  Output output_for(const Leg& leg) const {
    const std::vector<double>& ranges_a = maccor_.model().ranges_a;
    const double magnitude_a = std::abs(leg.current_a);
    const CyclerInfo rated = info();
    return {.current_a = magnitude_a,
            .voltage_v = leg.rests() ? rated.max_voltage_v : leg.bound_v,
            .power_w = rated.max_power_w,
            .range = 1 + static_cast<int>(std::ranges::lower_bound(ranges_a, magnitude_a) - ranges_a.begin()),
            .mode = leg.rests()     ? 'R'
                    : leg.charges() ? 'C'
                                    : 'D'};
  }

  void start() override {
    // A set value that is out of range now stays dead for the whole test, so the voltage is one that the channel has.
    Output output = output_for({});
    output.voltage_v = std::clamp(status().voltage_v, maccor_.min_voltage_v(), output.voltage_v);
    output.mode = 'C';
    const std::string parameters =
        R"(,"TestName":"Random")" + output.parameters() + R"(,"DataTime":0,"DataV":0,"DataI":0)";
    const std::string objection = maccor_.spaced([&] { return maccor_.order(kStartDirect, index_, parameters); });
    if (!objection.empty()) refuse("does not start: " + objection);
    if (!await([this] { return status().output_on; })) refuse("is not active after it was started");
    mode_ = 0;
  }

  void send(const Leg& leg) override {
    const Output output = output_for(leg);
    std::string objection;
    const auto is_taken = [&] {
      objection = maccor_.spaced([&] { return set_output(output); });
      return objection.empty();
    };
    // Direct mode is not ready at once after a start.
    if (!(mode_ == 0 ? await(is_taken) : is_taken())) refuse("does not take its output: " + objection);
    mode_ = output.mode;
    fed_at_s_ = maccor_.clock().monotonic_s();
  }

  /// Set values cannot be read back, but a change of mode shows.
  std::string set_output(const Output& output) {
    const bool is_binary = output.mode == 'R' && maccor_.send_binary(index_, output);
    std::string objection = is_binary ? "" : maccor_.order(kSetOutput, index_, output.parameters());
    if (!objection.empty() || (output.mode == mode_ && !is_binary)) return objection;
    const int wanted = output.mode == 'R' ? kResting : output.mode == 'C' ? kCharging : kDischarging;
    if (await([&] { return read_channel().number("RF1") == wanted; })) return {};
    return wanted == kResting ? "it does not rest; see the setting \"rest\"" : "it does not change direction";
  }

  void keep_alive(const Leg& leg) override {
    const double period_s = std::min(kLongestFeedS, info().max_sample_period_s / 2);
    if (maccor_.clock().monotonic_s() >= fed_at_s_ + period_s) send(leg);
  }

  std::string ask_to_stop() override { return maccor_.order(kSuspend, index_); }

  Maccor& maccor_;
  char mode_ = 0;  ///< 0 until the first output of a test.
  double fed_at_s_ = 0;
};

std::unique_ptr<Cycler> Maccor::make_channel(int index) { return std::make_unique<MaccorChannel>(*this, index); }

}  // namespace

MaccorModel read_maccor_model(Fields& settings) {
  MaccorModel model{.watchdog_s = settings.number("watchdog_s", 0, 1, 36000)};
  const Node& ranges = settings.required("current_ranges_a");
  for (const Node& range : ranges.as_list()) {
    const double range_a = range.as_number(1e-9, 1e4);
    if (!model.ranges_a.empty() && range_a <= model.ranges_a.back())
      range.fail("each range must be above the one before");
    model.ranges_a.push_back(range_a);
  }
  if (model.ranges_a.empty() || model.ranges_a.size() > 4) {
    ranges.fail("a channel has one to four current ranges",
                "List their full scales, such as [0.00015, 0.005, 0.15, 5].");
  }
  const Node* rest = settings.optional("rest");
  model.rests_by_json = rest != nullptr && rest->as_choice({"binary", "json"}) == 1;
  return model;
}

std::unique_ptr<Device> make_maccor(Fields& settings, const DeviceContext& context) {
  return std::make_unique<Maccor>(settings, context, read_maccor_model(settings));
}

}  // namespace cellbench
