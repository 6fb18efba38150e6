// Each fixture is the same short test, a rest, a charge and a discharge, as one tester or another would write it.
#include "formats/conversion.h"
#include "formats/spectrum_file.h"
#include "tests/formats/read_series.h"
#include "tests/support/catch.h"

using namespace cellbench;
using namespace std::string_literals;

namespace {

std::string converted(const std::string& text, decltype(ReadOptions::values) flags = {}) {
  Conversion conversion({"f", text}, {std::move(flags)});
  std::string out;
  while (conversion.next(out)) {
  }
  return out.substr(out.find('\n') + 1);
}

const std::string kLayeredNeware =
    "Cycle Index,Chg. Cap.(Ah),DChg. Cap.(Ah)\n"
    ",Step Index,Step Number,Step Type,Step Time\n"
    ",,DataPoint,Time,Total Time,Current(mA),Voltage(V),T1(?)\n"
    "7,0.1,0.1,1,1,Rest,00:00:36\n,,1,00:00:00,00:00:00,0,3.6,21\n"
    ",2,2,CC Chg,00:00:36\n,,2,00:00:36,00:00:36,500,3.7,22\n"
    "8,0.1,0.1\n,1,3,CC DChg,00:00:36\n,,3,00:00:36,00:01:12,-250,3.5,23\n";

}  // namespace

TEST_CASE("a tester's export is recognised, and gives the same samples") {
  const auto [format, text] = GENERATE(table<std::string, std::string>({
      {"Arbin",
       "Data_Point,Test_Time(s),Date_Time,Step_Index,Cycle_Index,Current(A),Voltage(V),Aux_Temperature(\xA1\xE6)_1\n"
       "1,0,44999.5,1,1,0,3.6,20\n2,36,44999.50041667,2,1,0.5,3.7,20\n3,72,44999.50083333,3,1,-0.25,3.5,20\n"},
      {"Arbin",
       "Data Point;Test Time (s);Step Index;Voltage (V);Current (mA)\n1;0.00:00:00;1;3,6;0\n"
       "2;0.00:00:36;2;3,7;500\n3;0.00:01:12;3;3,5;-250\n"},
      {"Basytec",
       "~Resultfile from Basytec\n~\n~Time[h] DataSet DateTime Line Command U[V] I[mA] State\n"
       "0 1 05.06.2021 10:00:00 2 Pause 3.6 0 3\n0.01 2 05.06.2021 10:00:36 3 Charge 3.7 500 1\n"
       "0.02 3 05.06.2021 10:01:12 4 Discharge 3.5 -250 2\n"},
      {"Basytec",
       "~Time[min],DataSet,Command,U[V],I[A],T1[\xB0"
       "C]\n0,1,Pause,3.6,0,20\n0.6,2,Charge,3.7,0.5,20\n1.2,3,Discharge,3.5,-0.25,20\n"},
      {"BioLogic",
       "EC-Lab ASCII FILE\nNb header lines : 4\n\nmode\tI Range\ttime/s\t|Ewe|/V\t<Ewe>/V\t|I|/A\t<I>/mA\t\n"
       "3\t1\t0\t0\t3,600\t0\t0\n1\t1\t36\t0\t3,700\t0\t500\n1\t1\t72\t0\t3,500\t0\t-250\n"},
      {"BioLogic",
       "ox/red\ttime/s\tdq/mA.h\tcontrol/V/mA\tEwe/V\n0\t0\t0\t0\t3.6\n1\t36\t5\t9\t3.7\n0\t72\t-2.5\t9\t3.5\n"},
      {"Digatron",
       "Messungs-ID;12\n\0\nZeitstempel;Schritt;Zustand;Progr. Zeit;Spannung;Strom;Temp7;\n;;;;[V];[A];[C1];\n"
       "01.02.2020 08:00:00;1;PAU;0;3,6;0;20;\n01.02.2020 08:00:36;2;LAD;36000;3,7;0,5;20;\n"
       "01.02.2020 08:01:12;3;ELA;72000;3,5;-0,25;20;\n"s},
      {"Digatron",
       "Step,Status,Program "
       "Duration#ms,Voltage#V,Current#A,T1#degC\n1,PAU,0,3.6,0,20\n2,CHA,36000,3.7,0.5,20\n3,DCH,72000,3.5,-0.25,20\n"},
      {"Maccor",
       "Today's Date\t1/2/2020\nRec#\tCyc#\tStep\tTest (Min)\tStep (Min)\tmAmp-hr\tmAmps\tVolts\tState\n"
       "1\t0\t1\t0\t0\t0\t0\t3.6\tR\n2\t0\t2\t0.6\t0.6\t5\t500\t3.7\tC\n3\t0\t3\t1.2\t0.6\t2\t250\t3.5\tD\n"},
      {"Maccor",
       "Rec\tStep\tTestTime\tCurrent [A]\tVoltage [V]\tMd\tDPT Time\n1\t1\t0\t0\t3.6\tR\t2/1/2020 11:59:30 PM\n"
       "2\t2\t0.01\t0.5\t3.7\tC\t2/2/2020 12:00:06 AM\n3\t3\t0.02\t0.25\t3.5\tD\t2/2/2020 12:00:42 AM\n"},
      {"Neware",
       "Record Index,Status,JumpTo,Cycle,Step,Cur(mA),Voltage(mV),Relative Time(h:min:s.ms),Absolute Time\n"
       "1,Rest,1,1,1,0,3600,0:00:00.000,2020-01-02 03:00:00\n2,CC_Chg,1,1,2,500,3700,0:00:36.000,2020-01-02 03:00:36\n"
       "3,CC_DChg,1,1,3,250,3500,0:00:06.000,2020-01-02 03:01:12\n"},
      {"Neware layered", kLayeredNeware},
      {"Neware layered",
       "\"\tCycle ID\",\"\tCap_Chg(mAh)\",\"\tCap_DChg(mAh)\"\n,\"\tStep ID\",\"\tStep Name\",\"\tStep Time\"\n"
       ",,\"\tRecord ID\",\"\tTime(h:min:s.ms)\",\"\tVoltage(V)\",\"\tCurrent(mA)\"\n1,5,5\n,1,CC_Chg,x\n"
       ",,\t1,\t0:00:00:000,\t3.6,\t0\n,,\t2,\t0:00:36:000,\t3.7,\t500\n,2,CC_DChg,x\n"
       ",,\t3,\t0:00:36:000,\t3.5,\t-250\n"},
      {"BioLogic", "BT-Lab ASCII FILE\nNb header lines : 3003\n" + std::string(3000, '\n') +
                       "time/s\tEcell/V\tI/mA\n0\t3.6\t0\n36\t3.7\t500\n72\t3.5\t-250\n"},
  }));
  CAPTURE(text);
  const SeriesAsRead series = read_series(text);
  CHECK(series.format == format + " export");
  CHECK_THAT(series.times_s, Catch::Matchers::Approx(Numbers{0, 36, 72}));
  CHECK(series.voltages_v == Numbers{3.6, 3.7, 3.5});
  CHECK_THAT(series.currents_a, Catch::Matchers::Approx(Numbers{0, 0.5, -0.25}));
  CHECK(series.warnings.empty());
}

