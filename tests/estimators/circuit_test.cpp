#include "core/random.h"
#include "estimators/circuit/circuit_fit.h"
#include "estimators/circuit/kramers_kronig.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

EquivalentCircuit two_arcs(double scale = 1) {
  return {2e-7 * scale, 0.02 * scale, {{0.006 * scale, 1e-3, 0.8}, {0.015 * scale, 0.08, 0.9}}, 0.003 * scale};
}

/// Eight points in a decade, with noise on each part in proportion to the magnitude.
Spectrum measure(const EquivalentCircuit& circuit, double max_hz, double min_hz, double noise = 0, uint64_t seed = 1) {
  std::vector<double> frequencies_hz;
  for (int i = 0; i <= 8 * std::log10(max_hz / min_hz); ++i) frequencies_hz.push_back(max_hz * std::pow(10, -i / 8.0));
  Spectrum points = circuit.spectrum(frequencies_hz);
  Random random{seed};
  for (ImpedancePoint& point : points) {
    const double error_ohm = noise * std::hypot(point.re_ohm, point.im_ohm);
    point.re_ohm += error_ohm * random.normal();
    point.im_ohm += error_ohm * random.normal();
  }
  return points;
}

OnlineSpectrum as_online(const Spectrum& points, double noise) {
  OnlineSpectrum online;
  for (const ImpedancePoint& point : points) {
    online.points.push_back({point, std::sqrt(2) * noise * std::hypot(point.re_ohm, point.im_ohm), true});
  }
  return online;
}

/// How often a value lies within one and within three of its stated errors.
struct Coverage {
  int within_one = 0;
  int within_three = 0;

  void count(const Fitted& fitted, double truth) {
    within_one += std::abs(fitted.value - truth) <= fitted.error ? 1 : 0;
    within_three += std::abs(fitted.value - truth) <= 3 * fitted.error ? 1 : 0;
  }
};

}  // namespace

TEST_CASE("a known circuit is recovered at any size of impedance") {
  const double scale = GENERATE(0.005, 1.0, 5000.0);
  const EquivalentCircuit truth = two_arcs(scale);
  const CircuitFit fit = fit_circuit(measure(truth, 5000, 0.005));
  REQUIRE(fit.structure == "L-R-ZARC-ZARC-W");
  CHECK(fit.r0_ohm.value == Approx(0.02 * scale).epsilon(1e-6));
  CHECK(fit.charge_transfer_ohm.value == Approx(0.021 * scale).epsilon(1e-6));
  CHECK(fit.total_resistance_ohm.value == Approx(0.041 * scale).epsilon(1e-6));
  CHECK(fit.circuit.inductance_h == Approx(truth.inductance_h).epsilon(1e-6));
  CHECK(fit.circuit.arcs[0].time_constant_s == Approx(1e-3).epsilon(1e-6));
  CHECK(fit.circuit.arcs[1].exponent == Approx(0.9).epsilon(1e-6));
  CHECK(fit.circuit.warburg_ohm == Approx(truth.warburg_ohm).epsilon(1e-6));
  CHECK(fit.rms_residual_pct < 1e-6);
  CHECK(fit.curve().back().frequency_hz == Approx(fit.min_hz));
}

TEST_CASE("a fit has the elements that the data show, and no more") {
  const auto [circuit, structure] =
      GENERATE(table<EquivalentCircuit, std::string>({{{0, 0.05}, "R"},
                                                      {{1e-7, 0.05, {}, 0.004}, "L-R-W"},
                                                      {{0, 0.05, {{0.02, 0.01, 1}}}, "R-ZARC"},
                                                      {{1e-7, 0.05, {{0.02, 0.01, 0.7}}, 0.004, 0.65}, "L-R-ZARC-W"},
                                                      {two_arcs(), "L-R-ZARC-ZARC-W"}}));
  CHECK(fit_circuit(measure(circuit, 5000, 0.005)).structure == structure);
  int right = 0;
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    right += fit_circuit(measure(circuit, 5000, 0.005, 0.002, seed)).structure == structure ? 1 : 0;
  }
  CHECK(right >= 8);
}

TEST_CASE("the stated errors cover the truth as often as they should") {
  const bool online = GENERATE(false, true);
  Coverage r0;
  Coverage charge_transfer;
  for (uint64_t seed = 1; seed <= 100; ++seed) {
    const Spectrum points = measure(two_arcs(), online ? 500 : 5000, 0.01, 0.003, seed);
    const CircuitFit fit = online ? fit_circuit(as_online(points, 0.003)) : fit_circuit(points);
    r0.count(fit.r0_ohm, 0.02);
    charge_transfer.count(fit.charge_transfer_ohm, 0.021);
  }
  for (const Coverage& coverage : {r0, charge_transfer}) {
    CAPTURE(online);
    CHECK(coverage.within_one >= 55);
    CHECK(coverage.within_one <= 85);
    CHECK(coverage.within_three >= 96);
  }
}

