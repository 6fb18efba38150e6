#include "drivers/testers/tester.h"

#include <fmt/format.h>

#include <charconv>
#include <utility>
#include "drivers/links/serial_number.h"

namespace cellbench {
namespace {

constexpr int kMostChannels = 1024;
/// How long a channel may take to start, stop or change direction. No source gives a figure, so this is generous.
constexpr double kLongestLagS = 3;
constexpr double kAwaitPeriodS = 0.05;
constexpr double kOvershootFraction = 0.006;

}  // namespace

std::optional<int> channel_index(const std::string& port) {
  int number = 0;
  std::from_chars(port.data(), port.data() + port.size(), number);
  // "01" would be a second name for channel 1.
  if (number < 1 || number > kMostChannels || std::to_string(number) != port) return std::nullopt;
  return number - 1;
}

Tester::Tester(Fields& settings, const DeviceContext& context, const LinkDefaults& defaults, double spacing_s,
               double max_current_a)
    : stream_(read_link(settings, context, defaults)),
      expected_serial_(settings.text("serial")),
      min_voltage_v_(settings.number("min_voltage_v", 0, -100, 2000)),
      spacing_s_(spacing_s) {
  info_.max_voltage_v = settings.required("max_voltage_v").as_number(std::max(min_voltage_v_, 0.0) + 0.1, 2001);
  info_.max_charge_a = info_.max_discharge_a = max_current_a;
  info_.current_error_a = settings.number("current_error_a", 5e-4 * max_current_a, 0, max_current_a);
  info_.voltage_resolution_v = info_.max_voltage_v / 32768;
}

Cycler* Tester::cycler(const Binding& binding) {
  const std::optional<int> index = channel_index(binding.port);
  if (!index) return nullptr;
  std::unique_ptr<Cycler>& channel = channels_[*index];
  if (!channel) channel = make_channel(*index);
  return channel.get();
}

CyclerInfo Tester::info() const {
  CyclerInfo info = info_;
  // Each channel may need a new output with each sample.
  info.min_sample_period_s = spacing_s_ * static_cast<double>(std::max<size_t>(channels_.size(), 1));
  return info;
}

std::vector<std::string> Tester::warnings() const {
  const CyclerInfo now = info();
  if (now.min_sample_period_s <= now.max_sample_period_s) return {};
  return {fmt::format("{} channels are too many to be sure of feeding a watchdog of {:g} s: make it at least {:g} s",
                      channels_.size(), now.declared_watchdog_s, std::ceil(3 * now.min_sample_period_s))};
}

void Tester::connect(int index) {
  open();
  if (index >= channel_count_)
    stream_.refuse(fmt::format("has {} channels, and no channel {}", channel_count_, index + 1));
}

Stream& Tester::stream() {
  if (stream_.is_open()) return stream_;
  const std::string serial = info_.serial;
  open();
  if (!serial.empty() && serial != info_.serial) {
    // The other channels believe that they know this tester, until each has connected anew.
    info_.serial = serial;
    stream_.garbled("is another tester than before");
  }
  return stream_;
}

void Tester::open() {
  if (!stream_.is_open()) ++breaks_;
  stream_.open();
  try {
    const Greeting greeting = greet();
    check_serial(greeting.serial, expected_serial_, stream_.name());
    info_.serial = greeting.serial;
    channel_count_ = greeting.channels;
  } catch (const DeviceError&) {
    stream_.close();
    throw;
  }
}

void TesterChannel::connect() {
  leg_.reset();
  tester_.connect(index_);
}

CyclerReading TesterChannel::read() {
  CyclerReading reading = status();
  const bool after_break = std::exchange(breaks_seen_, tester_.breaks()) != tester_.breaks();
  if (!leg_) return reading;
  if (!reading.output_on) {
    // Another channel met the outage, and this one would otherwise take its outcome for a fault.
    if (after_break && reading.alarm.empty()) reading.lost_power = true;
    return reading;
  }
  if (tester_.clock().monotonic_s() >= settled_at_s_) {
    change_to(leg_for(set_point_, reading.voltage_v, flowing_a(reading, info()), *leg_));
  }
  keep_alive(leg_.value_or(Leg{}));
  return reading;
}

void TesterChannel::apply(const SetPoint& set_point) {
  check_ratings(set_point, info(), tester_.min_voltage_v(), tester_.link());
  const CyclerReading now = set_point.mode == Mode::voltage ? status() : CyclerReading{};
  // A current ends a little beyond the voltage that is then held, and the hold goes on the same way.
  const bool goes_on = leg_ && std::abs(now.voltage_v - set_point.value) <= kOvershootFraction * set_point.value;
  if (!leg_) {
    start();
    breaks_seen_ = tester_.breaks();
  }
  set_point_ = set_point;
  change_to(leg_for(set_point, now.voltage_v, goes_on ? flowing_a(now, info()) : 0, leg_.value_or(Leg{})));
}

void TesterChannel::change_to(const Leg& leg) {
  if (leg == leg_) return;
  send(leg);
  leg_ = leg;
  settled_at_s_ = tester_.clock().monotonic_s() + info().response_s;
}

void TesterChannel::switch_off() {
  leg_.reset();
  // Asked even of a channel that looks idle, which may be about to start.
  const std::string objection = ask_to_stop();
  const auto is_off = [this] { return !status().output_on; };
  if (objection.empty() ? await(is_off) : is_off()) return;
  refuse(objection.empty() ? "still runs after it was stopped" : "does not stop: " + objection);
}

bool TesterChannel::await(const std::function<bool()>& reached) const {
  const Clock& clock = tester_.clock();
  const double give_up_s = clock.monotonic_s() + kLongestLagS;
  while (!reached()) {
    if (clock.monotonic_s() >= give_up_s) return false;
    clock.wait_until(clock.monotonic_s() + kAwaitPeriodS);
  }
  return true;
}

void TesterChannel::refuse(const std::string& what) const {
  tester_.link().refuse(fmt::format("channel {} {}", index_ + 1, what));
}

}  // namespace cellbench
