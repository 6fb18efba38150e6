#include "core/random.h"
#include "core/text.h"
#include "formats/can/candump.h"
#include "formats/can/codec.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

namespace cellbench {
namespace {

using Values = std::map<std::string, double>;

const Dbc& features() {
  static const Dbc dbc = read_dbc(CELLBENCH_SOURCE_DIR "/tests/formats/can/features.dbc");
  return dbc;
}

std::string signal_line(const std::string& name, const std::string& layout) {
  return " SG_ " + name + " : " + layout + " (1,0) [0|0] \"\" X\n";
}

Values values_in(const Dbc& dbc, const std::string& text) {
  const CanFrame frame = parse_candump_frame(text).value();
  const DbcMessage* message = dbc.message_of(frame);
  REQUIRE(message != nullptr);
  std::vector<SignalBits> signals;
  decode(*message, frame, signals);
  Values values;
  for (const SignalBits& found : signals) values[found.signal->name] = value_of(*found.signal, found.bits);
  return values;
}

std::string frames_for(const DbcMessage& message, const Values& values) {
  std::vector<SignalBits> signals;
  for (const DbcSignal& signal : message.signals) {
    if (values.contains(signal.name)) signals.push_back({&signal, bits_for(signal, values.at(signal.name))});
  }
  std::vector<std::string> texts;
  for (const CanFrame& frame : encode(message, signals)) texts.push_back(candump_text(frame));
  return join(texts, " ");
}

TEST_CASE("both byte orders give the values that cantools and canmatrix give", "[can]") {
  const Values vectors = {{"0|16@1+", 13330}, {"7|16@0+", 4660}, {"4|12@1+", 833},     {"3|12@0+", 564},
                          {"20|10@1+", 901},  {"20|10@0+", 719}, {"32|16@1-", -25345}, {"39|16@0-", -100}};
  for (const auto& [layout, raw] : vectors) {
    INFO(layout);
    const Dbc dbc = parse_dbc("BO_ 1 M: 8 X\n" + signal_line("S", layout), "t");
    CHECK(values_in(dbc, "001#12345678FF9C0000") == Values{{"S", raw}});
    CHECK(values_in(dbc, frames_for(dbc.messages()[0], {{"S", raw}})) == Values{{"S", raw}});
  }
}

TEST_CASE("every place and width in a frame is encoded as the bit numbering says, and read back", "[can]") {
  Random random{1};
  long wrong = 0;
  for (const bool big_endian : {false, true}) {
    for (unsigned start = 0; start < 128; ++start) {
      for (unsigned size = 1; size <= 64; ++size) {
        const DbcMessage message{.size_bytes = 24,
                                 .signals = {{.start_bit = start, .size_bits = size, .big_endian = big_endian}}};
        const uint64_t bits = random.next() >> (64 - size);
        CanFrame expected;
        for (unsigned i = 0, n = start; i < size; ++i, n = !big_endian ? n + 1 : n % 8 == 0 ? n + 15 : n - 1) {
          expected.data[n / 8] |= (bits >> (big_endian ? size - 1 - i : i) & 1) << n % 8;
        }
        const CanFrame frame = encode(message, {{&message.signals[0], bits}}).at(0);
        wrong += frame.data != expected.data || read_bits(message, message.signals[0], frame) != bits;
      }
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("floats, extended ids, long names, periods, labels and FD are read", "[can]") {
  const Dbc& dbc = features();
  CHECK(dbc.warnings().empty());
  CHECK(values_in(dbc, "100#0000C03F42C80000") == Values{{"IntelFloat", 1.5}, {"MotorolaFloat", 35}});
  CHECK(frames_for(dbc.messages()[0], {{"IntelFloat", 1.5}, {"MotorolaFloat", 35}}) == "100#0000C03F42C80000");
  CHECK(values_in(dbc, "00000100#000000000000F8BF") == Values{{"Double", -1.5}});
  CHECK(values_in(dbc, "1806E7F4#00280000FFFFFFFF") ==
        Values{{"Falling", 99}, {"Third", 0}, {"AVeryLongSignalNameThatIsCutAt32Characters", -1}});
  CHECK(dbc.messages()[2].name == "ChargerWithANameOfMoreThan32Characters");
  CHECK(dbc.messages()[0].period_s == 0.25);
  CHECK_FALSE(known(dbc.messages()[1].period_s));
  CHECK(frames_for(dbc.messages()[5], {{"First", 0xABC}, {"Last", 3}}) ==
        "00000200##0BC0A" + std::string(108, '0') + "3FF8000000000000");
  CHECK(frames_for(dbc.messages()[6], {{"State", -1}}) == "103##00300000000000000");
  CHECK(dbc.messages()[6].signals[0].labels.at(-1) == "Fault");
  CHECK(dbc.message_of(parse_candump_frame("100#R").value()) == nullptr);
  CHECK(dbc.message_of(parse_candump_frame("20000100#00").value()) == nullptr);
}

TEST_CASE("a multiplexed signal exists only while its whole chain of selectors is active", "[can]") {
  const Dbc& dbc = features();
  CHECK(values_in(dbc, "102#0002FFFF28000040") == Values{{"Outer", 1}, {"Inner", 2}, {"Deep", -0.1}, {"Always", 0}});
  CHECK(values_in(dbc, "102#0005010028000080") == Values{{"Outer", 2}, {"Inner", 5}, {"Ranged", 1}, {"Always", 0}});
  CHECK(values_in(dbc, "102#0003010028000080") == Values{{"Outer", 2}, {"Inner", 3}, {"Always", 0}});
  CHECK(values_in(dbc, "102#00020000280000C0") == Values{{"Outer", 3}, {"Shallow", 2}, {"Always", 0}});
  // Too short for the outer selector.
  CHECK(values_in(dbc, "102#0002FFFF28") == Values{{"Always", 0}});

  const DbcMessage& nested = dbc.messages()[4];
  CHECK(frames_for(nested, {{"Deep", -0.1}, {"Shallow", 2}, {"Always", 0}}) ==
        "102#0002FFFF28000040 102#0002000028000000");
  CHECK(frames_for(nested, {{"Ranged", 1}, {"Inner", 5}, {"Outer", 2}}) == "102#0005010000000080");
}

TEST_CASE("a decimal factor gives the decimal value, and encoding saturates", "[can]") {
  const Dbc dbc =
      parse_dbc("BO_ 1 M: 3 X\n SG_ V : 0|16@1+ (0.1,0) [0|1] \"V\" X\n" + signal_line("S", "16|8@1-"), "t");
  CHECK(values_in(dbc, "001#6E0B") == Values{{"V", 292.6}});
  const DbcMessage& message = dbc.messages()[0];
  CHECK(frames_for(message, {{"V", 1e9}, {"S", 1e9}}) == "001#FFFF7F");
  CHECK(frames_for(message, {{"V", -5}, {"S", -1e9}}) == "001#000080");
  CHECK(can_carry(message.signals[0], 6553.5));
  CHECK_FALSE(can_carry(message.signals[0], 6553.6));
}

TEST_CASE("a flaw costs only its own signal or statement, and is reported with its line", "[can]") {
  const std::vector<std::pair<std::string, std::string>> flaws = {
      {signal_line("Bad", "8|0@1+"), "line 3: signal Bad is left out: a signal has 1 to 64 bits"},
      {signal_line("Bad", "8|8@2+"), "line 3: signal Bad is left out: the byte order"},
      {signal_line("Bad", "99999999999|8@1+"), "line 3: signal Bad is left out: it reaches past the longest frame"},
      {signal_line("Bad m1", "8|8@1+"), "line 3: signal Bad is left out: its message has no selector"},
      {signal_line("Bad", "60|8@1+"), "line 3: signal Bad reaches past the 8 bytes of M"},
      {" SG_ Bad : 8|8@1+ (nan,0) [0|0] \"\" X\n", "line 3: signal Bad is left out: the factor is expected"},
      {signal_line("Bad", "8|8@1+") + "SIG_VALTYPE_ 1 Bad : 1;\n", "line 3: signal Bad is left out: a float is"},
      {signal_line("Bad m0M", "8|8@1+") + "SG_MUL_VAL_ 1 Bad Bad 0-0;\n",
       "line 3: signal Bad is left out: its selectors"},
      {"VAL_ 1 Absent 0 \"x\";\n", "line 3: this statement is skipped: M has no signal Absent"},
      {"CM_ \"never closed;\n", "line 3: this statement is skipped: a quotation mark is missing"},
      {"BO_ 4096 Bad: 8 X\n" + signal_line("Lost", "8|8@1+"), "line 3: this statement is skipped: 4096 is no CAN id"},
      {"BO_ 1 Again: 8 X\n" + signal_line("Lost", "8|8@1+"), "line 3: this statement is skipped: an earlier message"},
      {"BO 3 Typo: 8 X\n" + signal_line("Lost", "8|8@1+"), "line 3: this statement is skipped: it is not DBC"}};
  for (const auto& [lines, warning] : flaws) {
    INFO(lines);
    const Dbc dbc = parse_dbc(
        "BO_ 1 M: 8 X\n" + signal_line("Good", "0|8@1+") + lines + "BO_ 2 N: 1 X\n" + signal_line("Next", "0|8@1+"),
        "t");
    REQUIRE(dbc.warnings().size() == 1);
    CHECK_THAT(dbc.warnings()[0], Says("t, " + warning));
    CHECK(values_in(dbc, "001#0700000000000000") == Values{{"Good", 7}});
    CHECK(values_in(dbc, "002#09") == Values{{"Next", 9}});
  }
}

TEST_CASE("signals that overlap or share a name are kept", "[can]") {
  const Dbc dbc = parse_dbc("BO_ 1 M: 8 X\n" + signal_line("A", "0|8@1+") + signal_line("A", "4|8@1+"), "t");
  CHECK(values_in(dbc, "001#2103") == Values{{"A", 0x21}, {"A_2", 0x32}});
  CHECK(dbc.warnings() == std::vector<std::string>{"t, line 3: M has a signal A already: this one is A_2",
                                                   "t, line 3: signal A_2 overlaps another"});
}

TEST_CASE("Windows text, comments that look like statements and the pseudo-message are understood", "[can]") {
  const Scratch scratch;
  const Dbc dbc = read_dbc(scratch.write("w.dbc",
                                         "NS_ :\r\n\tBO_\r\n\tVAL_\r\n\r\n"
                                         "BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 Vector__XXX\r\n"
                                         " SG_ Unused : 0|8@1+ (1,0) [0|0] \"\" X\r\n"
                                         "BO_ 1 M : 1 X\r\n SG_ T: 0|8@1- ( 1 , +0 ) [0|0] \"\xB0\x43\" X\r\n"
                                         "CM_ BO_ 1 \"say \\\"hi\\\"; then\r\nBO_ 2 N: 8 X\r\nend\";\r\n"
                                         "VAL_ 3221225472 Unused 0 \"x\";VAL_ 1 T 1 \"one\"\r\n"));
  CHECK(dbc.warnings().empty());
  REQUIRE(dbc.messages().size() == 1);
  CHECK(dbc.messages()[0].signals.at(0).unit == "°C");
  CHECK(dbc.messages()[0].signals.at(0).labels.at(1) == "one");
}

TEST_CASE("a file without a message is refused, and warnings are bounded", "[can]") {
  CHECK_THROWS_WITH(parse_dbc("time,voltage\n1,2\n", "x.csv"), Says("x.csv: it describes no CAN message"));
  std::string text = "BO_ 1 M: 8 X\n";
  for (size_t i = 0; i < kMaxDbcWarnings + 7; ++i) text += "VAL_ 9 S;\n";
  CHECK(parse_dbc(text, "t").warnings().at(kMaxDbcWarnings) == "t: 7 more flaws");
}

}  // namespace
}  // namespace cellbench