TEST_CASE("layers give records their cycle and step, and BDF counts the steps") {
  CHECK(converted(kLayeredNeware) ==
        "0,3.6,0,,7,1,Rest,21,\n36,3.7,0.5,,7,2,CC Chg,22,\n72,3.5,-0.25,,8,3,CC DChg,23,\n");
}

TEST_CASE("a tester's time without a unit needs dates or a flag") {
  const std::string text = "Rec#\tTestTime\tAmp-hr\tAmps\tVolts\n1\t0\t0\t1\t3.6\n2\t2\t0\t1\t3.7\n";
  CHECK_THROWS_WITH(read_series(text), Says("TestTime") && Says("--time-unit"));
  CHECK(read_series(text, {{"time-unit", "min"}}).times_s == Numbers{0, 120});
}

TEST_CASE("dates overrule a label only for a tester that is known to mislabel") {
  const std::string rows = ",Voltage#V,Current#A\n2020-01-01 00:00:00,0,3,1\n2020-01-01 00:00:30,30000,3,1\n";
  const SeriesAsRead digatron = read_series("Timestamp,Program Duration#s" + rows);
  CHECK(digatron.times_s == Numbers{0, 30});
  CHECK_THAT(digatron.warnings, Says("the dates show ms"));
  const SeriesAsRead plain = read_series("Timestamp,time_s" + rows);
  CHECK(plain.times_s == Numbers{0, 30000});
  CHECK_THAT(plain.warnings, Says("the dates show ms") && Says("--time-unit"));
}

TEST_CASE("an export with neither sign nor mode is refused once it discharges") {
  const std::string text = "Rec#,Test (Sec),Amp-hr,Amps,Volts\n1,0,0,0,4.1\n2,1,0,2,4\n3,900,0.5,2,3.4\n";
  CHECK_THROWS_WITH(read_series(text), Says("line 4") && Says("never negative") && Says("--positive"));
  CHECK(read_series(text, {{"positive", "discharge"}}).currents_a == Numbers{0, -2, -2});
}

TEST_CASE("an auxiliary input is a temperature only if it says so and has a sensor") {
  const SeriesAsRead series = read_series(
      "Rec#\tTest (Sec)\tAmp-hr\tAmps\tVolts\tAux #1\tUnits\n"
      "1\t0\t0\t0\t3\t24.5\tC\n2\t1\t0\t0\t3\t-2400\tC\n3\t2\t0\t0\t3\t2.5\tV\n");
  CHECK(series.rows.at(0).sample.temperature_c == 24.5);
  CHECK_FALSE(known(series.rows.at(1).sample.temperature_c));
  CHECK_FALSE(known(series.rows.at(2).sample.temperature_c));
}

