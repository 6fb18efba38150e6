// What a table leaves open, and the flags that settle it.
#include "tests/formats/read_series.h"
#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("flags name columns by label or number, with their units and sign") {
  const std::string rows = "0;x;3600;0\n1;y;3500;250\n";
  const auto [header, time, voltage, current] = GENERATE(table<std::string, std::string, std::string, std::string>(
      {{"Dauer;Notiz;Zelle;Last\n", "dauer", "Zelle", "LAST"},
       {"Mein Test\nDauer;Notiz;Zelle;Last\n", "1", "3", "Last"},
       {"", "1", "3", "4"}}));
  const SeriesAsRead series = read_series(header + rows, {{"time-column", time},
                                                          {"voltage-column", voltage},
                                                          {"current-column", current},
                                                          {"time-unit", "min"},
                                                          {"voltage-unit", "mV"},
                                                          {"current-unit", "mA"},
                                                          {"positive", "discharge"}});
  CHECK(series.times_s == Numbers{0, 60});
  CHECK(series.voltages_v == Numbers{3.6, 3.5});
  CHECK(series.currents_a == Numbers{0, -0.25});
  CHECK(series.warnings.empty());
}

TEST_CASE("a flag that does not fit is refused") {
  const std::string text = "time_s,voltage_v,load_ma\n0,3,100\n1,3,100\n";
  CHECK_THROWS_WITH(read_series(text), Says("--current-column"));
  CHECK(read_series(text, {{"current-column", "load_ma"}}).currents_a.at(0) == 0.1);
  CHECK_THROWS_WITH(read_series(text, {{"current-column", "lod_ma"}}), Says("Did you mean \"load_ma\""));
  CHECK_THROWS_WITH(read_series(text, {{"current-column", "4"}}), Says("no column 4"));
  CHECK_THROWS_WITH(read_series(text, {{"current-column", "3"}, {"current-unit", "V"}}), Says("--current-unit"));
  CHECK_THROWS_WITH(read_series(text, {{"current-column", "3"}, {"positive", "up"}}), Says("--positive"));
}

TEST_CASE("the decimal mark settles thousands separators") {
  const std::string text = "time_s\tvoltage_v\tcurrent_ma\n0\t3\t1,500\n1\t3\t900\n";
  CHECK_THROWS_WITH(read_series(text), Says("--decimal"));
  CHECK(read_series(text, {{"decimal", "point"}}).currents_a.at(0) == 1.5);
  CHECK(read_series(text, {{"decimal", "comma"}}).currents_a.at(0) == 0.0015);
  CHECK(read_series("t_s;U_V;I_A\n1.234,5;3,5;1\n", {{"decimal", "comma"}}).times_s.at(0) == 1234.5);
  CHECK_THROWS_WITH(read_series("t_s;U_V;I_A\n1;3.5;1\n", {{"decimal", "comma"}}),
                    Says("does not have the decimal mark"));
}

TEST_CASE("time comes from dates, a clock or step times") {
  const std::string text = GENERATE(
      as<std::string>(), "time,U_V,I_A\n2021-12-31 23:59:30,3,1\n2022-01-01 00:00:00,3,1\n2022-01-01 00:01:00,3,1\n",
      "timestamp,U_V,I_A\n1600000000000,3,1\n1600000030000,3,1\n1600000090000,3,1\n",
      "unix_time_s,U_V,I_A\n1600000000,3,1\n1600000030,3,1\n1600000090,3,1\n",
      "Date,Time,U_V,I_A\n01/02/2022,11:59:30 PM,3,1\n02/02/2022,12:00:00 AM,3,1\n02/02/2022,12:01:00 AM,3,1\n",
      "Time (hh:mm:ss),U_V,I_A\n0:00:00,3,1\n0:00:30,3,1\n0:01:30,3,1\n",
      "step,step_time_s,U_V,I_A\n1,0,3,1\n1,30,3,1\n2,0,3,NaN\n2,60,3,1\n");
  CAPTURE(text);
  CHECK(read_series(text).times_s == Numbers{0, 30, 90});
}

