#include "formats/table_reader.h"

#include <fmt/format.h>

#include "core/random.h"
#include "core/text.h"
#include "tests/formats/encodings.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

struct Table {
  std::vector<double> values;
  std::vector<std::string> notes;
  std::vector<long> lines;
  std::string warnings;
};

Table read_path(const std::string& path) {
  const std::vector<ColumnSpec> specs = {{"time_s", Quantity::time, {"time"}, true},
                                         {"current_a", Quantity::current, {"current"}, true},
                                         {"note", Quantity::text, {"note"}}};
  TableReader reader(LineReader(path), specs);
  Table table;
  while (reader.next_row()) {
    table.values.push_back(reader.number(0));
    table.values.push_back(reader.number(1));
    table.notes.emplace_back(reader.text(2));
    table.lines.push_back(reader.line());
  }
  table.warnings = join(reader.warnings(), "\n");
  return table;
}

Table read_table(std::string_view bytes) { return read_path(Scratch().write("t.csv", bytes)); }

std::string long_table(int rows) {
  std::string text = "time_s,current_a\r\n";
  for (int row = 0; row < rows; ++row) text += std::to_string(row) + ",1.5\r\n";
  return text;
}

}  // namespace

TEST_CASE("a table reads the same however it was saved") {
  const std::string bytes = GENERATE(
      as<std::string>(), "time_s,current_a\n0,1.5\n60,-2.25\n", "time_s,current_a\r0,1.5\r\n60,-2.25",
      "time_s;current_a\n0;1,5\n60;-2,25\n", "time_s\tcurrent_a\n0\t1,500\n60\t-2,25\n",
      "\"time_s\",\"current_a\"\n\"0\", \"1,5\" \n\"60\",\"-2,25\"\n", "sep=|\ntime_s|current_a\n0|1.5\n60|-2.25\n",
      " TIME (s) , Current [A] ,\n\n 0 , +1.5 ,\n  \n6e1,\u22122.25,\n,,\n",
      "Time, current and more\n# Time: 12:00\n\ntime_s,current_a\n0,1.5\n# paused\n60,-2.25\n",
      "# time_s,current_a\n0,1.5\n60,-2.25\n", "current_ma,other,time_min\n1500,x,0\n-2250,y,1\n",
      "Time/ms,Current/µA\n0,1500000\n60000,-2250000\n", "Time,Current\n[min],[mA]\n0,1500\n1,-2250\n",
      utf16_bytes(u"\uFEFFtime_s\tcurrent_a\r\n0\t1.5\r\n60\t-2.25\r\n"));
  CAPTURE(bytes);
  const Table table = read_table(bytes);
  CHECK(table.values == std::vector<double>{0, 1.5, 60, -2.25});
  CHECK(table.warnings.empty());
}

TEST_CASE("quoted text keeps its separators, quotes and line breaks") {
  const Table table = read_table("note,time_s,current_a\n\"a, \"\"b\"\"\",0,1\n\"c\nd\",1,1\n#3,2,1\n");
  CHECK(table.notes == std::vector<std::string>{"a, \"b\"", "c\nd", "#3"});
  CHECK(table.lines == std::vector<long>{2, 3, 5});
  CHECK_THROWS_WITH(read_table("note,time_s,current_a\n\"a,0,1\nb,1,1\n"), Says("line 2: a quote opens"));
  CHECK_THROWS_WITH(read_table("note,time_s,current_a\n\"a,0,1\n\"b\",1,1\n"), Says("line 2: text follows"));
}

TEST_CASE("a number that could mean two things is refused") {
  CHECK_THROWS_WITH(read_table("time_s,current_a\n0,1,5\n"),
                    Says("line 2: the header has 2 fields, but this row has 3"));
  CHECK_THROWS_WITH(read_table("time_s\tcurrent_ma\n0\t1,500\n1\t900\n"),
                    Says("line 2, current_ma: the comma in \"1,500\""));
  CHECK_THROWS_WITH(read_table("time_s;current_a\n999;1,5\n1.000;1,5\n"), Says("line 3, time_s") && Says("points"));
  CHECK_THROWS_WITH(read_table("time_s,current_a\n\"1,000\",1.5\n"), Says("commas"));
  CHECK_THROWS_WITH(read_table("time_s;current_a\n1.234,5;1\n"), Says("thousands separators"));
}

TEST_CASE("between semicolons a comma is the decimal mark, with a warning unless a value proves it") {
  const Table unproven = read_table("time_s;current_a\n0;1,500\n");
  CHECK(unproven.values[1] == 1.5);
  CHECK_THAT(unproven.warnings, Says("line 2, current_a: the comma in \"1,500\"") && Says("read as a decimal mark"));
  CHECK(read_table("time_s;current_a\n0;1,500\n1;0,500\n").warnings.empty());
}

TEST_CASE("a value that is not a number is named with its place") {
  const std::string value = GENERATE(as<std::string>(), "1.5 mA", "inf", "1e999", "#DIV/0!", "2-", "(2)", "\u2212-2");
  CHECK_THROWS_WITH(read_table("time_s,current_a\n0,1\n1," + value + "\n"),
                    Says("t.csv, line 3, current_a: \"" + value + "\" is not a number"));
}

