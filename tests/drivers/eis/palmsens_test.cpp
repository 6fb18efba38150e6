#include "drivers/eis/methodscript.h"
#include "tests/drivers/eis/sweeping.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/testers/overheard.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

using methodscript::format_literal;
using methodscript::parse_package;

const std::string kPalmSens = R"("driver": "palmsens-methodscript", "max_amplitude_a": 0.1)";
const std::string kPeak = kPalmSens + R"(, "amplitude": "peak")";
const std::string kOnSerialPort = "{" + kPalmSens + R"(, "address": "/dev/ttyACM0")";
const std::string kExample = "PdcDF5DFF4u;cc896D904m,10,287;cd82DB1A8u,10,287\n";
const SweepRequest kOnePoint{.frequencies_hz = {100}, .amplitude_a = 0.005};
const std::string kScript =
    "e\nvar f\nvar r\nvar j\nvar a\nvar s\nvar t\nvar n\nvar d\nstore_var a 5m ja\nstore_var d 0 ja\n"
    "set_pgstat_chan 0\nset_pgstat_mode 6\nset_max_bandwidth 1k\nset_range ab 5\nset_autoranging ab 100m 5\n"
    "set_range db 5m\nset_autoranging db 5m 5m\nset_i 0\ncell_on\n"
    "store_var s 100 ja\nstore_var t 100 ja\nstore_var n 1i ja\nmeas_loop_geis f r j a s t n d\n"
    "pck_start\npck_add f\npck_add r\npck_add j\npck_end\nendloop\non_finished:\ncell_off\n\n";

Spectrum sweep_answered_by(const std::string& reply, const std::string& members = kPeak) {
  Overheard bench(members, {{kScript, reply}});
  bench.meter().start(kOnePoint);
  return finish_sweep(bench.meter(), bench.clock);
}

TEST_CASE("PalmSens: the vendor's example point is read, with the acknowledgement on its own line or not") {
  const std::string start = GENERATE("e\nM0000\n", "eM0000\n");
  const Spectrum spectrum = sweep_answered_by(start + kExample + "*\n\n");
  REQUIRE(spectrum.size() == 1);
  CHECK(spectrum[0].frequency_hz == Approx(99.999732).epsilon(1e-9));
  CHECK(spectrum[0].re_ohm == Approx(9885.956).epsilon(1e-9));
  CHECK(spectrum[0].im_ohm == Approx(2.9946).epsilon(1e-9));
}

TEST_CASE("PalmSens: the sign of the imaginary part and the kind of amplitude are settings") {
  const std::string inverted = kPeak + R"(, "imaginary_sign": "inverted")";
  CHECK(sweep_answered_by("eM0000\n" + kExample + "*\n\n", inverted).at(0).im_ohm == Approx(-2.9946));
  Overheard bench(kPalmSens);
  bench.meter().start(kOnePoint);
  CHECK_THAT(bench.peer->heard().back(), Says("store_var a 3535534n ja"));
}

TEST_CASE("PalmSens: a value may end in a space, be an integer, or be negative") {
  const Spectrum spectrum = sweep_answered_by("eM0000\nPdc8000064i;cc7FFFFFFk;cd8000002 \n*\n\n");
  CHECK(spectrum.at(0).re_ohm == -1000);
  CHECK(spectrum.at(0).im_ohm == 2);
  for (const char* line :
       {"P", "Pdc8000064 ;cc8000064 ", "Pdc8000064 ;cc8000064 ;cd8000064", "Pdc8000064 ;cc8000064 ;cd800006Gm",
        "Pdc8000064 ;cc8000064 ;cd8000064x", "Pdc8000064 ;cc8000064 ;cd8000064m,1"}) {
    CHECK_FALSE(parse_package(line));
  }
}