TEST_CASE("a spreadsheet's day numbers are not taken for seconds") {
  const SeriesAsRead series = read_series("time,U_V,I_A\n45000.5,3,1\n45000.5003472222,3,1\n");
  CHECK(series.times_s == Numbers{0, 30});
  CHECK_THAT(series.warnings, Says("day numbers"));
  CHECK(read_series("time,U_V,I_A\n45000.5,3,1\n45001,3,1\n").times_s == Numbers{45000.5, 45001});
}

TEST_CASE("a step time that falls within its step is reported") {
  CHECK_THROWS_WITH(read_series("step,step_time_s,U_V,I_A\n1,50,3,1\n1,1,3,1\n1,2,3,1\n"), Says("runs backwards"));
}

TEST_CASE("a title does not make a table some maker's") {
  CHECK(read_series("Raw data file\nTo explain the voltage\ntime_s,U_V,I_A\n-,-,-\n0,3,1\n").format == "plain table");
}

TEST_CASE("dates that could be read two ways are refused only where the time depends on it") {
  const std::string text = "date,U_V,I_A\n01/02/2022 10:00:00,3,1\n05/02/2022 10:00:00,3,1\n";
  CHECK_THROWS_WITH(read_series(text), Says("line 3") && Says("--date-order"));
  const SeriesAsRead given = read_series(text, {{"date-order", "dmy"}, {"utc-offset-h", "2"}});
  CHECK(given.times_s == Numbers{0, 4 * 86400});
  CHECK(given.rows.at(0).utc_s == 1643702400);

  const SeriesAsRead timed = read_series("time_s,date,U_V,I_A\n0,01/02/2022 10:00:00,3,1\n");
  CHECK_FALSE(known(timed.rows.at(0).utc_s));
  CHECK_THAT(timed.notes, Says("--date-order"));
  CHECK_THROWS_WITH(read_series("time,U_V,I_A\n1:30,3,1\n"), Says("hours and minutes") && Says("--time-unit"));
}

TEST_CASE("a clock that starts again is joined only on request") {
  const std::string text = "time_s,U_V,I_A\n10,3,1\n20,3,1\n1,3,1\n3,3,1\n4,3,1\n";
  CHECK_THROWS_WITH(read_series(text), Says("--time-restarts join"));
  const SeriesAsRead joined = read_series(text, {{"time-restarts", "join"}});
  CHECK(joined.times_s == Numbers{10, 20, 20, 22, 23});
  CHECK_THAT(joined.warnings, Says("line 4: the clock starts again"));
}

TEST_CASE("modes and counters show the sign, however late the first discharge comes") {
  std::string text = "time_s,voltage_v,current_a,mode\n";
  for (int second = 0; second < 5000; ++second) text += std::to_string(second) + ",3.7,1,CC charge\n";
  const SeriesAsRead late = read_series(text + "5000,3.6,2,CC discharge\n");
  CHECK(late.currents_a.front() == 1);
  CHECK(late.currents_a.back() == -2);
  CHECK_THAT(late.warnings, Says("negated there"));

  const SeriesAsRead counted = read_series(
      "time_s,voltage_v,current_a,charge_capacity_ah,discharge_capacity_ah\n"
      "0,3.6,0,0,0\n1,3.5,2,0,1\n2,3.6,0,0,1\n3,3.7,-1,1,1\n");
  CHECK(counted.currents_a == Numbers{0, -2, 0, 1});
  CHECK_THAT(counted.warnings, Says("positive current discharges"));
}

TEST_CASE("a signed current is left alone where it strays from its mode, and always in BDF") {
  CHECK(read_series("time_s,voltage_v,current_a,mode\n0,3.6,0.1,D\n1,3.5,-2,D\n2,3.5,-0.1,C\n").currents_a ==
        Numbers{0.1, -2, -0.1});
  CHECK(read_series("Test Time / s,Voltage / V,Current / A,Step Type\n0,4.2,-1,cv_charge\n").currents_a == Numbers{-1});
}

TEST_CASE("a voltage that moves against the current is pointed out") {
  const std::string text = "time_s,voltage_v,current_a\n0,3.7,0\n1,3.6,2\n2,3.7,0\n3,3.75,-1\n";
  CHECK_THAT(read_series(text).warnings,
             Says("line 3, current_a: the voltage moves against") && Says("--positive discharge"));
  CHECK(read_series(text, {{"positive", "charge"}}).warnings.empty());
}