TEST_CASE("a unit is never passed over") {
  CHECK_THROWS_WITH(read_table("time_s,Current (kA)\n0,1\n"), Says("Current (kA): \"ka\" is not a known unit"));
  CHECK_THROWS_WITH(read_table("time_s,current_a\ns,mA\n0,1\n"),
                    Says("the header says A, but the row of units says mA"));
  CHECK_THROWS_WITH(read_table("time,current\ns,C\n0,1\n"), Says("line 2, current: \"c\" is not a known unit"));
  CHECK_THAT(read_table("time_s,current\n0,1\n").warnings, Says("current: the column names no unit, and is read as A"));
  CHECK(read_table("time_s,current_limit_a,current_a\n0,9,1\n").values[1] == 1);
  CHECK(read_table("time_s,Current/\xB5"
                   "A\n0,5\n")
            .values[1] == 5e-6);
}

TEST_CASE("a header that does not serve is explained") {
  CHECK_THROWS_WITH(read_table("\n \n"), Says("the file is empty"));
  CHECK_THROWS_WITH(read_table("0,1\n1,2\n"), Says("no header") && Says("time_s, current_a"));
  CHECK_THROWS_WITH(read_table("title\ntime_s,-current_a\n0,1\n"),
                    Says("line 2: the header has no column like \"current_a\""));
  CHECK_THROWS_WITH(read_table("time_s,current_a,current_ma\n0,1,1\n"), Says("the same quantity"));
  CHECK_THROWS_WITH(read_table("time_s,current_a\n"), Says("no complete row"));
}

TEST_CASE("a file that stops early is reported") {
  const Table cut = read_table("time_s,current_a,note\n0,1.25,a\n1,1.2");
  CHECK(cut.lines.size() == 1);
  CHECK_THAT(cut.warnings, Says("line 3: the last line is cut off"));
  CHECK_THAT(read_table("time_s,current_a\n0,1.25\n1,1.2").warnings, Says("\"1.2\" may be cut off"));
  CHECK_THROWS_WITH(read_table("time_s,current_a\n0\n1,1\n"), Says("line 2: the header has 2 fields"));
}

TEST_CASE("a file that stops inside its last value loses only that row") {
  const std::string zeros(300'000, '\0');
  const std::string tail =
      GENERATE_COPY(as<std::string>(), "1,-", "1,1.5e", "1,1.5E-", "1,\"1.2", "1,1.2" + zeros, zeros);
  const Table table = read_table(long_table(2) + tail);
  CHECK(table.lines.size() == 2);
  CHECK_THAT(table.warnings, Says("line 4: the last line is cut off"));
  CHECK_THROWS_WITH(read_table(long_table(200) + zeros + "1,1\n"), Says("binary"));
}

TEST_CASE("gzip is recognised by content, and must be whole") {
  const Scratch scratch;
  const std::string path = write_gzip(scratch, "t.csv", long_table(30000));
  const Table table = read_path(path);
  CHECK(table.lines.size() == 30000);
  CHECK(table.lines.back() == 30001);
  CHECK(table.values[table.values.size() - 2] == 29999);

  const auto size = std::filesystem::file_size(path);
  std::fstream(path, std::ios::in | std::ios::out).seekp(-8, std::ios::end) << "crc!";
  CHECK_THROWS_WITH(read_path(path), Says("gzip data is damaged"));
  std::filesystem::resize_file(path, size / 2);
  CHECK_THROWS_WITH(read_path(path), Says("gzip data is cut off"));
}

TEST_CASE("the limits on lines and columns are stated") {
  CHECK_THROWS_WITH(read_table(std::string(kMaxLineBytes + 1, 'x')), Says("limit of 1048576 bytes"));
  CHECK_THROWS_WITH(read_table("time_s,current_a" + std::string(kMaxColumns, ',')), Says("limit of 1024 columns"));
  CHECK_THROWS_WITH(read_table(long_table(1) + std::string(kMaxColumns, ',')), Says("line 3") && Says("1024 columns"));
  CHECK(read_table(std::string(kMaxLinesAboveHeader, '\n') + long_table(1)).lines.size() == 1);
  CHECK_THROWS_WITH(read_table(std::string(kMaxLinesAboveHeader + 1, '\n') + long_table(1)), Says("no header"));
}

TEST_CASE("short numbers are read to the same bit as the standard library reads them") {
  Random random;
  NumberReader numbers;
  for (int k = 0; k < 20000; ++k) {
    const std::string text = fmt::format("{:.{}f}", random.normal() * std::pow(10, k % 5), k % 9);
    double value = 0;
    if (!numbers.read_short(text, value) || value != std::stod(text)) FAIL(text);
  }
  double value = 0;
  for (const char* text : {"", "-", ".", "1.2.3", "1e3", "1234567890.1234567"})
    CHECK_FALSE(numbers.read_short(text, value));
}
