// Hioki BT4560. The host steps through the frequencies, and the range fixes the current.
//
// A point cannot be called off: the meter finishes it, and answers when nobody expects it any more. So whatever begins
// something new first gets back in step.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numbers>

#include "drivers/eis/hioki_values.h"
#include "drivers/eis/serial_meter.h"
#include "drivers/links/scpi_link.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

struct Range {
  double range_ohm;
  double rms_a;
};
constexpr Range kRanges[] = {{0.003, 1.5}, {0.01, 0.5}, {0.1, 0.05}};

/// So that the range's current may be written with two digits.
constexpr double kAmplitudeTolerance = 0.02;
constexpr int kMostStaleLines = 64;
/// For a point that was abandoned. A longer one makes the caller try again, so that it can open relays meanwhile.
constexpr double kLongestWaitS = 3;
constexpr double kWaitStepS = 0.05;

double longest_point_s(double frequency_hz) { return 10 + 15 / frequency_hz; }

Range read_range(Fields& settings) {
  const Node& node = settings.required("range_ohm");
  const Range* range = std::ranges::find(kRanges, node.as_number(), &Range::range_ohm);
  if (range == std::end(kRanges)) node.fail("a BT4560 has no such range", "Write 0.003, 0.01 or 0.1.");
  return *range;
}

class Hioki final : public SerialMeter {
 public:
  Hioki(Fields& settings, const DeviceContext& context)
      : SerialMeter(settings, context),
        link_(read_link(settings, context, {.baud = 9600, .timeout_s = 2}), "\r\n"),
        range_(read_range(settings)),
        reads_back_(settings.flag("read_back_range", true)) {
    info_ = {hioki::kLowestHz, hioki::kHighestHz, std::numbers::sqrt2 * range_.rms_a,
             settings.number("max_voltage_v", 5, 0.1, 1000)};
    const std::vector<std::string> speeds = {"FAST", "MED", "SLOW"};
    if (const Node* speed = settings.optional("speed")) speed_ = speeds[speed->as_choice(speeds)];
    if (const Node* skipped = settings.optional("skip_hz")) {
      skipped_hz_.clear();
      for (const Node& one : skipped->as_list()) skipped_hz_.push_back(one.as_number(info_.min_hz, info_.max_hz));
    }
  }

  std::string bus() const override { return link_.address(); }

  std::string identify() override {
    left_hz_.clear();
    if (link_.stream().is_open()) wait_out_abandoned_point();
    link_.connect();
    link_.stream().send("*IDN?\r\n");
    std::string identity = line_after_stale_ones(/*is_identity=*/true);
    // Earlier tries may have left identities of their own, so a different question marks the end.
    link_.stream().send(":FREQ?\r\n");
    const std::string frequency = line_after_stale_ones(/*is_identity=*/false);
    if (!parse_scpi_number(frequency)) garbled(frequency);
    const std::vector<std::string> parts = split_fields(identity);
    if (parts.size() < 3 || !parts[1].starts_with("BT4560")) {
      link_.refuse(fmt::format("is a {}, not a BT4560", show_bytes(identity.substr(0, 80))));
    }
    check_serial(parts[2], link_.stream());
    return identity;
  }

  void start(const SweepRequest& request) override {
    check_frequencies(request, link_.stream());
    if (!(request.amplitude_a >= (1 - kAmplitudeTolerance) * info_.max_amplitude_a)) {
      link_.refuse(fmt::format("drives {:.3g} A peak in its {:g} ohm range, more than the {:.3g} A asked for",
                               info_.max_amplitude_a, range_.range_ohm, request.amplitude_a));
    }
    std::deque<double> frequencies_hz;
    for (const double wanted_hz : request.frequencies_hz) {
      const double frequency_hz = hioki::rounded_hz(wanted_hz);
      const bool repeats = !frequencies_hz.empty() && frequencies_hz.back() == frequency_hz;
      if (!repeats && std::ranges::count(skipped_hz_, frequency_hz) == 0) frequencies_hz.push_back(frequency_hz);
    }
    if (frequencies_hz.empty()) link_.refuse("was asked only for frequencies in \"skip_hz\"");
    identify();
    for (const char* line : {":INIT:CONT OFF", ":TRIG:SOUR IMM", ":FUNC RV", ":MEAS:VAL 1"}) link_.command(line);
    link_.command(fmt::format(":RANG {:.1E}", range_.range_ohm));
    link_.command(":SAMP:RATE Z," + speed_);
    if (reads_back_) verify(":RANG?", range_.range_ohm);
    spectrum_.clear();
    left_hz_ = std::move(frequencies_hz);
    start_point();
  }

