"""Online EIS: its speed beside PyWavelets', and its errors on a real cell."""
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pywt

import panasonic
from product import BINARY

MOST_ERROR_PCT = {"hwfet_25c": 12, "us06_25c": 17, "hwfet_0c": 40, "udds_0c": 40, "us06_0c": 40}
OTHER_RUNS = ["mixed1_25c", "udds_m10c", "us06_m10c", "udds_m20c", "us06_m20c"]


def eis_speed(folder):
    def ours(seconds):
        command = [Path(BINARY).parent / "tests/eis_speed", str(seconds)]
        runs = [subprocess.check_output(command).split() for _ in range(5)]
        assert all(int(run[2]) == 100 and int(run[3]) > 0 for run in runs)
        return min(float(run[0]) for run in runs), max(int(run[1]) for run in runs) / 1000

    # PyWavelets has no Morse wavelet. This Morlet has the same width, and single precision as ours does.
    started_s = time.perf_counter()
    for signal in np.random.default_rng(1).normal(size=(2, 900_000)).astype(np.float32):
        pywt.cwt(signal, 500 / np.geomspace(0.02, 200, 100), "cmor3.0-1.0", method="fft")
    theirs_s = time.perf_counter() - started_s
    (short_s, short_mb), (long_s, long_mb) = ours(1800), ours(18000)
    print(f"1800 s at 500 Hz, 100 frequencies: {1000 * short_s:.0f} ms in {short_mb:.1f} MB; "
          f"PyWavelets {theirs_s:.1f} s, {theirs_s / short_s:.0f} times as long. "
          f"Ten times the length: {long_s / short_s:.1f} times, {long_mb:.1f} MB")
    return theirs_s / short_s >= 50 and long_mb <= min(32, short_mb + 1) and long_s / short_s < 12


def eis(folder):
    if "CELLBENCH_DATA" not in os.environ:
        print("left out: CELLBENCH_DATA is not set")
        return True
    data = Path(os.environ["CELLBENCH_DATA"])
    held = True
    print("| Run | Windows | Valid, % | Error, % | At the load's current and temperature, % |")
    for run in [*MOST_ERROR_PCT, *OTHER_RUNS]:
        figures = panasonic.figures(panasonic.analyse(data, run, *panasonic.LAG))
        print("| `{}` | {windows} | {valid_pct:.0f} | {error_pct:.1f} | {under_load_pct:.1f} |".format(run, **figures))
        held = held and figures["error_pct"] <= MOST_ERROR_PCT.get(run, np.inf)
    lag = panasonic.analyse(data, "hwfet_25c", "--calibrate-lag")
    print("Calibrated on hwfet_25c: a filter of {voltage_filter_s:.3f} s, a delay of {voltage_delay_s:.3f} s"
          .format(**lag))
    return held
