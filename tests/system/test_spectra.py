"""Circuit fits against SciPy, and on measured spectra."""
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.optimize import least_squares

from product import cellbench, cellbench_json

TRUTH = {"inductance_h": 2e-7, "series_ohm": 0.02,
         "arc1_resistance_ohm": 0.006, "arc1_time_constant_s": 1e-3, "arc1_exponent": 0.8,
         "arc2_resistance_ohm": 0.015, "arc2_time_constant_s": 0.08, "arc2_exponent": 0.9,
         "warburg_ohm": 0.003, "warburg_exponent": 0.6}
FREQUENCIES = np.geomspace(5000, 0.005, 49)


def impedance(parameters):
    inductance, series, r1, tau1, a1, r2, tau2, a2, warburg, exponent = parameters
    s = 2j * np.pi * FREQUENCIES
    arcs = r1 / (1 + (s * tau1) ** a1) + r2 / (1 + (s * tau2) ** a2)
    return s * inductance + series + arcs + warburg / s ** exponent


def write_spectra(path, sweeps):
    rows = [f"{soc},{f},{z.real},{z.imag}\n" for soc, sweep in sweeps.items() for f, z in zip(FREQUENCIES, sweep)]
    path.write_text("soc_pct,frequency_hz,re_ohm,im_ohm\n" + "".join(rows))
    return path


@pytest.fixture
def two_sweeps(tmp_path):
    z = impedance(TRUTH.values())
    return write_spectra(tmp_path / "two.csv", {80: z, 20: 2 * z})


@pytest.mark.parametrize("seed", range(4))
def test_parameters_and_errors_equal_scipy(tmp_path, seed):
    truth = np.array(list(TRUTH.values()))
    noise = np.random.default_rng(seed).standard_normal((2, len(FREQUENCIES)))
    measured = impedance(truth) * (1 + 0.002 * (noise[0] + 1j * noise[1]))
    fit = cellbench_json("estimate", "spectrum", write_spectra(tmp_path / "z.csv", {50: measured}))["spectra"][0]["fit"]

    def residuals(shares):
        return ((impedance(shares * truth) - measured) / abs(measured)).view(float)

    theirs = least_squares(residuals, np.ones(len(truth)), jac="3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14)
    left = theirs.fun
    correlation = max(0, left[2:] @ left[:-2] / (left @ left))
    variance = left @ left / (len(left) - len(truth)) * (1 + correlation) / (1 - correlation)
    covariance = variance * np.linalg.inv(theirs.jac.T @ theirs.jac) * np.outer(truth, truth)
    ours = [fit["parameters"][name] for name in TRUTH]
    np.testing.assert_allclose([p["value"] for p in ours], theirs.x * truth, rtol=1e-5)
    np.testing.assert_allclose([p["error"] for p in ours], np.sqrt(np.diag(covariance)), rtol=1e-3)
    arcs = np.array([name.endswith("resistance_ohm") for name in TRUTH], float)
    assert fit["charge_transfer_ohm"] == pytest.approx(
        {"value": arcs @ (theirs.x * truth), "error": np.sqrt(arcs @ covariance @ arcs)}, rel=1e-3)
    assert fit["rms_residual_pct"] == pytest.approx(100 * np.sqrt(left @ left / len(FREQUENCIES)), rel=1e-6)


def test_the_nearest_state_of_charge_is_chosen(two_sweeps):
    [spectrum] = cellbench_json("estimate", "spectrum", two_sweeps, "--soc-pct", 22)["spectra"]
    assert (spectrum["sweep"], spectrum["soc_pct"]) == (2, 20)
    assert spectrum["fit"]["r0_ohm"]["value"] == pytest.approx(0.04)
    far = cellbench("estimate", "spectrum", two_sweeps, "--soc-pct", 60)
    assert "nearest spectrum is at 80 %" in far.stderr
    assert "arc2_time_constant_s  0.08 ±" in far.stdout


def test_what_is_not_determined_says_why(tmp_path):
    path = tmp_path / "short.csv"
    path.write_text("frequency_hz,re_ohm,im_ohm\n100,0.02,0\n10,0.03,-0.01\n1,0.04,-0.01\n")
    assert "R0 is not determined: a fit needs 4 points" in cellbench("estimate", "spectrum", path).stdout
    [spectrum] = cellbench_json("estimate", "spectrum", path)["spectra"]
    assert spectrum["fit"]["r0_ohm"]["value"] is None
    assert spectrum["kramers_kronig"]["verdict"] == "untested"
    assert "no state of charge" in cellbench("estimate", "spectrum", path, "--soc-pct", 50, status=2).stderr


def test_the_plot_is_well_formed_and_has_every_point(two_sweeps, tmp_path):
    cellbench("estimate", "spectrum", two_sweeps, "--svg", tmp_path / "z.svg")
    root = ElementTree.parse(tmp_path / "z.svg").getroot()
    assert {"Nyquist", "Sweep 2, 20 %"} <= {text.text for text in root.findall(".//{*}text")}
    assert [len(panel.findall(".//{*}circle")) for panel in root.findall("{*}g")] == [2 * len(FREQUENCIES)] * 3
    refused = cellbench("estimate", "spectrum", two_sweeps, "--svg", tmp_path / "none/z.svg", status=2)
    assert "none/z.svg: cannot write this file" in refused.stderr


def panasonic(data, name):
    return data / f"dynamic/panasonic_18650pf/eis_{name}.csv"


@pytest.mark.parametrize("name", ["25c", "0c", "m10c", "m20c"])
def test_panasonic_spectra_are_fitted_or_flagged(data, name):
    spectra = cellbench_json("estimate", "spectrum", panasonic(data, name))["spectra"]
    rows = np.loadtxt(panasonic(data, name), delimiter=",", skiprows=1)
    assert [s["soc_pct"] for s in spectra] == pytest.approx(100 * np.unique(rows[:, 0])[::-1])
    assert sum(s["fit"]["points"] for s in spectra) == len(rows)
    for spectrum in spectra:
        fit = spectrum["fit"]
        # The arcs still add to the real part where the leads cancel their imaginary part.
        assert 0.8 * spectrum["intercept_ohm"] < fit["r0_ohm"]["value"] < spectrum["intercept_ohm"]
        assert fit["rms_residual_pct"] < 2 or spectrum["kramers_kronig"]["verdict"] == "failed"


def test_panasonic_charge_transfer_grows_in_the_cold(data):
    fits = [cellbench_json("estimate", "spectrum", panasonic(data, name), "--soc-pct", 50)["spectra"][0]["fit"]
            for name in ["25c", "0c", "m10c", "m20c"]]
    resistances = np.array([fit["charge_transfer_ohm"]["value"] for fit in fits])
    assert all(resistances[1:] > 2 * resistances[:-1])


def test_a_panasonic_sweep_whose_real_part_falls_back_fails_kramers_kronig(data):
    [spectrum] = cellbench_json("estimate", "spectrum", panasonic(data, "0c"), "--soc-pct", 100)["spectra"]
    assert spectrum["kramers_kronig"]["verdict"] == "failed"
