#include "tests/drivers/eis/sweeping.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/testers/overheard.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

const std::string kHioki = R"("driver": "hioki-bt4560", "range_ohm": 0.003)";
const std::string kOnSerialPort =
    R"({"driver": "hioki-bt4560", "range_ohm": 0.1, "address": "/dev/ttyUSB0", "timeout_s": 0.5})";
const SweepRequest kOnePoint{.frequencies_hz = {1000}, .amplitude_a = 2.2};

Spectrum sweep_answered_by(const std::string& reply, const std::string& members = kHioki) {
  Overheard bench(members, {{":READ?\r\n", reply + "\r\n"}});
  bench.meter().start(kOnePoint);
  return finish_sweep(bench.meter(), bench.clock);
}

TEST_CASE("Hioki: the documented commands measure a point") {
  Overheard bench(kHioki, {{":READ?\r\n", "+1.02500E-03,-2.50000E-04,+3.60000E+00\r\n"}});
  bench.meter().start(kOnePoint);
  const Spectrum spectrum = finish_sweep(bench.meter(), bench.clock);
  CHECK(spectrum.at(0).re_ohm == 1.025e-3);
  CHECK(spectrum.at(0).im_ohm == -2.5e-4);
  for (const std::string line : {"*IDN?", ":INIT:CONT OFF", ":TRIG:SOUR IMM", ":FUNC RV", ":RANG 3.0E-03",
                                 ":SAMP:RATE Z,SLOW", ":MEAS:VAL 1", ":FREQ 1.00E+03", ":FREQ?"}) {
    INFO(line);
    CHECK(bench.peer->has_heard(line + "\r\n"));
  }
  bench.meter().abort();
  bench.meter().identify();
  CHECK(bench.peer->has_heard(":SYST:LOC\r\n"));
}

TEST_CASE("Hioki: a fault that comes as a number is no impedance") {
  const std::string reply = GENERATE("+1.00000E+08,+1.00000E+08,+3.6", "1E-3,-2.00000E+09,3.6", "1E-3,1E-3,+9.9E+37");
  CHECK_THROWS_WITH(sweep_answered_by(reply), Says("reports the fault"));
  CHECK(failure_of([] { sweep_answered_by("1E-3,1E-3"); }) == DeviceError::Kind::link_lost);
}

TEST_CASE("Hioki: the sign of the imaginary part is a setting") {
  CHECK(sweep_answered_by("1E-3,2E-4,3.6", kHioki + R"(, "imaginary_sign": "inverted")").at(0).im_ohm == -2e-4);
}

TEST_CASE("Hioki: the range's current is never more than was asked for, and the range is verified") {
  Overheard bench(kHioki, {{":RANG?\r\n", "100.000E-03\r\n"}});
  CHECK(bench.meter().info().max_amplitude_a == Approx(1.5 * std::sqrt(2)));
  CHECK_THROWS_WITH(bench.meter().start({{1000}, 0.1}), Says("more than the 0.1 A asked for"));
  CHECK_THROWS_WITH(bench.meter().start({{2000}, 2.2}), Says("not 2000 Hz"));
  CHECK(bench.peer->heard().empty());
  CHECK_THROWS_WITH(bench.meter().start(kOnePoint), Says(":RANG? with 0.1"));
  CHECK_FALSE(bench.peer->has_heard(":READ?\r\n"));
  CHECK_THAT(complaint_about(R"("driver": "hioki-bt4560", "range_ohm": 1)"), Says("no such range"));
}

TEST_CASE("Hioki: stale replies are skipped, and another model is refused") {
  const std::string identity = "HIOKI,BT4560,1,V1.00\r\n";
  Overheard bench(kHioki, {{"*IDN?\r\n", "1E-3,1E-3,3.6\r\n" + identity + identity}});
  CHECK(bench.meter().identify() == "HIOKI,BT4560,1,V1.00");
  CHECK(bench.peer->heard() == std::vector<std::string>{"*IDN?\r\n", ":FREQ?\r\n"});
  bench.peer->change("*IDN?\r\n", "HIOKI,IM3590,1,V1.00\r\n");
  CHECK_THROWS_WITH(bench.meter().identify(), Says("not a BT4560"));
}

TEST_CASE("Hioki: frequencies are rounded to its steps, without repeats and without the mains") {
  Emulated bench(kOnSerialPort);
  EisMeter& meter = *bench.device->eis_meter(bench.binding);
  meter.start({{794.3, 104, 63.1, 50.1, 3.16, 3.17, 0.794}, 0.1});
  std::vector<double> frequencies_hz;
  for (const ImpedancePoint& point : finish_sweep(meter, bench.clock)) frequencies_hz.push_back(point.frequency_hz);
  CHECK(frequencies_hz == std::vector<double>{790, 63, 3.2, 0.79});
}

TEST_CASE("Hioki: an abandoned point is waited out, and is not taken for the next sweep's") {
  Emulated bench(kOnSerialPort);
  EisMeter& meter = *bench.device->eis_meter(bench.binding);
  meter.start({{0.1}, 0.1});
  const double started_s = bench.clock.monotonic_s();
  CHECK_FALSE(meter.poll());
  CHECK(bench.clock.monotonic_s() == started_s);
  CHECK(failure_of([&] { meter.abort(); }) == DeviceError::Kind::not_ready);
  bench.pass(30);
  meter.start({{1000}, 0.1});
  const Spectrum spectrum = finish_sweep(meter, bench.clock);
  CHECK(spectrum.at(0).re_ohm == Approx(bench.truth().cell->impedance_ohm(1000).real()).epsilon(1e-3));
}

}  // namespace
}  // namespace cellbench