TEST_CASE("a meter's export is recognised, and gives the same spectrum") {
  const auto [format, text] = GENERATE(table<std::string, std::string>({
      {"Gamry export", "EXPLAIN\nTAG\tEISGALV\nOCVCURVE\tTABLE\t2000\n" + std::string(2000, '\n') +
                           "ZCURVE\tTABLE\n\tPt\tFreq\tZreal\tZimag\tZmod\n\t#\tHz\tohm\tohm\tohm\n"
                           "\t0\t1000\t0,02\t0,001\t9\n\t1\t10\t0,025\t-0,004\t9\n\t2\t0,1\t0,03\t-0,"
                           "002\t9\nEXPERIMENTABORTED\tTOGGLE\tT\n"},
      {"ZPlot export",
       "ZPLOT2 ASCII\n  Data Points: 9\n  Freq(Hz)\tAmpl\tBias\tTime(Sec)\tZ'(a)\tZ''(b)\tGD\nEnd Comments\n"
       "1000\t1\t0\t1\t0.02\t0.001\t0\n10\t1\t0\t2\t0.025\t-0.004\t0\n0.1\t1\t0\t3\t0.03\t-0.002\t0\n"},
      {"ZPlot export",
       "\"Z60W Data File: Version 1.1\"\n0,2,0,1,0.1,1000\n9\n\"  Freq (Hz)  Ampl  Bias  Time(Sec)  Z'(a)  Z''(b)\"\n"
       "1E3, 1, 0, 1, 0.02, 0.001\n10, 1, 0, 2, 0.025, -0.004\n0.1, 1, 0, 3, 0.03, -0.002\n"},
      {"BioLogic export",
       "freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\t|Z|/Ohm\ttime/s\t<Ewe>/V\t<I>/mA\n1000\t0.02\t-0.001\t9\t1\t3\t0\n"
       "10\t0.025\t0.004\t9\t2\t3\t0\n0.1\t0.03\t0.002\t9\t3\t3\t0\n"},
      {"Digatron export",
       "Status;Prog Time;SetFreq;Status;Zreal1;Zimg1;ActFreq;\n;;[EIS];[EIS];[EIS];[EIS];[EIS];\n"
       "EIS;0:00:01;999;1;20;1;1000;\nEIS;0:00:02;9;1;25;-4;10;\nEIS;0:00:03;0.2;1;30;-2;0.1;\n"},
  }));
  CAPTURE(text);
  CHECK(converted(text) == "1000,0.02,0.001\n10,0.025,-0.004\n0.1,0.03,-0.002\n");
  FileReport report;
  CHECK(read_spectrum_file({"z", text}, {}, &report).at(0).points.size() == 3);
  CHECK(report.format == format);
  CHECK(report.warnings.empty());
}

TEST_CASE("three bare columns are a spectrum only if the first steps like frequencies") {
  const std::string spectrum = "0.1,5,-3\n1,4,-2\n10,3,-1\n100,2,-1\n1000,1,1\n";
  CHECK(converted(spectrum) == spectrum);
  CHECK_THROWS_WITH(read_series(spectrum), Says("this is an impedance spectrum"));
  std::string series;
  for (int second = 1; second <= 50; ++second) series += std::to_string(second) + ",3.7,-1\n";
  CHECK_THROWS_WITH(converted(series), Says("no header") && Says("--time-column"));
}

TEST_CASE("a file with samples and impedances is what most of its rows are, unless the user says") {
  const std::string text =
      "time_s,voltage_v,current_a,frequency_hz,re_ohm,im_ohm\n0,3,0,0,0,0\n1,3,0,0,0,0\n2,3,0,50,2,-1\n";
  CHECK_THAT(converted(text), Says("1,3,0,,"));
  CHECK(converted(text, {{"as", "spectrum"}}) == "50,2,-1\n");
}

TEST_CASE("a binary file is named by its content, with the way to get text") {
  const auto [start, name, way] = GENERATE(table<std::string, std::string, std::string>({
      {"BIO-LOGIC MODULAR FILE\x1A", "BioLogic", "Export as Text"},
      {"NEWARE20200101\0\0\0"s, ".nda", "BTSDA"},
      {"PK\3\4....data.ndc", ".ndax", "BTSDA"},
      {"\0\1\0\0Standard Jet DB\0"s, "Arbin", "MITS Pro"},
      {"PK\3\4....[Content_Types].xml", "Excel", "as CSV"},
      {std::string(400, '\1'), "binary data", "as text"},
      {"\1\2\3", "binary data", "as text"},
  }));
  CHECK_THROWS_WITH(converted(start), Says(name) && Says(way));
}
