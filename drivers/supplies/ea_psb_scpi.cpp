// EA PSB 9000 and 10000, over SCPI.
#include <utility>

#include "core/text.h"
#include "drivers/supplies/ea_psb.h"

namespace cellbench {
namespace {

using namespace ea;

constexpr const char* kHeaders[] = {"SINK:POW", "SINK:CURR", "VOLT", "CURR", "POW"};
constexpr const char* kAlarms[] = {"overvoltage", "overcurrent", "overpower", "overtemperature"};
constexpr unsigned kOutputOn = 1U << 11U;

std::string describe_alarms(unsigned status) {
  std::vector<std::string> names;
  for (size_t bit = 0; bit < std::size(kAlarms); ++bit) {
    if ((status >> bit & 1U) != 0) names.emplace_back(kAlarms[bit]);
  }
  return join(names);
}

class EaPsbScpi final : public Device, public Cycler {
 public:
  EaPsbScpi(Fields& settings, const DeviceContext& context)
      : link_(read_link(settings, context, kTextPort)), clock_(context.clock), supply_(settings, link_.address()) {
    supply_.info.watchdog = Watchdog::armed;
  }

  std::string bus() const override { return link_.address(); }
  Cycler* cycler(const Binding& binding) override { return binding.port.empty() ? this : nullptr; }
  CyclerInfo info() const override { return supply_.info; }

  void connect() override {
    written_.reset();
    link_.connect();
    const std::string identity = link_.query("*IDN?");
    const std::vector<std::string> parts = split_fields(identity);
    if (parts.size() < 3) link_.stream().garbled("gives \"" + identity + "\" as its identity");
    supply_.identify(parts[1], parts[2]);
    const double voltage_v = link_.query_number("SYST:NOM:VOLT?");
    const double current_a = link_.query_number("SYST:NOM:CURR?");
    supply_.set_ratings(voltage_v, current_a, link_.query_number("SYST:NOM:POW?"));
  }

  CyclerReading read() override {
    const std::vector<double> actual = link_.query_numbers("MEAS:ARR?", 3);
    const unsigned status = read_status();
    return {.voltage_v = actual[0],
            .current_a = actual[1],
            .output_on = (status & kOutputOn) != 0,
            .alarm = describe_alarms(status)};
  }

  void arm(const Limits& limits, double watchdog_s) override {
    arm_watchdog(link_, watchdog_s);
    // This also acknowledges past alarms, which `read` has shown by now.
    link_.take_errors();
    const SetValues protections = supply_.protections_for(limits);
    for (size_t i = 0; i < protections.size(); ++i) set(static_cast<SetValue>(i), ":PROT", protections[i]);
    link_.check_errors();
    written_.reset();
    on_ = false;
  }

  void apply(const SetPoint& set_point) override {
    const SetValues wanted = supply_.set_values_for(set_point);
    SetValues present{};
    for (size_t i = 0; i < present.size(); ++i) {
      present[i] =
          written_ ? (*written_)[i]
                   : link_.query_number(std::string(kHeaders[i]) + "?") / supply_.rating_of(static_cast<SetValue>(i));
    }
    written_.reset();
    // Read-backs stand in for the error queue here: asking it would acknowledge an alarm that nobody has seen.
    for (const SetValue which : write_order(present, wanted)) set(which, "", wanted[which]);
    written_ = wanted;
    if (on_) return;
    link_.command("OUTP ON");
    if (!await_output(true)) link_.refuse("does not switch on; its alarms: " + describe_alarms(read_status()));
    on_ = true;
  }

  void switch_off() override {
    on_ = false;
    link_.command("OUTP OFF");
    if (!link_.query_flag("OUTP?")) return;
    link_.command("SYST:LOCK ON");
    link_.command("OUTP OFF");
    if (!await_output(false)) link_.refuse("still has its output on after the off command");
  }

 private:
  unsigned read_status() { return link_.query_bits("STAT:QUES:COND?"); }

  bool await_output(bool on) {
    const double give_up_s = clock_.monotonic_s() + kLongestLagS;
    while (link_.query_flag("OUTP?") != on) {
      if (clock_.monotonic_s() >= give_up_s) return false;
    }
    return true;
  }

  void set(SetValue which, const char* suffix, double fraction) {
    const double rating = supply_.rating_of(which);
    // Replies have only the display's four or five digits.
    link_.set_number(std::string(kHeaders[which]) + suffix, fraction * rating, 5e-4 * rating);
  }

  ScpiLink link_;
  const Clock& clock_;
  Supply supply_;
  std::optional<SetValues> written_;
  bool on_ = false;
};

}  // namespace

std::unique_ptr<Device> make_ea_psb_scpi(Fields& settings, const DeviceContext& context) {
  return std::make_unique<EaPsbScpi>(settings, context);
}

}  // namespace cellbench
