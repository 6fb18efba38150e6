#include "daemon/safety/guard.h"

#include "daemon/safety/recovery.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

CellType cell() { return built_in_cell("ncr18650b").value(); }

SetPoint current(double amps) { return {Mode::current, amps, 2.49, 4.21, 2.24, 6.4}; }

struct Trip {
  std::string code;
  int at_s = -1;
};

/// A healthy cell reads 3.5 V, 0.1 mV more for each ampere-second, and 50 mOhm. `spoil` changes reading or set point.
Trip first_trip(const std::function<void(int, Sample&, SetPoint&)>& spoil, const Limits& extra = {},
                int duration_s = 2000) {
  Guard guard(cell().trip.tightened(extra), cell());
  const CyclerInfo instrument{.voltage_resolution_v = 1e-4};
  for (int t = 0; t < duration_s; ++t) {
    Sample sample{static_cast<double>(t), 3.55 + 1e-4 * t, 1, 25, 25};
    SetPoint applied = current(1);
    spoil(t, sample, applied);
    Verdict fault = guard.check_always(sample, applied, instrument);
    if (!fault) fault = guard.check_running(sample, applied, instrument, t);
    if (fault) return {fault->code, t};
  }
  return {};
}

}  // namespace

TEST_CASE("a reading beyond a limit trips on that very sample") {
  const auto [field, value, code] =
      GENERATE(table<double Sample::*, double, std::string>({{&Sample::voltage_v, 4.26, "overvoltage"},
                                                             {&Sample::voltage_v, 2.3, "undervoltage"},
                                                             {&Sample::voltage_v, 0.02, "cell_missing"},
                                                             {&Sample::voltage_v, -3.6, "cell_reversed"},
                                                             {&Sample::voltage_v, kUnknown, "invalid_reading"},
                                                             {&Sample::current_a, kUnlimited, "invalid_reading"},
                                                             {&Sample::current_a, 3.6, "overcurrent"},
                                                             {&Sample::current_a, -10.6, "overcurrent"},
                                                             {&Sample::current_a, -9, "overpower"},
                                                             {&Sample::temperature_c, 66, "overtemperature"},
                                                             {&Sample::ambient_c, 66, "overtemperature"},
                                                             {&Sample::temperature_c, -26, "undertemperature"},
                                                             {&Sample::temperature_c, 35, "temperature_rise"}}));
  const Trip trip = first_trip(
      [field = field, value = value](int t, Sample& sample, SetPoint&) {
        if (t >= 100) sample.*field = value;
      },
      {.max_power_w = 30});
  CHECK(trip.code == code);
  CHECK(trip.at_s == 100);
}

TEST_CASE("charge in one direction and a step's duration are limited") {
  const auto healthy = [](int, Sample&, SetPoint&) {};
  CHECK(first_trip(healthy).code.empty());
  CHECK(first_trip(healthy, {.max_one_way_ah = 0.1001}).at_s == 361);
  CHECK(first_trip(healthy, {.max_step_s = 500}).at_s == 501);
}

TEST_CASE("regeneration is no break in a discharge, but a real charge is") {
  OneWayCount count;
  for (int i = 0; i < 100; ++i) {
    count.add(-0.03, 3);
    count.add(0.01, 3);
  }
  CHECK(count.charge_ah == Approx(-2));
  for (int i = 0; i < 20; ++i) count.add(0.01, 3);
  CHECK(count.charge_ah == Approx(0.21));
}

