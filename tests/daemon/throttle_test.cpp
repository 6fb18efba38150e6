#include "daemon/access/throttle.h"

#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("after five failures each one doubles the wait, up to a quarter of an hour") {
  SignInThrottle throttle;
  double now_s = 0;
  for (int i = 0; i < 5; ++i) REQUIRE(throttle.attempt("lab", "192.0.2.1", now_s) == 0);
  for (const double wait_s : {5, 10, 20, 40, 80, 160, 320, 640, 900, 900}) {
    CHECK(throttle.attempt(" LAB", "192.0.2.1", now_s) == wait_s);
    now_s += wait_s;
    REQUIRE(throttle.attempt("lab", "192.0.2.1", now_s) == 0);
  }
  CHECK(throttle.attempt("lab", "192.0.2.2", now_s) == 0);
  CHECK(throttle.attempt("other", "192.0.2.1", now_s) == 0);
  for (int i = 0; i < 5; ++i) CHECK(throttle.attempt("lab", "192.0.2.1", now_s + 3601) == 0);
}

TEST_CASE("many names from one address, or one name from many, are throttled too") {
  SignInThrottle throttle;
  int names = 0;
  while (names < 100 && throttle.attempt(std::to_string(names), "192.0.2.200", 0) == 0) ++names;
  CHECK(names == 20);
  int addresses = 0;
  while (addresses < 100 && throttle.attempt("lab", "192.0.2." + std::to_string(addresses), 0) == 0) ++addresses;
  CHECK(addresses == 30);
}

TEST_CASE("signing in to one account buys no guesses at another") {
  SignInThrottle throttle;
  int guesses = 0;
  for (int round = 0; round < 100; ++round) {
    if (throttle.attempt("own", "192.0.2.1", 0) == 0) throttle.succeeded("own", "192.0.2.1");
    if (throttle.attempt(std::to_string(round), "192.0.2.1", 0) == 0) ++guesses;
  }
  CHECK(guesses == 20);
}

TEST_CASE("a flood of names neither fills the memory nor lifts a throttle") {
  SignInThrottle throttle;
  for (int i = 0; i < 5; ++i) throttle.attempt("lab", "192.0.2.1", 0);
  for (int i = 0; i < 3500; ++i) throttle.attempt(std::to_string(i), "2001:db8::" + std::to_string(i), 0);
  CHECK(throttle.size() <= SignInThrottle::kMostRecords);
  CHECK(throttle.attempt("lab", "192.0.2.1", 0) == 5);
}