TEST_CASE("a table of pulses becomes one step for each, on a made-up clock") {
  const SeriesAsRead series = read_series(
      "checkup,soc_pct,step_time_s,delta_voltage_v,nominal_current_a\n"
      "0,30,0,0,-1\n0,30,5,-0.1,-1\n0,60,0,0,-1\n1,60,0,0,-1\n");
  CHECK(series.times_s == Numbers{0, 5, 605, 1205});
  CHECK(series.rows.at(2).load == "pulse at 60 % SOC");
  CHECK(series.rows.at(3).step == 3);
  CHECK(series.rows.at(3).cycle == 1);
  CHECK_THAT(series.warnings, Says("clock is made up"));
}

TEST_CASE("a unit in brackets wins over the end of a label") {
  const std::string label = GENERATE("Current (mA) channel A", "Icell [mA] avg", "Load (raw) (mA) 2");
  CHECK(read_series("t_s,U_V," + label + "\n0,3,500\n1,3,500\n", {{"current-column", "3"}}).currents_a.at(0) == 0.5);
}

TEST_CASE("a label that is only a unit does not displace one that names the quantity") {
  const SeriesAsRead series = read_series("time_s,Voltage,Current,mV,mA\n0,3.6,2,5,7\n");
  CHECK(series.voltages_v == Numbers{3.6});
  CHECK(series.currents_a == Numbers{2});
}

TEST_CASE("a word for discharge is never taken for a charge") {
  const std::string word = GENERATE("Décharge", "DÉCHARGE", "decharge CC", "D-Chg", "Dis charge", "CC_D", "Descarga");
  CAPTURE(word);
  const std::string start = "time_s,voltage_v,current_a,mode\n0,3.7,0,rest\n1,3.6,";
  for (const char* current : {"2,", "-2,"})
    CHECK(read_series((start + current).append(word).append("\n")).currents_a.at(1) == -2);
  CHECK(read_series(start + "-2,CC C/3\n").currents_a.at(1) == -2);
}

TEST_CASE("a summary is no sample, whichever column its word stands in") {
  const std::string summary = GENERATE("Max,20,3.7,1", "Total:,30,,", "End of test");
  const SeriesAsRead series = read_series("row,time_s,U_V,I_A\n1,10,3.7,1\n2,20,3.6,1\n" + summary + "\n");
  CHECK(series.times_s == Numbers{10, 20});
  CHECK_THAT(series.warnings, Says("line 4: the row is a summary"));
  CHECK(read_series("name,time_s,U_V,I_A\nstart,10,3.7,1\nend,20,3.6,1\n").rows.size() == 2);
}

TEST_CASE("joined files may repeat their row of units, but not change it") {
  const std::string first = "Time,Voltage,Current\ns,V,A\n0,3,1\nTime,Voltage,Current\n";
  CHECK(read_series(first + "s,V,A\n1,3,1\n").times_s == Numbers{0, 1});
  CHECK_THROWS_WITH(read_series(first + "s,V,mA\n1,3,1000\n"), Says("line 5"));
}

TEST_CASE("an overload mark is kept, and pointed out") {
  const SeriesAsRead series = read_series("time_s,U_V,I_A\n0,1500,1000\n1,1500,9.9e37\n");
  CHECK(series.currents_a.at(1) == 9.9e37);
  CHECK_THAT(series.warnings, Says("line 3: the voltage or current is beyond"));
}

TEST_CASE("testers' less usual labels are read") {
  const std::string arbin =
      "Data_Point,Test_Time(s),Step_Index,Current(A),Voltage(V),Aux_Temperature(F)_1\n1,0,1,0,3,77\n";
  CHECK(read_series(arbin).rows.at(0).sample.temperature_c == 25);
  const std::string maccor = "Step,Step (Min),Amp-hr,Amps,Volts\n1,0,0,0,3\n1,2,0,0,3\n2,1,0,0,3\n";
  CHECK(read_series(maccor).times_s == Numbers{0, 120, 180});
  CHECK_THAT(read_series("time/s\tEwe/V\tEce/V\tI/mA\n0\t3.7\t0.1\t0\n").notes, Says("three electrodes"));
}
