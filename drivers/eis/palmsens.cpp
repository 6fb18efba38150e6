// PalmSens EmStat4 and Nexus: a galvanostatic sweep as a MethodSCRIPT, which the instrument runs by itself.
#include <fmt/format.h>

#include <numbers>

#include "drivers/eis/methodscript.h"
#include "drivers/eis/serial_meter.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

constexpr double kQuietAfterErrorS = 0.06;
/// Of a sweep that is still running, before the reply to a command.
constexpr int kMostLinesSkipped = 64;
constexpr double kFrequencyTolerance = 0.02;

/// Generous, since the instrument chooses how many periods it measures.
double longest_point_s(double frequency_hz) { return 20 + 10 / frequency_hz; }

class PalmSens final : public SerialMeter {
 public:
  PalmSens(Fields& settings, const DeviceContext& context)
      : SerialMeter(settings, context),
        stream_(read_link(settings, context, {.baud = 921600, .timeout_s = 2})),
        voltage_range_v_(settings.number("voltage_range_v", 5, 0.1, 100)) {
    info_.min_hz = settings.number("min_hz", 0.01, 1e-5, 1e6);
    info_.max_hz = settings.number("max_hz", std::max(1e5, info_.min_hz), info_.min_hz, 1e7);
    info_.max_voltage_v = voltage_range_v_;
    info_.max_amplitude_a = settings.required("max_amplitude_a").as_number(1e-9, 100);
    const Node* amplitude = settings.optional("amplitude");
    takes_rms_ = amplitude == nullptr || amplitude->as_choice({"rms", "peak"}) == 0;
  }

  std::string bus() const override { return stream_.name(); }

  std::string identify() override {
    frequencies_hz_.clear();
    stream_.open();
    return read_identity();
  }

  void start(const SweepRequest& request) override {
    check_frequencies(request, stream_);
    if (!(request.amplitude_a > 0 && request.amplitude_a <= info_.max_amplitude_a * (1 + 1e-9))) {
      stream_.refuse(fmt::format("gives at most {:g} A, and not {:g} A", info_.max_amplitude_a, request.amplitude_a));
    }
    end_any_script();
    spectrum_.clear();
    const std::string rest = run(methodscript::sweep_script(
        {.frequencies_hz = request.frequencies_hz,
         .amplitude_a = takes_rms_ ? request.amplitude_a / std::numbers::sqrt2 : request.amplitude_a,
         .current_range_a = request.amplitude_a,
         .voltage_range_v = voltage_range_v_}));
    if (!rest.empty() && !is_loop_mark(rest)) garbled(rest);
    frequencies_hz_ = request.frequencies_hz;
    expect_next_point();
  }

  std::optional<Spectrum> poll() override {
    if (frequencies_hz_.empty()) stream_.refuse("has no sweep under way");
    while (const std::optional<std::string> line = next_line(stream_, due_s_)) {
      if (line->empty()) return finish();
      check_for_error(*line);
      if (!is_loop_mark(*line)) take_point(*line);
    }
    return std::nullopt;
  }

  void abort() override {
    end_any_script();
    // A script that ended in an error may not have come to its own cell_off.
    const std::string rest = run("e\ncell_off\n\n");
    const std::string last = rest.empty() ? receive_line() : rest;
    check_for_error(last);
    if (!last.empty()) garbled(last);
  }

 private:
  static bool is_loop_mark(const std::string& line) { return line == "*" || (line.size() == 5 && line[0] == 'M'); }

  std::string receive_line() { return next_line(stream_, -kUnlimited).value_or(""); }

  /// Skips the output of a script.
  std::string receive_line_that(bool (*is_wanted)(const std::string&)) {
    for (int skipped = 0; skipped < kMostLinesSkipped; ++skipped) {
      if (std::string line = receive_line(); is_wanted(line)) return line;
    }
    stream_.garbled("talks, but does not answer");
  }

  [[noreturn]] void garbled(const std::string& line) { stream_.garbled("sent " + show_bytes(line.substr(0, 80))); }

  void check_for_error(const std::string& line) {
    if (!line.starts_with('!')) return;
    stream_.keep_quiet(kQuietAfterErrorS);
    stream_.refuse("reports the error " + show_bytes(line.substr(0, 80)));
  }

  std::string read_identity() {
    stream_.send("t\n");
    const std::string version = receive_line_that([](const std::string& line) { return line.starts_with('t'); });
    check_for_error(version.substr(1));
    if (const std::string last = receive_line(); !last.ends_with('*')) garbled(last);
    if (version.starts_with("tespico")) stream_.refuse("is an EmStat Pico, which has no galvanostatic sweep");
    stream_.send("i\n");
    const std::string serial = receive_line_that([](const std::string& line) { return line.starts_with('i'); });
    check_serial(serial.substr(1), stream_);
    return fmt::format("PalmSens {}, serial number {}", version.substr(1, version.find('#') - 1), serial.substr(1));
  }

  /// On a fresh connection. The abort comes first, since it is the one command known to work during a script.
  void end_any_script() {
    frequencies_hz_.clear();
    stream_.open();
    stream_.send("Z\n");
    if (receive_line_that([](const std::string& line) { return line.starts_with('Z'); }) == "Z") {
      receive_line_that([](const std::string& line) { return line.empty(); });
    } else {
      stream_.keep_quiet(kQuietAfterErrorS);
    }
    read_identity();
  }

  /// Gives what follows the "e" on the line that acknowledges the script.
  std::string run(const std::string& script) {
    stream_.send(script);
    const std::string line = receive_line();
    if (!line.starts_with('e')) garbled(line);
    check_for_error(line.substr(1));
    return line.substr(1);
  }

  void expect_next_point() {
    const double frequency_hz = frequencies_hz_[std::min(spectrum_.size(), frequencies_hz_.size() - 1)];
    due_s_ = clock_.monotonic_s() + longest_point_s(frequency_hz);
  }

  void take_point(const std::string& line) {
    const std::optional<methodscript::Package> package = methodscript::parse_package(line);
    if (!package || spectrum_.size() == frequencies_hz_.size()) garbled(line);
    const ImpedancePoint& point = package->point;
    const double wanted_hz = frequencies_hz_[spectrum_.size()];
    if (!(std::abs(point.frequency_hz / wanted_hz - 1) <= kFrequencyTolerance)) {
      stream_.garbled(fmt::format("sent {:g} Hz where {:g} Hz was due", point.frequency_hz, wanted_hz));
    }
    if (package->overloaded || !known(point.re_ohm + point.im_ohm)) {
      stream_.refuse(fmt::format("{} at {:g} Hz: check the leads and \"voltage_range_v\"",
                                 package->overloaded ? "is overloaded" : "has no value", wanted_hz));
    }
    add_point(point.frequency_hz, point.re_ohm, point.im_ohm);
    expect_next_point();
  }

  Spectrum finish() {
    if (spectrum_.size() != frequencies_hz_.size()) {
      stream_.garbled(fmt::format("ended the sweep after {} of {} points", spectrum_.size(), frequencies_hz_.size()));
    }
    frequencies_hz_.clear();
    return spectrum_;
  }

  Stream stream_;
  double voltage_range_v_;
  bool takes_rms_ = true;
  std::vector<double> frequencies_hz_;  ///< Empty unless a sweep is under way.
  double due_s_ = 0;
};

}  // namespace

std::unique_ptr<Device> make_palmsens(Fields& settings, const DeviceContext& context) {
  return std::make_unique<PalmSens>(settings, context);
}

}  // namespace cellbench
