// Espec chambers with a P-300 or SCP-220 controller, and the SH series: lines of text, each of which is answered.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/chambers/chamber_replies.h"
#include "drivers/chambers/chamber_rules.h"
#include "drivers/links/stream.h"
#include "drivers/links/wire_trace.h"

namespace cellbench {
namespace {

constexpr double kAfterQueryS = 0.2;
constexpr double kAfterSettingS = 0.5;

bool is_stopped(const std::string& mode) { return mode == "OFF" || mode == "STANDBY"; }

std::string without_spaces(std::string text) {
  std::erase(text, ' ');
  return text;
}

class Espec final : public Device, public Chamber {
 public:
  Espec(Fields& settings, const DeviceContext& context)
      : stream_(read_link(settings, context, {.port = 57732, .baud = 9600, .timeout_s = 2, .gap_s = kAfterQueryS})) {
    if (const long unit = settings.integer("unit", 0, 1, 255); unit > 0) prefix_ = fmt::format("{},", unit);
  }

  std::string bus() const override { return stream_.name(); }
  std::string identity() const override { return stream_.name() + " " + prefix_; }
  Chamber* chamber() override { return this; }
  ChamberInfo info() const override { return info_; }

  void connect() override {
    stream_.open();
    const espec::Type type = ask("TYPE?", espec::parse_type);
    top_c_ = type.top_c;
    info_.model = "Espec " + type.controller;
    read_temperatures();
  }

  ChamberReading read() override {
    const espec::Monitor monitor = ask("MON?", espec::parse_monitor);
    ChamberReading reading{.air_c = monitor.air_c};
    if (!is_stopped(monitor.mode)) reading.set_point_c = read_temperatures().set_point_c;
    if (monitor.alarm_count > 0) {
      reading.alarm = trim(fmt::format("alarm {}", fmt::join(ask("ALARM?", espec::parse_alarms), ", ")));
    }
    return reading;
  }

  void set_temperature(double target_c) override {
    const std::string mode = read_mode();
    if (!is_stopped(mode) && mode != "CONSTANT") stream_.refuse("is running a program of its own: its mode is " + mode);
    const double present_c = read_temperatures().set_point_c;
    if (const std::string objection = objection_to(target_c, info_); !objection.empty()) {
      stream_.refuse(objection + ": see its high and low alarm temperatures");
    }
    // Adding zero turns -0 into 0.
    const double rounded_c = std::round(target_c * 10) / 10 + 0.0;
    if (std::abs(present_c - rounded_c) > 0.01) {
      set(fmt::format("TEMP, S{:.1f}", rounded_c));
      const std::string objection = objection_to_read_back(read_temperatures().set_point_c, target_c);
      if (!objection.empty()) stream_.refuse(objection);
    }
    if (mode == "CONSTANT") return;
    set("MODE,CONSTANT");
    if (const std::string now = read_mode(); now != "CONSTANT") stream_.refuse("does not start: its mode is " + now);
  }

  void switch_off() override {
    if (is_stopped(read_mode())) return;
    // Not OFF, which would also darken the panel.
    set("MODE,STANDBY");
    if (const std::string now = read_mode(); !is_stopped(now)) stream_.refuse("does not stop: its mode is " + now);
  }

 private:
  std::string exchange(const std::string& line, double pause_s) {
    std::string reply(trim(stream_.ask(prefix_ + line + "\r\n", ending_with("\r\n"))));
    stream_.keep_quiet(pause_s);
    if (!reply.starts_with("NA:")) return reply;
    const std::string reason(trim(reply.substr(3, 80)));
    const std::string what = fmt::format("answered {} with {}", line, show_bytes(reason));
    if (reason == "CHB NOT READY") throw DeviceError(DeviceError::Kind::not_ready, stream_.name() + " " + what);
    stream_.refuse(reason == "PROTECT ON" ? what + ": remote changes are locked at its panel" : what);
  }

  [[noreturn]] void garbled(const std::string& line, const std::string& reply) {
    stream_.garbled(
        fmt::format("answered {} with {}, which is not an Espec's reply", line, show_bytes(reply.substr(0, 80))));
  }

  template <class Parsed>
  Parsed ask(const std::string& query, std::optional<Parsed> (*parse)(std::string_view)) {
    const std::string reply = exchange(query, kAfterQueryS);
    std::optional<Parsed> parsed = parse(reply);
    if (!parsed) garbled(query, reply);
    return std::move(*parsed);
  }

  void set(const std::string& command) {
    const std::string reply = exchange(command, kAfterSettingS);
    // Whether the echo has the RS-485 address in it is not known.
    if (!reply.starts_with("OK:") || !without_spaces(reply).ends_with(without_spaces(command))) garbled(command, reply);
  }

  std::string read_mode() { return ask("MODE?", espec::parse_mode); }

  /// The alarm temperatures are the lab's own protection. They are never changed, and they bound the set point.
  espec::Temperatures read_temperatures() {
    const espec::Temperatures found = ask("TEMP?", espec::parse_temperatures);
    info_.min_c = found.low_alarm_c;
    info_.max_c = std::min(found.high_alarm_c, top_c_);
    return found;
  }

  Stream stream_;
  std::string prefix_;
  double top_c_ = kUnlimited;
  ChamberInfo info_{.model = "Espec"};
};

}  // namespace

std::unique_ptr<Device> make_espec(Fields& settings, const DeviceContext& context) {
  return std::make_unique<Espec>(settings, context);
}

}  // namespace cellbench
