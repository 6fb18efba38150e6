#include "formats/text_file.h"

#include "core/document.h"
#include "formats/text_decoder.h"
#include "tests/formats/encodings.h"
#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("every encoding gives the same text") {
  const std::string expected = "20 °C\n5 €\nend\n";
  CHECK(decode_text(expected, "f") == expected);
  CHECK(decode_text("\xEF\xBB\xBF" + expected, "f") == expected);
  CHECK(decode_text("20 \xB0"
                    "C\r\n5 \x80\rend\n",
                    "f") == expected);
  CHECK(decode_text("20 °C\n5 \x80\nend\n", "f") == expected);
  for (const bool big_endian : {false, true}) {
    CHECK(decode_text(utf16_bytes(u"\uFEFF20 °C\r\n5 €\r\nend\r\n", big_endian), "f") == expected);
    CHECK(decode_text(utf16_bytes(u"20 °C\n5 €\nend\n", big_endian), "f") == expected);
  }
  CHECK(decode_text("caf\xE9", "f") == "café");
  CHECK(decode_text("\xED\xA0\xB0", "f") == "í\u00A0°");  // An encoded surrogate is not UTF-8.
}

TEST_CASE("a block may end anywhere, even inside a character or a line end") {
  for (const std::string& bytes : {std::string("ab\r\n🔋€\r\nz"), utf16_bytes(u"\uFEFFab\r\n🔋€\r\nz")}) {
    for (size_t cut = 2; cut < bytes.size(); ++cut) {
      TextDecoder decoder("f");
      std::string text;
      decoder.decode(bytes.substr(0, cut), text);
      decoder.decode(bytes.substr(cut), text);
      decoder.finish(text);
      CHECK(text == "ab\n🔋€\nz");
    }
  }
}

TEST_CASE("what is not a small text file is refused") {
  const Scratch scratch;
  const std::string path = scratch.write("a.json", "12345");
  CHECK(read_text_file(path, 5) == "12345");
  CHECK_THROWS_WITH(read_text_file(path, 4), Says("limit of 4 bytes"));
  CHECK_THROWS_WITH(read_text_file(write_gzip(scratch, "b", std::string(1000000, ' ')), 9999), Says("limit"));
  CHECK_THROWS_WITH(read_text_file(path + "x", 5), Says("a.jsonx: cannot read this file: No such file"));
  CHECK_THROWS_WITH(read_text_file(scratch.path(), 5), Says("Is a directory"));
  CHECK_THROWS_WITH(decode_text("\x7F"
                                "ELF\x02\x01",
                                "f"),
                    Says("binary"));
  CHECK_THROWS_WITH(decode_text("PK\x03\x04", "f"), Says("workbook"));
  CHECK_THROWS_WITH(decode_text(utf16_bytes(u"\uFEFFabc") + "d", "f"), Says("cut off"));
}

TEST_CASE("a document may have a title, and a decimal comma inside quotes") {
  const Node document = parse_document("My cell, 2nd try\n\n{\"a\": \"3,25\",\n\"b\": \"1,500\"}", "c.json");
  CHECK(document.find("a")->as_number() == 3.25);
  CHECK_THROWS_WITH(document.find("b")->as_number(), Says("line 4") && Says("with a point"));
  CHECK_THROWS_WITH(parse_document("{\"a\": 3,25}", "c.json"), Says("decimal comma"));
}
