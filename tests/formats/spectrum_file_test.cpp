#include "formats/spectrum_file.h"

#include "tests/support/catch.h"

using namespace cellbench;

namespace {

const std::string kHeader = "frequency_hz,re_ohm,im_ohm\n";
const std::string kRows = "1000,0.02,0.001\n10,0.025,-0.004\n0.1,0.03,-0.002\n";
const std::string kNegatedRows = "1000,0.02,-0.001\n1,0.025,0.004\n0.1,0.03,0.002\n";

std::vector<LabSpectrum> read_spectra(const std::string& text, std::vector<std::string>* warnings = nullptr) {
  FileReport report;
  std::vector<LabSpectrum> spectra = read_spectrum_file({"z.csv", text}, {}, warnings != nullptr ? &report : nullptr);
  if (warnings != nullptr) *warnings = report.warnings;
  return spectra;
}

/// One sweep for each value of the first column.
std::string sweeps_at(const std::string& label, const std::vector<std::string>& values) {
  std::string text = label + "," + kHeader;
  for (const std::string& value : values) {
    for (const char* row : {",100,2,-1\n", ",10,3,-1\n", ",1,4,-1\n"}) text.append(value).append(row);
  }
  return text;
}

}  // namespace

TEST_CASE("the usual labels of a spectrum give the same points") {
  const std::string header =
      GENERATE("frequency_hz,re_ohm,im_ohm", "Frequency / Hz,Real Impedance / ohm,Imaginary Impedance / ohm",
               "frequency_hertz,real_impedance_ohm,imaginary_impedance_ohm", "f (Hz),Z' (Ω),Z'' (Ω)",
               "Freq (Hz),Z′ [Ω],Z″ [Ω]", "freq/Hz,Re(Z)/Ohm,Im(Z)/Ohm", "Freq,Zreal,Zimag\nHz,ohm,ohm");
  CAPTURE(header);
  std::vector<std::string> warnings;
  const LabSpectrum lab = read_spectra(header + "\n" + kRows, &warnings).at(0);
  CHECK(warnings.empty());
  CHECK_FALSE(known(lab.soc_pct));
  CHECK_FALSE(known(lab.temperature_c));
  REQUIRE(lab.points.size() == 3);
  CHECK(lab.points[1].frequency_hz == 10);
  CHECK(lab.points[1].re_ohm == 0.025);
  CHECK(lab.points[1].im_ohm == -0.004);
}

TEST_CASE("a negated imaginary column gets its true sign back") {
  const std::string label = GENERATE("-Im(Z)/Ohm", "-Z'' (Ω)", "−Im Z / Ω", "- Zimag (ohm)", "minus_im_ohm");
  CAPTURE(label);
  CHECK(read_spectra("f_hz,re_ohm," + label + "\n" + kNegatedRows).at(0).points[1].im_ohm == -0.004);
}

TEST_CASE("a sign that is in doubt is refused") {
  CHECK_THROWS_WITH(read_spectra(kHeader + kNegatedRows), Says("inductive at low frequencies"));
  CHECK_THROWS_WITH(read_spectra("f_hz,re_ohm,-im_ohm\n" + kRows), Says("inductive at low frequencies"));
  CHECK_THROWS_WITH(read_spectra("f_hz,re_ohm,Im(-Z)/Ohm\n" + kRows), Says("may or may not negate"));
}

TEST_CASE("a spectrum's units are converted, and a rising sweep is turned round") {
  const Spectrum points =
      read_spectra("f (kHz);Re (mΩ);Im (µOhm)\n0,001;30;-2000\n0,1;25;-4000\n2;20;500\n").at(0).points;
  CHECK(points.at(0).frequency_hz == 2000);
  CHECK(points.at(0).re_ohm == 0.02);
  CHECK(points.at(2).im_ohm == -0.002);
  CHECK_THROWS_WITH(read_spectra("f_mhz,re_ohm,im_ohm\n" + kRows), Says("not a known unit"));
}

TEST_CASE("a state of charge is a fraction or a percentage") {
  CHECK(read_spectra(sweeps_at("soc", {"1", "0.5"})).at(1).soc_pct == 50);
  CHECK(read_spectra(sweeps_at("soc", {"50", "1"})).at(1).soc_pct == 1);
  CHECK(read_spectra(sweeps_at("SOC (%)", {"1"})).at(0).soc_pct == 1);
  CHECK_THROWS_WITH(read_spectra(sweeps_at("soc_fraction", {"50"})), Says("no state of charge"));
}

TEST_CASE("any row of a sweep may give its state of charge") {
  CHECK(read_spectra("soc_pct," + kHeader + ",100,2,-1\n40,10,3,-1\n,1,4,-1\n").at(0).soc_pct == 40);
}