TEST_CASE("readings that cannot be right are found in their stated time") {
  using Spoil = std::function<void(Sample&, SetPoint&)>;
  const auto [spoil, code, within_s] = GENERATE(table<Spoil, std::string, int>(
      {{[](Sample& s, SetPoint&) { s.current_a = 0.5, s.voltage_v -= 0.025; }, "current_not_following", 3},
       {[](Sample& s, SetPoint&) { s.current_a = -1, s.voltage_v -= 0.1; }, "current_not_following", 3},
       {[](Sample&, SetPoint& p) { p = {}; }, "current_while_off", 3},
       {[](Sample& s, SetPoint& p) { p = current(s.current_a = -3); }, "voltage_not_responding", 3},
       {[](Sample& s, SetPoint&) { s.voltage_v = 3.56; }, "voltage_frozen", 232},
       {[](Sample& s, SetPoint&) { s.voltage_v = 3.56 + 0.001 * std::sin(s.time_s); }, "voltage_frozen", 1730},
       {[](Sample& s, SetPoint&) { s.voltage_v -= 0.002 * (s.time_s - 100); }, "voltage_falling_under_charge", 30}}));
  const Trip trip = first_trip([spoil = spoil](int t, Sample& sample, SetPoint& applied) {
    if (t >= 100) spoil(sample, applied);
  });
  CHECK(trip.code == code);
  CHECK(trip.at_s >= 100);
  CHECK(trip.at_s <= 100 + within_s);
}

TEST_CASE("what healthy cells and instruments do trips nothing") {
  SECTION("a CV taper") {
    CHECK(first_trip([](int t, Sample& s, SetPoint&) {
            s.voltage_v = 4.21, s.current_a = std::exp(-t / 500.0);
          }).code.empty());
  }
  SECTION("the voltage relaxing after a step down in current") {
    CHECK(first_trip([](int t, Sample& s, SetPoint& p) {
            p = current(s.current_a = t < 100 ? 2.2 : 1);
            s.voltage_v += t < 100 ? 0.2 : 0.14 * std::exp((100 - t) / 60.0);
          }).code.empty());
  }
  SECTION("a voltage reading that lags the current by a sample") {
    CHECK(first_trip(
              [](int t, Sample& s, SetPoint& p) {
                p = current(s.current_a = t / 5 % 2 == 0 ? 1 : -3);
                s.voltage_v = (t - 1) / 5 % 2 == 0 ? 3.55 : 3.35;
              },
              {}, 200)
              .code.empty());
  }
}

TEST_CASE("set points are checked before they are sent") {
  const Guard guard(cell().trip, cell());
  CHECK_FALSE(guard.check_set_point(current(2)));
  for (double SetPoint::*field :
       {&SetPoint::value, &SetPoint::max_voltage_v, &SetPoint::max_charge_a, &SetPoint::max_discharge_a}) {
    for (const double value : {20.0, kUnknown}) {
      SetPoint point = current(2);
      point.*field = value;
      CHECK(guard.check_set_point(point));
    }
  }
}

TEST_CASE("the charge in a gap is estimated from how the instrument is found") {
  LastSeen before{.sample = {0, 3.8, 2}, .applied = current(2), .steady = true};
  const auto estimate = [&](const CyclerReading& found) { return estimate_gap_ah(before, &found, 1800, cell()); };
  CHECK(estimate({.voltage_v = 4.0, .current_a = 2, .output_on = true}) == Approx(1));
  CHECK(estimate({.voltage_v = 4.21, .current_a = 0, .output_on = true}) == Approx(0.5));
  CHECK(estimate({.voltage_v = 3.95, .current_a = 0}) == Approx(1));
  CHECK(estimate({.voltage_v = 3.7, .current_a = 0}) == Approx(2.0 * 10 / 3600));
  before.watchdog_s = 5;
  CHECK(estimate({.voltage_v = 3.7, .current_a = 0}) == Approx(2.0 * 5 / 3600));
}

TEST_CASE("a cell may relax during an outage, but not turn into another") {
  LastSeen before;
  before.update({0, 2.6, -6.4, 25}, current(-6.4));
  CHECK(doubt_about_cell(before, {9, 3.35}, 0, cell()).empty());
  CHECK_FALSE(doubt_about_cell(before, {9, 3.8}, 0, cell()).empty());
  LastSeen resting;
  resting.update({0, 3.9, 0, 25}, {});
  CHECK(doubt_about_cell(resting, {9, 3.88}, 0, cell()).empty());
  CHECK_FALSE(doubt_about_cell(resting, {9, 3.8}, 0, cell()).empty());
}
