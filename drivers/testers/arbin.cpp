// Arbin testers, through the CTI of MITS Pro.
//
// CTI sets no current. It starts a schedule, which the lab must load, and whose steps take their values from
// meta-variables. docs/instruments.md gives that schedule.
#include "drivers/testers/arbin.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "core/text.h"
#include "drivers/testers/cti_frames.h"
#include "drivers/testers/tester.h"

namespace cellbench {
namespace {

using namespace cti;

std::string describe_result(const Command& command, uint8_t result) {
  // For a meta-variable, the sources disagree on what the codes mean.
  const bool is_known = command.request_code == kStart.request_code || command.request_code == kStop.request_code;
  const char* meaning = !is_known                    ? "refused"
                        : result == kDialogOpen      ? "someone has a window open in MITS Pro"
                        : result == kRunningOrUnsafe ? "it is running or unsafe"
                        : result == kNoSchedule      ? "it has no schedule"
                                                     : "refused";
  return fmt::format("{} (result 0x{:02X})", meaning, result);
}

class Arbin final : public Tester {
 public:
  Arbin(Fields& settings, const DeviceContext& context, ArbinModel model)
      : Tester(settings, context, {.port = 9031, .timeout_s = 10}, kVariableSpacingS, model.max_current_a),
        model_(std::move(model)) {
    info_.model = "Arbin";
    info_.longest_turn_s = kLongestTurnS;
    info_.response_s = settings.number("response_s", 1, 0, 10);
  }

  const ArbinModel& model() const { return model_; }
  bool may_control() const { return may_control_; }

  ChannelRecord record_of(int channel) {
    const std::optional<ChannelRecord> record = decode_channel_info(exchange(channel_info_request(channel)), channel);
    if (!record) stream().garbled(fmt::format("sent no valid record of channel {}", channel + 1));
    return *record;
  }

  /// Gives the tester's objection, if it has one. The reply's channel is not looked at: after a start it is -1.
  std::string order(const Command& command, const std::string& request) {
    const std::optional<uint8_t> result = decode_result(exchange(request), command);
    if (!result) stream().garbled(fmt::format("sent no valid reply to command 0x{:08X}", command.request_code));
    return *result == kGood ? "" : describe_result(command, *result);
  }

 private:
  std::string exchange(const std::string& request, bool secret = false) {
    Stream& connection = stream();
    connection.send(request, secret);
    return connection.receive(reply_length);
  }

  Greeting greet() override {
    const std::optional<Login> login = decode_login(exchange(login_request(model_.user, model_.password), true));
    if (!login) stream().garbled("sent no valid reply to the login");
    if (!login->accepted) link().refuse(fmt::format("refuses the login of \"{}\"", model_.user));
    may_control_ = login->may_control;
    return {login->serial, login->channels};
  }

  std::unique_ptr<Cycler> make_channel(int index) override;

  ArbinModel model_;
  bool may_control_ = false;
};

class ArbinChannel final : public TesterChannel {
 public:
  ArbinChannel(Arbin& arbin, int index) : TesterChannel(arbin, index), arbin_(arbin) {}

  void arm(const Limits& limits, double /*watchdog_s*/) override {
    if (status().output_on) refuse("is running a test");
    const ArbinModel& model = arbin_.model();
    if (!arbin_.may_control()) refuse(fmt::format("may not be controlled by \"{}\"", model.user));
    // Meta-variables can be set only while a test runs, so this is what keeps it from starting with an old current.
    Variables first{};
    first[high_trip] = static_cast<float>(std::min(limits.max_voltage_v, info().max_voltage_v));
    first[low_trip] = static_cast<float>(std::max(limits.min_voltage_v, arbin_.min_voltage_v()));
    const std::string objection = arbin_.order(kAssign, assign_request(index_, model.schedule, first));
    if (!objection.empty()) refuse(fmt::format("does not take the schedule {}: {}", model.schedule, objection));
  }

 private:
  ChannelRecord record() {
    ChannelRecord record = arbin_.record_of(index_);
    if (record.link_failed) {
      // Its values are old ones, and prove no off.
      throw DeviceError(DeviceError::Kind::not_ready,
                        fmt::format("{} has lost its own link to channel {}", arbin_.bus(), index_ + 1));
    }
    return record;
  }

  /// A status that is not known to be off counts as on.
  static bool is_running(int status) {
    return status != kIdle && status != kFinished && status != kUnsafe && status != kError;
  }

  CyclerReading status() override {
    const ChannelRecord now = record();
    return {.voltage_v = now.voltage_v,
            .current_a = arbin_.model().charge_sign * now.current_a,
            .output_on = is_running(now.status),
            .alarm = now.status == kUnsafe   ? "the channel is unsafe"
                     : now.status == kError  ? "the channel has an error"
                     : now.status == kPaused ? "the channel was paused"
                                             : ""};
  }

