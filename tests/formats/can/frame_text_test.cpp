#include <map>

#include "formats/can/candump.h"
#include "formats/can/slcan.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

namespace cellbench {
namespace {

std::string rewritten(const std::optional<CanFrame>& frame) { return frame ? candump_text(*frame) : "none"; }

TEST_CASE("every form of a candump line is read", "[can]") {
  const CanFrame frame = parse_candump_line("(1763824854.831118) can0 356#6E0B0000A000").value();
  CHECK(frame.time_s == 1763824854.831118);
  CHECK(frame.id == CanId{0x356, false});
  CHECK(frame.data_hex() == "6E0B0000A000");
  CHECK(parse_candump_frame("000107D0#").value().id == CanId{0x107D0, true});
  CHECK(parse_candump_frame("20000040#00").value().kind == CanFrame::Kind::error);
  CHECK(parse_candump_line("(0.123456789) can0 123#").value().time_s == 0.123456789);
  const std::map<std::string, std::string> forms = {{"123#", "123#"},
                                                    {"123#R", "123#R"},
                                                    {"123#R7", "123#R"},
                                                    {"123##1112233", "123##1112233"},
                                                    {"123##2", "123##0"},
                                                    {"00000123#aa.bb R", "00000123#AABB"},
                                                    {"123#11 T", "123#11"},
                                                    {"123#1122334455667788_9", "123#1122334455667788"},
                                                    {"20000040#00", "20000040#00"}};
  for (const auto& [given, expected] : forms) CHECK(rewritten(parse_candump_line("(1.0)  vcan0 " + given)) == expected);
}

TEST_CASE("a damaged candump line is no frame", "[can]") {
  for (const std::string frame : {"", "123", "12#00", "800#00", "40000000#00", "123#1", "123#GG", "123##", "123#11_9",
                                  "123#112233445566778899", "123#11 22", "123#R77"}) {
    CHECK(rewritten(parse_candump_line("(1.0) can0 " + frame)) == "none");
  }
  CHECK(rewritten(parse_candump_frame("123##0" + std::string(130, '0'))) == "none");
  for (const std::string stamp : {"", "()", "(x)", "(nan)", "(1.0", "(1,5)"}) {
    CHECK(rewritten(parse_candump_line(stamp + " can0 123#11")) == "none");
  }
}

TEST_CASE("a log's bad lines are skipped and counted, but another kind of file is refused", "[can]") {
  const Scratch scratch;
  CandumpReader log(scratch.write("a.log", "\n(1.0) can0 001#01\r\nnoise\n(2.0) can0 002#02\n(3.0) can0 003#0"));
  CHECK(rewritten(log.next()) == "001#01");
  CHECK(rewritten(log.next()) == "002#02");
  CHECK(rewritten(log.next()) == "none");
  CHECK_THAT(log.warnings().at(0), Says("a.log, line 3") && Says("2 times"));
  CHECK_THROWS_WITH(CandumpReader(scratch.write("b.log", "  can0  123   [1]  11\n")).next(),
                    Says("b.log, line 1: this is no candump log"));
  CHECK_THROWS_AS(CandumpReader(scratch.write("c.log", "\n")).next(), InputError);
}

TEST_CASE("SLCAN lines are read and written", "[can]") {
  const std::map<std::string, std::string> lines = {
      {"t35C2C000\r", "35C#C000"}, {"T1806E7F41AA\r", "1806E7F4#AA"},
      {"r1230\r", "123#R"},        {"R000001230\r", "00000123#R"},
      {"d1231AA\r", "123##0AA"},   {"B000001239000102030405060708090A0B\r", "00000123##1000102030405060708090A0B"}};
  for (const auto& [line, frame] : lines) {
    CHECK(rewritten(parse_slcan_line(line)) == frame);
    CHECK(slcan_line(parse_candump_frame(frame).value()) == line);
  }
  CHECK(rewritten(parse_slcan_line("t35C2C000EA5F\r")) == "35C#C000");
  CHECK(rewritten(parse_slcan_line("\nt35C2C000\r")) == "35C#C000");
  for (const char* other : {"\r", "\a", "z\r", "V1013\r", "t\r", "t35C2C0\r", "t35C2C00000\r", "t35C2C0X0\r",
                            "t8001AA\r", "t35C2C000\a", "t1239000102030405060708090A0B\r"}) {
    CHECK(rewritten(parse_slcan_line(other)) == "none");
  }
  CHECK(slcan_line_length("t35C2C0") == 0);
  CHECK(slcan_line_length("\at35C") == 1);
  CHECK(slcan_line_length(std::string(5000, 'x')) > 0);
}

}  // namespace
}  // namespace cellbench
