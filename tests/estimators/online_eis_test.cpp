#include "estimators/eis/online_eis.h"

#include "core/random.h"
#include "estimators/eis/noise_meter.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

/// A resistor of 30 mOhm under a load that changes each second, at 20 Hz.
std::vector<Sample> resistor(double duration_s) {
  Random random{1};
  std::vector<Sample> samples;
  double current_a = 0;
  for (int i = 0; i < 20 * duration_s; ++i) {
    if (i % 20 == 0) current_a = -2 + 0.4 * random.normal();
    samples.push_back({i / 20.0, 3.8 + 0.03 * current_a + 1e-4 * random.normal(), current_a, 25});
  }
  return samples;
}

OnlineEis::Spectra in_chunks(std::span<const Sample> samples, size_t chunk) {
  OnlineEis eis({});
  eis.set_soc(90, 2);
  OnlineEis::Spectra spectra;
  for (size_t at = 0; at < samples.size(); at += chunk)
    eis.push(samples.subspan(at, std::min(chunk, samples.size() - at)), spectra);
  eis.finish(spectra);
  return spectra;
}

}  // namespace

TEST_CASE("online spectra do not depend on how samples are cut into calls, and are tagged") {
  const std::vector<Sample> samples = resistor(1300);
  const OnlineEis::Spectra whole = in_chunks(samples, samples.size());
  const OnlineEis::Spectra cut = in_chunks(samples, GENERATE(size_t{1}, size_t{777}));
  REQUIRE(whole.size() == 5);
  REQUIRE(cut.size() == 5);
  for (size_t i = 0; i < whole[2].points.size(); ++i) {
    CHECK(whole[2].points[i].valid);
    CHECK(whole[2].points[i].re_ohm == Approx(0.03).epsilon(0.02));
    CHECK(cut[2].points[i].re_ohm == whole[2].points[i].re_ohm);
  }
  // 2 A for 750 s out of 2 Ah.
  CHECK(whole[2].soc_pct == Approx(90 - 100 * 750.0 / 3600).margin(0.5));
  CHECK(whole[2].temperature_c == Approx(25));
  CHECK(whole[2].mean_current_a == Approx(-2).margin(0.1));
  CHECK_FALSE(whole[2].regenerating);
  CHECK(whole[4].end_s == Approx(1300).margin(0.1));
}

TEST_CASE("a window comes out while the stream goes on") {
  OnlineEis eis({});
  OnlineEis::Spectra spectra;
  eis.push(resistor(3000), spectra);
  CHECK(spectra.size() >= 4);
}

TEST_CASE("the noise meter sees through steps") {
  Random random{2};
  NoiseMeter meter;
  for (int i = 0; i < 5000; ++i)
    meter.add(1e-3 * random.normal(), 1e-3 * random.normal(), 1e-3 * random.normal() + (i % 50 == 0 ? 1 : 0));
  CHECK(std::sqrt(meter.variance()) == Approx(1e-3).epsilon(0.1));
}
