#include "tests/drivers/conformance/session.h"

#include <algorithm>
#include <thread>

#include "core/json.h"
#include "formats/text_file.h"
#include "tests/support/catch.h"

// No call to a driver stands inside an assertion, which would take its DeviceError for a failure.
namespace cellbench {
namespace {

constexpr int kMostPolls = 3000;

std::string with_short_timeout(const Node& device) {
  Json entry = Json::parse(device.dump());
  if (!entry.contains("timeout_s") && !entry.contains("dbc") && !entry.contains("preset")) {
    entry["timeout_s"] = Session::kTimeoutS;
  }
  return to_text(entry);
}

SetPoint within_bounds(Mode mode, double value, double min_v = 2.5, double max_v = 4.2) {
  return {mode, value, min_v, max_v, 1, 1};
}

/// For instruments that answer in their own time.
void poll_until(Emulated& bench, const std::function<bool()>& done) {
  for (int polls = 0; !done(); ++polls) {
    if (polls == kMostPolls) throw DeviceError(DeviceError::Kind::timeout, "the test gave up waiting");
    bench.pass(0.05);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

}  // namespace

std::vector<ConformanceCase> conformance_cases() {
  std::vector<ConformanceCase> cases;
  const char* only = std::getenv("CELLBENCH_CASE");
  for (const auto& file :
       std::filesystem::directory_iterator(CELLBENCH_SOURCE_DIR "/tests/drivers/conformance/cases")) {
    if (only != nullptr && !file.path().filename().string().starts_with(only)) continue;
    const Node document = parse_document(read_text_file(file.path(), kMaxDocumentBytes), file.path());
    Fields fields(document);
    cases.push_back({file.path(), fields.text("capability"), fields.text("port"), fields.required("device")});
    fields.finish();
  }
  std::ranges::sort(cases, {}, &ConformanceCase::path);
  return cases;
}

Session::Session(const ConformanceCase& chosen)
    : bench(with_short_timeout(chosen.device), chosen.port, chosen.path), capability_(chosen.capability) {
  Device& device = *bench.device;
  const auto bind = [&](const char* name, auto*& member, auto accessor) {
    if (capability_ != name) return;
    member = (device.*accessor)(bench.binding);
    REQUIRE(member != nullptr);
  };
  bind("cycler", cycler_, &Device::cycler);
  bind("thermometer", thermometer_, &Device::thermometer);
  bind("eis", eis_meter_, &Device::eis_meter);
  bind("relay", relay_, &Device::relay);
  bind("bms", bms_, &Device::bms);
  bind("meter", meter_, &Device::meter);
}

void Session::use() {
  static const std::map<std::string, void (Session::*)()> uses = {
      {"cycler", &Session::use_cycler}, {"chamber", &Session::use_chamber}, {"thermometer", &Session::use_thermometer},
      {"eis", &Session::use_eis_meter}, {"relay", &Session::use_relay},     {"bms", &Session::use_bms},
      {"meter", &Session::use_meter}};
  (this->*uses.at(capability_))();
}

void Session::make_safe() {
  if (cycler_ != nullptr) {
    cycler_->connect();
    cycler_->switch_off();
    REQUIRE_FALSE(bench.truth().set_point.on());
  } else if (capability_ == "chamber") {
    bench.device->chamber()->connect();
    bench.device->chamber()->switch_off();
    // A chamber that has no off is parked at room temperature.
    REQUIRE_FALSE(std::abs(air().set_point_c - kSimRoomC) > 3);
  } else if (eis_meter_ != nullptr) {
    eis_meter_->abort();
  } else if (relay_ != nullptr) {
    relay_->set_closed(false);
    bench.server.call([&] { REQUIRE(bench.world.closed_relays.empty()); });
  }
}

void Session::reboot_unnoticed() {
  if (cycler_ == nullptr) {
    bench.server.reboot(Emulated::kName);
    return use();
  }
  start_cycler();
  follow(within_bounds(Mode::current, 0.8), 0.8);
  bench.server.reboot(Emulated::kName);
  bench.pass(1);
  check_reading();
}

void Session::raise_alarm() {
  if (cycler_ != nullptr) {
    start_cycler();
    follow(within_bounds(Mode::current, -0.5), -0.5);
    if (!bench.server.set_alarm(Emulated::kName, true)) return;
    bench.pass(2);
    const CyclerReading reading = cycler_->read();
    CHECK_FALSE(reading.alarm.empty());
    make_safe();
  } else if (Chamber* chamber = capability_ == "chamber" ? bench.device->chamber() : nullptr) {
    chamber->connect();
    if (!bench.server.set_alarm(Emulated::kName, true)) return;
    const ChamberReading reading = chamber->read();
    CHECK_FALSE(reading.alarm.empty());
  } else if (bms_ != nullptr && bench.server.set_alarm(Emulated::kName, true)) {
    poll_until(bench, [&] { return !bms_->read().alarm.empty(); });
  }
}

CyclerReading Session::check_reading() {
  CyclerReading reading = cycler_->read();
  const SimSlot truth = bench.truth();
  const CellModel::State& cell = truth.cell.value().state();
  const CyclerInfo info = cycler_->info();
  // A tester may be "on" in a rest, but nothing may flow while it is said to be off.
  if (!reading.output_on) REQUIRE_FALSE(truth.set_point.on());
  if (known(reading.current_a) || !reading.output_on) {
    REQUIRE(reading.current_a == Approx(cell.current_a).margin(0.05 + info.current_resolution_a));
  }
  if (known(reading.voltage_v) || info.reads_voltage_when_off) {
    REQUIRE(reading.voltage_v == Approx(cell.voltage_v).margin(0.01 + info.voltage_resolution_v));
  }
  return reading;
}

void Session::follow(const SetPoint& set_point, double expected_a) {
  cycler_->apply(set_point);
  bench.pass(0.5 + cycler_->info().response_s);
  const CyclerReading reading = check_reading();
  REQUIRE(reading.output_on);
  REQUIRE(reading.alarm.empty());
  REQUIRE(known(reading.voltage_v));
  REQUIRE(reading.current_a == Approx(expected_a).margin(0.02));
}

void Session::start_cycler() {
  const SetPoint before = bench.truth().set_point;
  cycler_->connect();
  REQUIRE(bench.truth().set_point == before);
  const CyclerInfo info = cycler_->info();
  REQUIRE_FALSE(info.model.empty());
  REQUIRE(info.min_sample_period_s <= info.max_sample_period_s);
  check_reading();
  cycler_->switch_off();
  Limits limits = built_in_cell("ncr18650b").value().trip;
  limits.max_charge_a = limits.max_discharge_a = 1.04;
  cycler_->arm(limits, 30);
  REQUIRE_FALSE(bench.truth().set_point.on());
}

void Session::use_cycler() {
  start_cycler();
  const double rest_v = bench.truth().cell.value().state().voltage_v;
  follow(within_bounds(Mode::current, 0.8), 0.8);
  follow(within_bounds(Mode::current, -0.6), -0.6);
  follow(within_bounds(Mode::current, 0), 0);
  // A hold that is out of reach draws the current bound, in either direction.
  follow(within_bounds(Mode::voltage, 4.1), 1);
  follow(within_bounds(Mode::voltage, 3.0), -1);
  // A charge gives way at its voltage bound.
  cycler_->apply(within_bounds(Mode::current, 1, 2.5, rest_v + 0.01));
  bench.pass(0.5 + cycler_->info().response_s);
  const CyclerReading at_bound = check_reading();
  REQUIRE(at_bound.current_a < 0.7);
  cycler_->switch_off();
  REQUIRE_FALSE(bench.truth().set_point.on());
  bench.pass(0.5);
  const CyclerReading at_rest = check_reading();
  REQUIRE_FALSE(at_rest.output_on);
}

SimAir Session::air() {
  SimAir copy;
  bench.server.call([&] {
    SimAir& found = bench.world.chambers[Emulated::kName];
    found.advance_to(bench.clock.monotonic_s());
    copy = found;
  });
  return copy;
}

void Session::use_chamber() {
  Chamber& chamber = *bench.device->chamber();
  const bool was_on = known(air().set_point_c);
  chamber.connect();
  REQUIRE(known(air().set_point_c) == was_on);
  REQUIRE_FALSE(chamber.info().model.empty());
  for (const double target_c : {-20.0, 45.5}) {
    chamber.set_temperature(target_c);
    REQUIRE(air().set_point_c == Approx(target_c).margin(0.06));
    bench.pass(7200);
    const ChamberReading reading = chamber.read();
    REQUIRE(reading.air_c == Approx(target_c).margin(0.2));
    REQUIRE(reading.set_point_c == Approx(target_c).margin(0.06));
    REQUIRE(reading.alarm.empty());
  }
  make_safe();
}

void Session::use_thermometer() {
  thermometer_->connect();
  const double read_c = thermometer_->read_c();
  REQUIRE(read_c == Approx(bench.truth().cell.value().state().temperature_c).margin(0.2));
}

void Session::use_eis_meter() {
  const std::string model = eis_meter_->identify();
  REQUIRE_FALSE(model.empty());
  eis_meter_->start({.frequencies_hz = {1000, 31.6227766, 1}, .amplitude_a = 0.07});
  std::optional<Spectrum> spectrum;
  poll_until(bench, [&] { return (spectrum = eis_meter_->poll()).has_value(); });
  REQUIRE(spectrum.value().size() == 3);
  for (const ImpedancePoint& point : spectrum.value()) {
    const std::complex<double> expected = bench.truth().cell.value().impedance_ohm(point.frequency_hz);
    REQUIRE(std::abs(std::complex(point.re_ohm, point.im_ohm) - expected) < 0.01 * std::abs(expected));
  }
  eis_meter_->abort();
}

void Session::use_relay() {
  for (const bool closed : {true, false}) {
    relay_->set_closed(closed);
    bench.server.call([&] { REQUIRE(bench.world.closed_relays.contains("ch1") == closed); });
    const bool said = relay_->is_closed();
    REQUIRE(said == closed);
  }
}

void Session::use_bms() {
  bms_->connect();
  const double truth_v = bench.truth().cell.value().state().voltage_v;
  poll_until(bench, [&] {
    bms_->transmit(BmsDemand::idle);
    const BmsReading reading = bms_->read();
    if (known(reading.pack_voltage_v)) REQUIRE(reading.pack_voltage_v == Approx(truth_v).margin(0.11));
    return reading.silence.empty() && known(reading.pack_voltage_v);
  });
}

void Session::use_meter() {
  meter_->connect();
  const double truth_v = bench.truth().cell.value().state().voltage_v;
  int count = 0;
  poll_until(bench, [&] {
    for (const MeterValue& value : meter_->read()) {
      if (known(value.voltage_v)) REQUIRE(value.voltage_v == Approx(truth_v).margin(0.01));
      if (known(value.current_a)) REQUIRE(value.current_a == Approx(0).margin(0.01));
      ++count;
    }
    return count >= 10;
  });
}

}  // namespace cellbench