  void start() override {
    written_.fill(std::nanf(""));
    const std::string name = fmt::format("cellbench_{}_{:.0f}", index_ + 1, 1000 * arbin_.clock().utc_s());
    const std::string objection = arbin_.order(kStart, start_request(index_, name));
    if (!objection.empty()) refuse("does not start: " + objection);
    ChannelRecord now;
    const bool runs = await([&] { return is_running((now = record()).status); });
    if (!runs) refuse(fmt::format("has the status {} after it was started", now.status));
    const std::string& schedule = arbin_.model().schedule;
    const bool is_ours = lower(now.schedule).ends_with(lower(schedule));
    if (is_ours && now.status != kCharge && now.status != kDischarge) return;
    switch_off();
    refuse(is_ours ? fmt::format("does not begin with a rest: check the schedule {}", schedule)
                   : fmt::format("started the schedule {}, not {}", now.schedule, schedule));
  }

  void send(const Leg& leg) override {
    // A current falls before its bound moves and rises after, so no mix of old and new is stronger than either.
    const double old_a = written_[set_current];
    if (leg.current_a * old_a > 0 && std::abs(leg.current_a) < std::abs(old_a)) write(set_current, leg.current_a);
    if (!leg.rests()) write(leg.charges() ? charge_bound : discharge_bound, leg.bound_v);
    write(set_current, leg.current_a);
  }

  void write(Variable variable, double value) {
    if (written_[variable] == static_cast<float>(value)) return;
    const std::string objection = try_to_write(variable, static_cast<float>(value));
    if (!objection.empty()) refuse(fmt::format("does not take MV_UD{}: {}", variable + 1, objection));
  }

  std::string try_to_write(Variable variable, float value) {
    written_[variable] = std::nanf("");
    std::string objection =
        arbin_.spaced([&] { return arbin_.order(kSetVariable, set_variable_request(index_, variable, value)); });
    if (objection.empty()) written_[variable] = value;
    return objection;
  }

  std::string ask_to_stop() override {
    std::string objection = arbin_.order(kStop, stop_request(index_));
    // A test that cannot be stopped can still be made to rest.
    if (!objection.empty() && status().output_on && try_to_write(set_current, 0).empty()) {
      objection += "; its current is set to 0";
    }
    return objection;
  }

  Arbin& arbin_;
  Variables written_{};
};

std::unique_ptr<Cycler> Arbin::make_channel(int index) { return std::make_unique<ArbinChannel>(*this, index); }

std::string checked(std::string text, size_t longest, const Node& place, const std::string& what) {
  if (text.size() > longest)
    place.fail(fmt::format("{} is longer than the {} characters that CTI takes", what, longest));
  if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c < 127; })) place.fail(what + " must be plain ASCII");
  return text;
}

std::string read_password(Fields& settings) {
  const Node* text = settings.optional("password");
  const Node* file = settings.optional("password_file");
  if ((text == nullptr) == (file == nullptr)) {
    settings.node().fail("an Arbin needs either \"password_file\" or \"password\"",
                         "Put the password in a file that only the daemon's user can read.");
  }
  if (text != nullptr) {
    if (!text->is_text()) text->fail("the password must be text", "Put it in quotes.");
    return checked(text->text, kCredentialBytes, *text, "the password");
  }
  std::ifstream stream(file->as_path());
  std::string line(kCredentialBytes + 2, '\0');
  stream.read(line.data(), static_cast<std::streamsize>(line.size()));
  if (stream.gcount() == 0) file->fail(fmt::format("{} cannot be read, or is empty", file->as_path()));
  line.resize(std::min(static_cast<size_t>(stream.gcount()), line.find_first_of("\r\n")));
  return checked(line, kCredentialBytes, *file, "the password");
}

}  // namespace

ArbinModel read_arbin_model(Fields& settings) {
  const Node& user = settings.required("user");
  ArbinModel model{.user = checked(user.as_text(), kCredentialBytes, user, "the user's name"),
                   .password = read_password(settings),
                   .schedule = "cellbench.sdx",
                   .max_current_a = settings.required("max_current_a").as_number(1e-6, 1e4)};
  if (const Node* schedule = settings.optional("schedule")) {
    model.schedule = checked(schedule->as_text(), kLongestScheduleName, *schedule, "the schedule's name");
    if (model.schedule.empty()) schedule->fail("the schedule's name is empty");
  }
  const Node* sign = settings.optional("charge_sign");
  if (sign != nullptr && sign->as_choice({"positive", "negative"}) == 1) model.charge_sign = -1;
  return model;
}

std::unique_ptr<Device> make_arbin(Fields& settings, const DeviceContext& context) {
  return std::make_unique<Arbin>(settings, context, read_arbin_model(settings));
}

}  // namespace cellbench
