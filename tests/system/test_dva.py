"""Differential voltage analysis on measured cells, and its signal routines against SciPy."""
import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import integrate, interpolate, ndimage, signal

from dva_runs import RUNS, analyse, holds, path_of
from product import BINARY, cellbench, cellbench_json

BY_NAME = {run.name.split("/")[1]: run for run in RUNS}


def witness(**request):
    text = json.dumps(request, default=np.ndarray.tolist)
    program = Path(BINARY).parent / "tests/signal_witness"
    return json.loads(subprocess.run([program], input=text, capture_output=True, text=True, check=True).stdout)


def write_series(path, rows):
    np.savetxt(path, rows, fmt="%.5f", delimiter=",", header="test_time_s,voltage_v,current_a", comments="")
    return path


@pytest.mark.parametrize("count", [2, 3, 4, 11, 200])
@pytest.mark.parametrize("shape", [np.asarray, np.cumsum, np.round, np.sort])
def test_pchip_equals_scipy(count, shape):
    random = np.random.default_rng(count)
    x, y = np.cumsum(random.uniform(0.05, 2, count)), shape(random.standard_normal(count))
    at = np.concatenate([x, random.uniform(x[0] - 1, x[-1] + 1, 300)])
    curve = interpolate.PchipInterpolator(x, y)
    np.testing.assert_allclose(witness(x=x, y=y, at=at)["pchip"], np.c_[curve(at), curve(at, 1)], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("prominence, distance", [(0, 1), (1.5, 1), (0, 7), (2, 30)])
@pytest.mark.parametrize("flat_tops", [False, True])
def test_peaks_equal_scipy(prominence, distance, flat_tops):
    random = np.random.default_rng(distance)
    y = np.cumsum(random.standard_normal(2000))
    if flat_tops:
        y = np.repeat(y, random.integers(1, 5, y.size))
    indices, properties = signal.find_peaks(y, prominence=prominence, distance=distance)
    assert indices.size > 10
    np.testing.assert_allclose(witness(y=y, prominence=prominence, distance=distance)["peaks"],
                               np.c_[indices, properties["prominences"]], rtol=1e-12)


@pytest.mark.parametrize("count, window", [(500, 1), (500, 10), (500, 11), (500, 100), (30, 100)])
def test_moving_average_and_gradient_equal_scipy(count, window):
    y = np.random.default_rng(window).standard_normal(count)
    ours = witness(y=y, window=window, spacing=0.1)
    sums, counts = (ndimage.uniform_filter1d(values, window, mode="constant") for values in (y, np.ones(count)))
    np.testing.assert_allclose(ours["moving_average"], sums / counts, atol=1e-12)
    np.testing.assert_allclose(ours["gradient"], np.gradient(y, 0.1), atol=1e-12)


@pytest.mark.parametrize("count, half_window", [(200, 3), (200, 50), (40, 50)])
def test_loess_equals_a_weighted_parabola_at_each_point(count, half_window):
    y = np.random.default_rng(half_window).standard_normal(count)
    expected = []
    for centre in range(count):
        offsets = np.array(sorted(np.arange(count) - centre, key=abs)[:2 * half_window + 1])
        weights = (1 - np.abs(offsets / np.abs(offsets).max()) ** 3) ** 3
        expected.append(np.polyfit(offsets, y[centre + offsets], 2, w=np.sqrt(weights))[-1])
    np.testing.assert_allclose(witness(y=y, half_window=half_window)["loess"], expected, atol=1e-9)


@pytest.mark.parametrize("with_reference", [False, True])
@pytest.mark.parametrize("name", BY_NAME)
def test_the_peak_is_right_or_unreliable(data, name, with_reference):
    result = analyse(data, BY_NAME[name], with_reference)
    assert holds(BY_NAME[name], result), (result.get("peak_soc_pct"), result["reason"])
    assert result["reason"] and ("peak_soc_pct" in result) == result["reliable"]


@pytest.mark.parametrize("name", ["dyn_10a_25c", "drive_cycle_25c", "nycc_15a_30c_cell4"])
def test_damaged_runs_are_never_confidently_wrong(data, tmp_path, name):
    run = BY_NAME[name]
    rows = np.loadtxt(path_of(data, run.name), delimiter=",", skiprows=1, usecols=(0, 1, 2))
    time_s = rows[:, 0] / rows[-1, 0]
    soc_pct = 100 + integrate.cumulative_trapezoid(rows[:, 2], rows[:, 0], initial=0) / 36 / run.capacity_ah
    noise = np.random.default_rng(1).standard_normal(rows.shape) * [0, 0.003, 0.01]
    variants = [(rows[::step], 100) for step in (3, 30)]
    variants += [(rows + noise, 100), (rows[(time_s < 0.1) | (time_s > 0.15)], 100), (rows[soc_pct > 55], 100)]
    variants += [(rows[np.argmax(soc_pct < start_pct):], start_pct) for start_pct in (85, 78, 62)]
    for index, (variant, start_pct) in enumerate(variants):
        result = cellbench_json("estimate", "dva", write_series(tmp_path / "run.csv", variant), "--soc-pct", start_pct,
                                "--capacity-ah", run.capacity_ah, "--reference", path_of(data, run.reference))
        assert holds(run._replace(gentle=False), result), (index, result["peak_soc_pct"])


def test_the_reference_fit_finds_the_peak_of_a_hard_drive_cycle(data):
    run = BY_NAME["drive_cycle_25c"]
    result = analyse(data, run, True)
    assert result["method"] == "reference_fit" and result["peak_soc_pct"] == pytest.approx(run.peak_soc_pct, abs=3)
    assert result["capacity_ah"] == pytest.approx(run.capacity_ah, abs=result["capacity_uncertainty_ah"])
    assert result["bin_averaged_peak_soc_pct"] < 45 and result["signal_filtered_peak_soc_pct"] < 45


def test_a_wrong_start_is_corrected(data):
    run = BY_NAME["drive_cycle_25c"]
    result = cellbench_json("estimate", "dva", path_of(data, run.name), "--capacity-ah", run.capacity_ah,
                            "--soc-pct", 90, "--reference", path_of(data, run.reference))
    assert result["soc_correction_pct"] == pytest.approx(10, abs=3)


def test_text_plot_and_lab_resistance(data, tmp_path):
    arguments = ["estimate", "dva", path_of(data, BY_NAME["ocv_c20_25c"].name), "--capacity-ah", 3,
                 "--lab", data / "dynamic/panasonic_18650pf/eis_25c.csv"]
    assert cellbench_json(*arguments)["r0_ohm"] == pytest.approx(0.021, abs=0.001)
    assert cellbench(*arguments, "--svg", tmp_path / "dva.svg").stdout.startswith("Reliable: dV/dSOC peaks at 56.")
    texts = set(ElementTree.parse(tmp_path / "dva.svg").getroot().itertext())
    assert {"dV/dSOC", "dV/dQ", "dQ/dV", "Bin-averaged"} <= texts


def test_a_rest_has_no_peak_and_is_no_reference(tmp_path):
    path = write_series(tmp_path / "rest.csv", [(time_s, 3.3, 0) for time_s in range(100)])
    arguments = ["estimate", "dva", path, "--capacity-ah", 2]
    assert cellbench(*arguments, "--svg", tmp_path / "dva.svg").stdout.startswith("Unreliable")
    error = cellbench(*arguments, "--reference", path, status=2).stderr
    assert "rest.csv" in error and "covers 0 points" in error
