"""Online EIS against circuits worked out by NumPy, and against a real cell's lab spectra."""
import io
import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest

import panasonic
from product import BINARY, PROTOCOLS, cellbench, cellbench_json, write_json

RATE_HZ = 500


def circuit_ohm(frequency_hz):
    s = 2j * np.pi * np.asarray(frequency_hz)
    return 0.02 + 0.008 / (1 + 0.01 * s) + 0.012 / (1 + 2 * s)


def voltage_of(current, rate_hz, response=circuit_ohm):
    """Exact for the sampled current, with an open-circuit voltage that drifts."""
    length = 2 * len(current)
    change = np.fft.irfft(np.fft.rfft(current, length) * response(np.fft.rfftfreq(length, 1 / rate_hz)))
    time = np.arange(len(current)) / rate_hz
    return 4 - 1e-4 * time - 2e-8 * time**2 + change[:len(current)]


def write_series(path, time, voltage, current):
    rows = map("%.4f,%.7f,%.6f".__mod__, zip(time.tolist(), voltage.tolist(), current.tolist()))
    path.write_text("test_time_s,voltage_v,current_a\n" + "\n".join(rows) + "\n")
    return path


@pytest.fixture(scope="module")
def wltc_a():
    """Each second's current, in a 4.9 Ah cell."""
    table = cellbench("profile", "--cycle", "wltc3b", "--vehicle", "tesla-model-3", "--cell", "samsung-50e").stdout
    return np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1)[:1800, 2] / 3.7


def noisy_file(path, current, rate_hz, noise=1, response=circuit_ohm):
    random = np.random.default_rng(noise)
    voltage = voltage_of(current, rate_hz, response) + noise * 1e-4 * random.normal(size=len(current))
    return write_series(path, np.arange(len(current)) / rate_hz, voltage,
                        current + noise * 1e-3 * random.normal(size=len(current)))


def valid_errors(result):
    """Frequencies, relative errors, and errors in units of the stated uncertainty."""
    points = [point for window in result["windows"] for point in window["points"] if point["valid"]]
    frequency = np.array([point["frequency_hz"] for point in points])
    error = np.abs(np.array([point["re_ohm"] + 1j * point["im_ohm"] for point in points]) - circuit_ohm(frequency))
    return frequency, error / np.abs(circuit_ohm(frequency)), error / [point["uncertainty_ohm"] for point in points]


@pytest.mark.long
def test_a_known_circuit_under_a_wltc(tmp_path, wltc_a):
    path = noisy_file(tmp_path / "wltc.csv", np.repeat(wltc_a, RATE_HZ), RATE_HZ)
    for window_s in (300, 1800):
        frequency, error, sigmas = valid_errors(cellbench_json("estimate", "eis", path, "--window-s", window_s))
        assert frequency.min() <= 0.05 and frequency.max() >= 50
        assert error.max() <= 0.01
        assert np.mean(sigmas <= 2) >= 0.9
        # This signal has no edges between its samples, which the uncertainty allows for. Still it must be of use.
        assert np.median(error / sigmas) < 0.02


@pytest.mark.long
def test_five_times_the_noise(tmp_path, wltc_a):
    path = noisy_file(tmp_path / "wltc.csv", np.repeat(wltc_a, RATE_HZ), RATE_HZ, noise=5)
    _, error, _ = valid_errors(cellbench_json("estimate", "eis", path))
    assert len(error) > 100 and np.mean(error > 0.1) <= 0.02


@pytest.mark.parametrize("load", ["noisy", "exact", "quantised", "power", "rest"])
def test_a_steady_load_gives_no_valid_point(tmp_path, load):
    random = np.random.default_rng(1)
    time = np.arange(30000) / 20
    voltage = 4 - 2e-4 * time - 0.02 * np.sin(time / 150) + (load != "exact") * 1e-4 * random.normal(size=len(time))
    noise = random.normal(size=len(time))
    current = {"noisy": -2 + 1e-3 * noise, "exact": 0 * time - 2, "quantised": np.round(-2 + 2e-4 * noise, 3),
               "power": -8 / voltage, "rest": 1e-3 * noise}[load]
    result = cellbench_json("estimate", "eis", write_series(tmp_path / "steady.csv", time, voltage, current))
    assert len(result["windows"]) == 5
    assert not any(point["valid"] for window in result["windows"] for point in window["points"])


def test_a_band_that_is_not_excited_is_invalid(tmp_path):
    time = np.arange(40000) / 50
    path = noisy_file(tmp_path / "sine.csv", -1 + np.sin(2 * np.pi * time), 50)
    frequency, error, _ = valid_errors(cellbench_json("estimate", "eis", path))
    assert set(frequency.round(6)) == {1}
    assert error.max() < 0.02


