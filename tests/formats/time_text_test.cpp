#include "formats/time_text.h"

#include "core/sample.h"
#include "formats/date_reader.h"
#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("a duration reads the same in every spelling") {
  const std::string text =
      GENERATE(as<std::string>(), "26:03:04.5", "26:3:4,5", "1.02:03:04.500", "1d 02:03:4.5", "1 days 02:03:04.5",
               "1 day, 2:03:04.5", "1-02:03:04.5", "1:02:03:04.5", "26:03:04:500", "1563:04.5");
  CAPTURE(text);
  CHECK(parse_clock_duration(text) == 93784.5);
}

TEST_CASE("what is no duration, or could be two, is not read") {
  const std::string text = GENERATE(as<std::string>(), "", "12", "03:04", "1:61:00", "1:02:", "1:02:03 PM",
                                    "1h 02:03:04", "-1:00:00", "2024-03-01 12:00:00");
  CAPTURE(text);
  CHECK_FALSE(parse_clock_duration(text));
}

TEST_CASE("a date reads the same in every spelling") {
  // From `date -u -d '2023-03-14 15:09:26' +%s`.
  constexpr double kExpectedS = 1678806566;
  const std::string text =
      GENERATE(as<std::string>(), "2023-03-14 15:09:26", "2023-03-14T15:09:26Z", "2023-03-14T16:39:26+01:30",
               "2023-03-14 10:09:26.000 -0500", "2023/3/14 15:09:26", "14.03.2023 15:09:26", "14/03/23 15:09:26",
               "3/14/2023 3:09:26 PM", "14-Mar-23 3:09:26 pm", "14 March 2023, 15:09:26", "Tue Mar 14 15:09:26 2023");
  CAPTURE(text);
  const DateStamp date = parse_date(text).value();
  DateReader dates;
  REQUIRE(dates.learn(date));
  CHECK(dates.seconds(date) == kExpectedS);
  for (const double number : {kExpectedS, kExpectedS * 1e3, kExpectedS * 1e7, 44999.6315509259})
    CHECK(dates.seconds(date_from_number(number).value()) == kExpectedS);
}

TEST_CASE("noon and midnight are told apart, and impossible dates refused") {
  CHECK(parse_date("1/2/2020 12:00:01 AM").value().time_of_day_s == 1);
  CHECK(parse_date("1/2/2020 12:00:01 PM").value().time_of_day_s == 43201);
  for (const char* text : {"2023-02-29", "13/13/2023", "2023-03", "1/2/2020 14:00 PM", "3.5", "soon"})
    CHECK_FALSE(parse_date(text));
}

TEST_CASE("the order of day and month stays open until the dates show it") {
  DateReader dates;
  const DateStamp evening = parse_date("03/04/2022 23:00:00").value();
  dates.learn(evening);
  CHECK_FALSE(known(dates.seconds(evening)));
  const DateStamp morning = parse_date("04/04/2022 01:00:00").value();
  dates.learn(morning);
  CHECK(dates.elapsed_s(morning) == 7200);
  CHECK(dates.seconds(evening) == 1649026800);
  CHECK_FALSE(dates.learn(parse_date("04/13/2022").value()));
}