  std::optional<Spectrum> poll() override {
    if (left_hz_.empty()) link_.refuse("has no sweep under way");
    const std::optional<std::string> line = next_line(link_.stream(), due_s_);
    if (!line) return std::nullopt;
    due_s_ = -kUnlimited;
    const std::optional<hioki::Reading> reading = hioki::parse_reading(*line);
    if (!reading) garbled(*line);
    if (reading->is_fault()) {
      link_.refuse(
          fmt::format("reports the fault {} at {:g} Hz: check the leads and the range", *line, left_hz_.front()));
    }
    add_point(left_hz_.front(), reading->re_ohm, reading->im_ohm);
    left_hz_.pop_front();
    if (left_hz_.empty()) return spectrum_;
    start_point();
    return std::nullopt;
  }

  void abort() override {
    identify();
    link_.command(":INIT:CONT OFF");
    link_.query_number(":FREQ?");
    link_.command(":SYST:LOC");
  }

 private:
  [[noreturn]] void garbled(const std::string& line) {
    link_.stream().garbled("sent " + show_bytes(line.substr(0, 80)));
  }

  void wait_out_abandoned_point() {
    const double give_up_s = std::min(due_s_, clock_.monotonic_s() + kLongestWaitS);
    // Its reply is the next line, and of no use.
    while (clock_.monotonic_s() < give_up_s && !next_line(link_.stream(), kUnlimited)) {
      clock_.wait_until(clock_.monotonic_s() + kWaitStepS);
    }
  }

  std::string line_after_stale_ones(bool is_identity) {
    for (int skipped = 0; skipped < kMostStaleLines; ++skipped) {
      std::string line = receive_line();
      if (line.starts_with("HIOKI") != is_identity) continue;
      due_s_ = -kUnlimited;
      return line;
    }
    link_.stream().garbled("talks, but does not answer");
  }

  std::string receive_line() {
    try {
      return next_line(link_.stream(), -kUnlimited).value_or("");
    } catch (const DeviceError& error) {
      if (error.kind != DeviceError::Kind::timeout || clock_.monotonic_s() >= due_s_) throw;
      throw DeviceError(DeviceError::Kind::not_ready,
                        link_.address() + " is still measuring a point that was abandoned");
    }
  }

  void verify(const std::string& query, double wanted) {
    const double actual = link_.query_number(query);
    if (!(std::abs(actual / wanted - 1) < 1e-3)) {
      link_.refuse(fmt::format("answers {} with {:g} after {:g} was set", query, actual, wanted));
    }
  }

  void start_point() {
    link_.command(fmt::format(":FREQ {:.2E}", left_hz_.front()));
    verify(":FREQ?", left_hz_.front());
    due_s_ = clock_.monotonic_s() + longest_point_s(left_hz_.front());
    link_.command(":READ?");
  }

  ScpiLink link_;
  Range range_;
  bool reads_back_;
  std::string speed_ = "SLOW";
  std::vector<double> skipped_hz_ = {50, 100};
  std::deque<double> left_hz_;  ///< The first is being measured.
  double due_s_ = -kUnlimited;  ///< Of the reply to a :READ? that is still open.
};

}  // namespace

std::unique_ptr<Device> make_hioki(Fields& settings, const DeviceContext& context) {
  return std::make_unique<Hioki>(settings, context);
}

}  // namespace cellbench