TEST_CASE("PalmSens: errors, overloads, and lost or strange points fail the sweep") {
  CHECK_THROWS_WITH(sweep_answered_by("e!4001: Line 3\n"), Says("!4001"));
  CHECK_THROWS_WITH(sweep_answered_by("e\nM0000\n!0010: Line 9\n\n"), Says("!0010"));
  CHECK_THROWS_WITH(sweep_answered_by("eM0000\nPdc8000064 ;cc8000064 ,12,287;cd8000064 \n"), Says("overloaded at 100"));
  CHECK_THROWS_WITH(sweep_answered_by("eM0000\nPdc8000064 ;cc     nan;cd8000064 \n"), Says("has no value"));
  CHECK_THROWS_WITH(sweep_answered_by("eM0000\nPdc8000032 ;cc8000064 ;cd8000064 \n"), Says("50 Hz where 100 Hz"));
  CHECK_THROWS_WITH(sweep_answered_by("eM0000\n*\n\n"), Says("after 0 of 1 points"));
  CHECK_THROWS_WITH(sweep_answered_by("eM0000\n", kPeak + R"(, "timeout_s": 0.5)"), Says("did not answer"));
}

TEST_CASE("PalmSens: numbers in a script are integers with a suffix") {
  CHECK(format_literal(0.005) == "5m");
  CHECK(format_literal(1e5) == "100k");
  CHECK(format_literal(1e6) == "1M");
  CHECK(format_literal(100) == "100");
  CHECK(format_literal(0) == "0");
  CHECK(format_literal(31.6227766) == "31622777u");
}

TEST_CASE("PalmSens: identifying only asks") {
  Overheard bench(kPalmSens, {{"t\n", "tes4_lr1000#Jun  7 2021 16:51:38\nR*\n"}, {"i\n", "iES4LR21E0399\n"}});
  CHECK(bench.meter().identify() == "PalmSens es4_lr1000, serial number ES4LR21E0399");
  CHECK(bench.peer->heard() == std::vector<std::string>{"t\n", "i\n"});
  bench.peer->change("t\n", "tespico1304#Oct 22 2021 14:38:26\nR*\n");
  CHECK_THROWS_WITH(bench.meter().identify(), Says("EmStat Pico"));
}

TEST_CASE("PalmSens: an abort outlasts the script's last lines, pauses after an error, and turns the cell off") {
  const std::string reply =
      GENERATE(as<std::string>{}, "Z!0006\n", kExample + "Z\n" + kExample + "*\n\n", "*\n\nZ!0006\n");
  Overheard bench(kPalmSens, {{"Z\n", reply}});
  bench.meter().abort();
  CHECK(bench.peer->heard().back() == "e\ncell_off\n\n");
  CHECK((bench.clock.monotonic_s() > 0.05) == (reply.find('!') != std::string::npos));
}

TEST_CASE("PalmSens: a sweep that follows an abandoned one has its own frequencies, log-spaced or not") {
  Emulated bench(kOnSerialPort + "}");
  EisMeter& meter = *bench.device->eis_meter(bench.binding);
  meter.start({.frequencies_hz = {0.02, 0.01}, .amplitude_a = 0.05});
  CHECK_FALSE(meter.poll());
  const std::vector<double> frequencies_hz = {1e4, 1e3, 100, 10, 7, 2, 1.5};
  meter.start({frequencies_hz, 0.05});
  const Spectrum spectrum = finish_sweep(meter, bench.clock);
  REQUIRE(spectrum.size() == frequencies_hz.size());
  for (size_t i = 0; i < spectrum.size(); ++i) {
    CHECK(spectrum[i].frequency_hz == Approx(frequencies_hz[i]));
    CHECK(spectrum[i].im_ohm == Approx(bench.truth().cell->impedance_ohm(frequencies_hz[i]).imag()).epsilon(1e-3));
  }
}

TEST_CASE("PalmSens: limits are kept, and the example's 2 V range overloads on a lithium cell") {
  Emulated bench(kOnSerialPort + R"(, "voltage_range_v": 2, "max_hz": 1000})");
  EisMeter& meter = *bench.device->eis_meter(bench.binding);
  CHECK_THROWS_WITH(meter.start({{2000}, 0.05}), Says("not 2000 Hz"));
  CHECK_THROWS_WITH(meter.start({{100}, 0.2}), Says("at most 0.1 A"));
  meter.start(kOnePoint);
  CHECK_THROWS_WITH(finish_sweep(meter, bench.clock), Says("overloaded"));
  CHECK_THAT(complaint_about(R"("driver": "palmsens-methodscript")"), Says("max_amplitude_a"));
}

}  // namespace
}  // namespace cellbench