TEST_CASE("a band of low frequencies gives the total resistance, but no R0") {
  const CircuitFit fit = fit_circuit(as_online(measure(two_arcs(), 2, 0.01, 0.002), 0.002));
  CHECK_FALSE(fit.r0_ohm.determined());
  CHECK_THAT(fit.r0_ohm.why_undetermined, Says("the band ends at 2 Hz"));
  CHECK_FALSE(fit.charge_transfer_ohm.determined());
  CHECK(fit.total_resistance_ohm.value == Approx(0.041).epsilon(0.01));
}

TEST_CASE("an arc that the band cuts off gives no charge-transfer resistance") {
  EquivalentCircuit cold = two_arcs();
  cold.arcs[1] = {0.5, 3, GENERATE(0.6, 0.9)};
  const CircuitFit fit = fit_circuit(measure(cold, 5000, GENERATE(0.2, 1.0), 0.002));
  CHECK_THAT(fit.charge_transfer_ohm.why_undetermined, Says("before the top of the slowest arc"));
  CHECK_FALSE(fit.total_resistance_ohm.determined());
  CHECK(fit.r0_ohm.determined());
}

TEST_CASE("an arc of diffusion is no charge transfer") {
  EquivalentCircuit circuit = two_arcs();
  circuit.arcs[0] = {0.02, 30, 0.9};
  const CircuitFit fit = fit_circuit(measure(circuit, 5000, 0.001));
  CHECK(fit.circuit.arcs.size() == 2);
  CHECK(fit.charge_transfer_ohm.value == Approx(0.015));
}

TEST_CASE("an online fit leaves out invalid points and discounts uncertain ones") {
  OnlineSpectrum online = as_online(measure(two_arcs(), 1000, 0.01), 1e-4);
  online.points[3] = {{online.points[3].frequency_hz, 5, 5}, 1e-6, false};
  online.points[20].re_ohm += 0.01;
  online.points[20].uncertainty_ohm = 0.01;
  const CircuitFit fit = fit_circuit(online);
  CHECK(fit.points == online.points.size() - 1);
  CHECK(fit.charge_transfer_ohm.value == Approx(0.021).epsilon(1e-3));
}

TEST_CASE("too few points give no fit and no verdict") {
  const Spectrum points = {{100, 0.02, 0}, {10, 0.03, -0.01}, {1, 0.04, -0.01}, {0.1, kUnknown, 0}, {0, 1, 1}};
  const CircuitFit fit = fit_circuit(points);
  CHECK_FALSE(fit.fitted());
  CHECK_THAT(fit.r0_ohm.why_undetermined, Says("4 points"));
  CHECK(fit.curve().empty());
  CHECK_FALSE(fit_circuit(OnlineSpectrum()).fitted());
  CHECK(check_kramers_kronig(points).verdict == KramersKronigVerdict::untested);
  CHECK(check_kramers_kronig({}).verdict == KramersKronigVerdict::untested);
}

TEST_CASE("a steady cell passes the Kramers-Kronig check") {
  const EquivalentCircuit circuit =
      GENERATE(two_arcs(), two_arcs(5000), EquivalentCircuit{0, 0.01, {{0.1, 0.02, 1}}}, EquivalentCircuit{0, 0.05});
  const Spectrum points = measure(circuit, 5000, 0.005, GENERATE(0.0, 0.002));
  const KramersKronigCheck check = check_kramers_kronig(points);
  CHECK(check.verdict == KramersKronigVerdict::passed);
  CHECK(check.residuals.size() == points.size());
  CHECK(check.rms_residual_pct < 0.4);
}

TEST_CASE("a cell that drifts during the sweep fails the Kramers-Kronig check") {
  Spectrum points = measure(two_arcs(), 5000, 0.005);
  for (ImpedancePoint& point : points) {
    // The time that has passed goes with the period, and the cell warms all the while.
    EquivalentCircuit warming = two_arcs();
    warming.arcs[1].resistance_ohm *= 1 - 0.4 * 0.005 / point.frequency_hz;
    point = warming.spectrum({point.frequency_hz})[0];
  }
  const KramersKronigCheck check = check_kramers_kronig(points);
  CHECK(check.verdict == KramersKronigVerdict::failed);
  CHECK_THAT(check.reason, Says("drifted"));
}