TEST_CASE("a sweep ends where the frequency turns back or the state of charge steps") {
  const auto by_frequency = read_spectra(sweeps_at("temperature_c", {"25", "0"}));
  REQUIRE(by_frequency.size() == 2);
  CHECK(by_frequency[1].temperature_c == 0);
  const auto there_and_back = read_spectra(sweeps_at("soc_pct", {"90"}) + "80,1,4,-1\n80,10,3,-1\n80.1,100,2,-1\n");
  REQUIRE(there_and_back.size() == 2);
  CHECK(there_and_back[1].points.size() == 3);
  CHECK_THROWS_WITH(read_spectra(kHeader + kRows + "1000,0.02,0.001\n"), Says("fewer than 3 frequencies"));
}

TEST_CASE("no row of a spectrum is lost or misplaced without a word") {
  const auto [rows, cause] = GENERATE(table<std::string, std::string>(
      {{"0.1,0.03,-0.002\n", "repeats the frequency"}, {"0.01,,-0.002\n", "lacks its frequency or a part"}}));
  std::vector<std::string> warnings;
  CHECK(read_spectra(kHeader + kRows + rows, &warnings).at(0).points.size() == 3);
  CHECK_THAT(warnings.at(0), Says(cause));
  CHECK_THROWS_WITH(read_spectra(kHeader + kRows + rows), Says(cause));
}

TEST_CASE("a row out of order is pointed out") {
  std::vector<std::string> warnings;
  read_spectra(kHeader + kRows + "0.2,1,-1\n0.05,1,-1\n0.01,1,-1\n", &warnings);
  CHECK_THAT(warnings.at(0), Says("turns back only a little"));
}

TEST_CASE("rows between sweeps are passed over, and impossible ones refused") {
  CHECK(read_spectra(kHeader + "0,0,0\n" + kRows).at(0).points.size() == 3);
  CHECK_THROWS_WITH(read_spectra(kHeader + "0,0,0\n"), Says("no row has a frequency"));
  CHECK_THROWS_WITH(read_spectra(kHeader + kRows + "-1,1,-1\n"), Says("the frequency is not between"));
  CHECK_THROWS_WITH(read_spectra(kHeader + kRows + "0.01,9.9e37,0\n"), Says("the impedance is not between"));
}

TEST_CASE("magnitude and phase give the real and imaginary part") {
  const std::string degrees = "\n100,20,0\n10,40,-30\n1,60,-45\n";
  const auto [text, flags] = GENERATE_COPY(table<std::string, decltype(ReadOptions::values)>(
      {{"freq/Hz,|Z|/mOhm,Phase(Z)/deg" + degrees, {}},
       {"f/Hz;|Z|/mOhm;Phase/deg;|Y|/S\n100;20;0;50\n10;40;-30;25\n1;60;-45;17\n", {}},
       {"Frequency (Hz),Z (mΩ),-Phase (°)\n100,20,0\n10,40,30\n1,60,45\n", {}},
       {"f_hz,zmod_ohm,phase_rad\n100,0.02,0\n10,0.04,-0.5235988\n1,0.06,-0.7853982\n", {}},
       {"f_hz,Betrag [mOhm],Winkel" + degrees,
        {{"magnitude-column", "2"}, {"phase-column", "Winkel"}, {"phase-unit", "deg"}}}}));
  CAPTURE(text);
  FileReport report;
  const ImpedancePoint point = read_spectrum_file({"z.csv", text}, {flags}, &report).at(0).points.at(1);
  CHECK(std::abs(point.re_ohm - 0.034641) < 1e-6);
  CHECK(std::abs(point.im_ohm + 0.02) < 1e-6);
  CHECK(report.warnings.empty());
}

TEST_CASE("a magnitude or phase that cannot be one is refused") {
  const std::string header = "f_hz,magnitude_ohm,phase_deg\n";
  CHECK_THROWS_WITH(read_spectra(header + "100,-30,0\n"), Says("cannot be negative"));
  CHECK_THROWS_WITH(read_spectra(header + "100,30,400\n"), Says("full turn"));
  CHECK_THROWS_WITH(read_spectra(header + "100,1,0\n1,2,30\n0.1,3,45\n"), Says("--capacitive"));
}

TEST_CASE("a phase or another unit does not pass for an imaginary part") {
  std::vector<std::string> warnings;
  read_spectra("1000,0.02,2\n100,0.021,-3\n10,0.025,-7\n1,0.03,-4\n0.1,0.04,-9\n", &warnings);
  CHECK_THAT(warnings.at(0), Says("--phase-column"));
  CHECK(read_spectra("f_hz,re_mohm,im\n100,20,-1\n10,25,-4\n1,30,-2\n").at(0).points.at(1).im_ohm == -0.004);
}