def test_uneven_samples_gaps_and_a_change_of_rate(tmp_path, wltc_a):
    current = np.convolve(np.repeat(wltc_a, 100), np.hanning(21) / 10, "same")
    voltage = voltage_of(current, 100)
    kept = np.cumsum(np.random.default_rng(1).integers(3, 6, len(current) // 5))
    kept = kept[~((kept > 40000) & (kept < 40300)) & ~((kept > 90000) & (kept < 100000))]
    rest = np.arange(-7200, 0, 60.0)
    path = write_series(tmp_path / "uneven.csv", np.r_[rest, kept / 100] + 7200, np.r_[0 * rest + 4, voltage[kept]],
                        np.r_[0 * rest, current[kept]])
    result = cellbench_json("estimate", "eis", path)
    starts = [window["start_s"] - 7200 for window in result["windows"]]
    assert starts == pytest.approx([0, 300, 600, 1000, 1300], abs=2)
    frequency, error, _ = valid_errors(result)
    assert len(error) > 80 and error[frequency >= 0.05].max() < 0.01


def test_a_window_is_tagged_and_judged_by_its_own_load(tmp_path):
    time = np.arange(9000) / 10
    current = np.where(time < 310, 0, -3.0)
    voltage = voltage_of(current, 10)
    time[7000:] += 36000
    result = cellbench("estimate", "eis", write_series(tmp_path / "step.csv", time, voltage, current), "--json",
                       "--capacity-ah", 3)
    windows = json.loads(result.stdout)["windows"]
    assert [any(point["valid"] for point in window["points"]) for window in windows] == [False, True, False, False]
    assert windows[-1]["soc_pct"] == pytest.approx(100 - 490 / 36, abs=0.2)
    assert "long gaps" in result.stderr


def test_the_uncertainty_covers_edges_that_fall_on_the_samples(tmp_path, wltc_a):
    # Each sample comes at the very end of its second, as in a run that records at 1 Hz.
    voltage = voltage_of(np.repeat(wltc_a, 200), 200)[195::200]
    path = write_series(tmp_path / "slow.csv", np.arange(1800.0), voltage, wltc_a)
    frequency, _, sigmas = valid_errors(cellbench_json("estimate", "eis", path))
    assert len(frequency) > 20 and np.mean(sigmas <= 3) >= 0.9 and np.median(sigmas) > 0.1


def test_samples_in_bursts_give_no_spectrum_and_say_why(tmp_path, wltc_a):
    current = np.repeat(wltc_a, 10)
    time = np.arange(len(current)) // 10 + np.arange(len(current)) % 10 * 1e-4
    result = cellbench("estimate", "eis", write_series(tmp_path / "b.csv", time, voltage_of(current, 10), current),
                       "--json")
    assert json.loads(result.stdout)["windows"] == [] and "steady" in result.stderr


def test_a_sensor_lag_is_removed_and_can_be_calibrated(tmp_path, wltc_a):
    def lagging(frequency_hz):
        s = 2j * np.pi * frequency_hz
        return circuit_ohm(frequency_hz) * np.exp(-0.012 * s) / (1 + 0.05 * s)

    path = noisy_file(tmp_path / "lag.csv", np.repeat(wltc_a, 20), 20, response=lagging)
    assert valid_errors(cellbench_json("estimate", "eis", path))[1].max() > 0.5
    removed = cellbench_json("estimate", "eis", path, "--voltage-filter-s", 0.05, "--voltage-delay-s", 0.012)
    assert np.percentile(valid_errors(removed)[1], 90) < 0.01

    lab = tmp_path / "lab.csv"
    lab.write_text("frequency_hz,re_ohm,im_ohm\n" + "".join(
        f"{f},{1.1 * circuit_ohm(f).real},{1.1 * circuit_ohm(f).imag}\n" for f in np.logspace(3, -2.5, 56)))
    found = cellbench_json("estimate", "eis", path, "--lab", lab, "--calibrate-lag", "--fit",
                           "--svg", tmp_path / "z.svg")
    assert found["voltage_filter_s"] == pytest.approx(0.05, rel=0.05)
    assert found["voltage_delay_s"] == pytest.approx(0.012, abs=0.002)
    assert found["score"]["median_error_pct"] == pytest.approx(100 / 11, abs=0.5)
    # The slow arc has 167 F, so it counts as diffusion.
    assert found["windows"][2]["fit"]["total_resistance_ohm"]["value"] == pytest.approx(0.028, rel=0.03)
    assert ElementTree.parse(tmp_path / "z.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize("plain_cpu", [False, True])
def test_the_streaming_transform_equals_one_by_fft(plain_cpu):
    signals = np.random.default_rng(1).normal(size=(2, 2**14)).astype(np.float32)
    frequencies_hz = np.geomspace(29, 0.2, 60)
    command = [Path(BINARY).parent / "tests/morse_witness", "100"]
    environment = {**os.environ, **({"CELLBENCH_PLAIN_CPU": "1"} if plain_cpu else {})}
    outputs = [subprocess.run([*command, str(chunk), *map(str, frequencies_hz)], input=signals.tobytes(),
                              capture_output=True, check=True, env=environment).stdout for chunk in (1, 37, 10**6)]
    assert outputs[0] == outputs[1] == outputs[2]
    for frequency_hz, band in zip(frequencies_hz, json.loads(outputs[0])):
        ratio = np.maximum(np.fft.fftfreq(2**15, 0.01) / frequency_hz, 0)
        expected = np.fft.ifft(np.fft.fft(signals, 2**15) * 2 * ratio**20 * np.exp(20 / 3 * (1 - ratio**3)))
        expected = expected[:, :2**14:round(100 * band["period_s"])].T
        got = np.array(band["values"]).view(complex)
        # Past the end, the two assume different things.
        clear = len(expected) - int(7 / frequency_hz / band["period_s"])
        assert got.shape == expected.shape
        assert np.abs(got - expected)[:clear].max() < 2e-3 * np.abs(expected).max()


@pytest.mark.parametrize("run, most_pct", [("hwfet_25c", 12), ("us06_25c", 17), ("hwfet_0c", 40), ("udds_0c", 40),
                                           ("us06_0c", 40)])
def test_a_real_cell_against_its_lab_spectra(data, run, most_pct):
    result = panasonic.analyse(data, run, *panasonic.LAG)
    figures = panasonic.figures(result)
    assert figures["windows"] >= 5 and figures["valid_pct"] > 80
    assert figures["error_pct"] <= most_pct
    assert figures["under_load_pct"] <= 15
    assert any(window["regenerating"] for window in result["windows"]) == run.endswith("25c")

    # The same error, without the program's own comparison.
    lab = np.loadtxt(data / f"dynamic/panasonic_18650pf/eis_{run.split('_')[1]}.csv", delimiter=",", skiprows=1)
    window = next(window for window in result["windows"] if abs(window["soc_pct"] - 60) < 5)
    sweep = lab[lab[:, 0] == 0.6][::-1]
    point = next(point for point in window["points"] if point["frequency_hz"] == pytest.approx(0.1))
    lab_ohm = np.interp(np.log(0.1), np.log(sweep[:, 1]), sweep[:, 2] + 1j * sweep[:, 3])
    assert point["error_pct"] == pytest.approx(100 * abs((point["re_ohm"] + 1j * point["im_ohm"]) / lab_ohm - 1))


@pytest.mark.long
@pytest.mark.parametrize("cell", ["samsung-50e", "ifr32700"])
def test_the_example_scores_a_spectrum_at_each_state_of_charge(cell):
    run = cellbench_json("simulate", PROTOCOLS / "wltp-online-eis.json", "--cell", cell)
    for soc_pct in (100, 75, 50, 25, 5):
        entry = next(entry for entry in run["impedance"] if abs(entry["soc_pct"] - soc_pct) < 1)
        assert entry["score"]["valid_points"] >= 10
        # A full LFP cell is on the knee of its curve, which the first seconds of driving leave: diffusion differs.
        lowest_hz = 0.5 if (cell, soc_pct) == ("ifr32700", 100) else 0
        assert all(band["median_error_pct"] < 10 for band in entry["score"]["bands"]
                   if band["from_hz"] >= lowest_hz and band["valid_points"])
        assert entry["fit"]["r0_ohm"]["value"] > 0 and entry["kramers_kronig"]["verdict"] != "untested"


def test_a_run_keeps_its_spectra_and_peaks(tmp_path, serve):
    protocol = write_json(tmp_path / "p.json", {"record_period_s": 10, "steps": [
        {"checkpoint": "capacity"}, "Go to 100 % SOC", {"checkpoint": "eis"},
        {"profile": "us06", "vehicle": "tesla-model-3", "record_period_s": 0.1, "times": 2},
        "Discharge at C/20 until {cell.min_voltage}"]})
    cellbench("simulate", protocol, "--cell", "ifr32700", "--data", tmp_path / "data")
    daemon = serve()
    spectra = daemon.get("/runs/1/spectra")
    assert len(spectra) == 4 and spectra[0]["regenerating"] and 95 < spectra[0]["soc_pct"] < 100
    assert daemon.get(f"/runs/1/spectra?after={spectra[1]['start_s']}") == spectra[2:]
    [entry] = daemon.get("/runs/1/impedance")
    assert entry["online"]["start_s"] == spectra[0]["start_s"] and entry["score"]["valid_points"] > 10
    legs = daemon.get("/runs/1/dva")
    assert any(leg["checkpoint"] and leg["result"]["curves"] for leg in legs)
    # The simulated graphite has its step there.
    assert 58 <= legs[-1]["peak_soc_pct"] <= 70


def test_flags_that_contradict_each_other_are_refused(tmp_path):
    path = noisy_file(tmp_path / "short.csv", np.ones(50), 10)
    assert "--max-hz" in cellbench("estimate", "eis", path, "--min-hz", 2, "--max-hz", 1, status=2).stderr
    assert "--window-s 200" in cellbench("estimate", "eis", path, "--min-hz", 0.01, "--window-s", 9, status=2).stderr
    assert "--capacity-ah" in cellbench("estimate", "eis", path, "--soc-pct", 50, status=2).stderr
    assert "no point is valid" in cellbench("estimate", "eis", path).stderr
