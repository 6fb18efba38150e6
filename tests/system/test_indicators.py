"""`estimate indicators` against NumPy and SciPy."""
import numpy as np
import pytest
from scipy import signal, stats

from product import cellbench, cellbench_json
from test_estimators import write_series


def write_voltage(folder, voltage, current=-1.0, rate_hz=1):
    rows = np.column_stack(np.broadcast_arrays(np.arange(len(voltage)) / rate_hz, voltage, current))
    return write_series(folder / "load.csv", rows.tolist())


def wandering(length):
    random = np.random.default_rng(length)
    return 3.7 - 0.002 * np.cumsum(random.standard_normal(length)) - 0.01 * random.exponential(size=length)


def table_one(x):
    """The paper divides the third and fourth moments by K - 1, and by the sample's standard deviation."""
    rms, peak, bias = np.sqrt(np.mean(x ** 2)), np.abs(x).max(), (len(x) - 1) / len(x)
    return {"mean": x.mean(), "rms": rms, "std": x.std(ddof=1), "shape_factor": rms / x.mean(), "peak": peak,
            "impulse_factor": peak / x.mean(), "crest_factor": peak / rms,
            "kurtosis": stats.kurtosis(x, fisher=False) * bias, "skewness": stats.skew(x) * bias ** 0.5}


def assert_equals_scipy(ours, voltage, rate_hz=1, segment=256):
    frequency_hz, density = signal.welch(voltage, rate_hz, "boxcar", min(segment, len(voltage)))
    np.testing.assert_allclose(ours["spectrum"]["density"], density, rtol=1e-7, atol=1e-18)
    edges_hz = np.append(frequency_hz, frequency_hz[-1] + frequency_hz[1]) - frequency_hz[1] / 2
    expected = {**table_one(voltage), "peak_amplitude": density.max(),
                "peak_frequency_hz": frequency_hz[density.argmax()],
                "median_frequency_hz": np.interp(density.sum() / 2, np.append(0, density.cumsum()), edges_hz)}
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("length, rate_hz, segment", [(8, 1, 256), (101, 1, 256), (256, 1, 256), (5000, 10, 256),
                                                      (1000, 1, 75), (1000, 0.5, 50)])
def test_indicators_and_spectrum_equal_scipy(tmp_path, length, rate_hz, segment):
    voltage = wandering(length)
    ours = cellbench_json("estimate", "indicators", write_voltage(tmp_path, voltage, rate_hz=rate_hz), "--spectrum",
                          "--rate-hz", rate_hz, "--segment", segment)
    assert_equals_scipy(ours, voltage, rate_hz, segment)


def test_a_measured_drive_cycle_equals_scipy(data):
    path = data / "dynamic/panasonic_18650pf/us06_25c.csv.gz"
    time_s, voltage = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    expected = table_one(np.interp(np.arange(time_s[0], time_s[-1] + 1e-6), time_s, voltage))
    ours = cellbench_json("estimate", "indicators", path)
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_distortion_and_noise_of_known_tones(tmp_path):
    phase = 2 * np.pi * np.arange(1024) / 256
    voltage = 3.7 + 0.1 * np.sin(8 * phase) + 0.01 * np.sin(24 * phase) + 0.001 * np.sin(29 * phase)
    ours = cellbench_json("estimate", "indicators", write_voltage(tmp_path, voltage))
    assert [ours["peak_frequency_hz"], ours["thd_db"], ours["snr_db"]] == pytest.approx([8 / 256, -20, 40])


def test_normalising_scales_from_zero_to_one(tmp_path):
    voltage = wandering(600)
    ours = cellbench_json("estimate", "indicators", write_voltage(tmp_path, voltage), "--normalise", "--spectrum")
    assert_equals_scipy(ours, (voltage - voltage.min()) / np.ptp(voltage))


def test_only_a_spike_that_the_current_does_not_explain_is_removed_and_only_on_request(tmp_path):
    voltage, current = wandering(600), np.full(600, -2.0)
    voltage[200], current[200] = 4.1, 0
    voltage[400] = 8
    path = write_voltage(tmp_path, voltage, current)
    assert cellbench_json("estimate", "indicators", path)["peak"] == 8
    ours = cellbench_json("estimate", "indicators", path, "--remove-outliers", "--spectrum")
    voltage[400] = (voltage[399] + voltage[401]) / 2
    assert ours["outliers_removed"] == 1
    assert_equals_scipy(ours, voltage)


def test_a_constant_leaves_some_undefined_and_a_stub_is_refused(tmp_path):
    path = write_voltage(tmp_path, np.full(300, 3.7))
    ours = cellbench_json("estimate", "indicators", path)
    assert [ours[name] for name in ("crest_factor", "std", "skewness", "thd_db")] == [1, 0, None, None]
    assert "not defined" in cellbench("estimate", "indicators", path).stdout
    assert "8 or more" in cellbench("estimate", "indicators", write_voltage(tmp_path, wandering(7)), status=2).stderr
