"""Reading CSV: `convert --describe`, from starting it to its end, beside pandas.read_csv alone."""
import gzip
import resource
import time

import numpy as np
import pandas as pd

from product import cellbench_json

ROWS = 1_000_000


def tables():
    random = np.random.default_rng(1)
    current_a = np.repeat(random.uniform(-5, 3, ROWS // 10), 10).round(5)
    plain = pd.DataFrame({"test_time_s": np.arange(ROWS) / 10, "voltage_v": (3.7 + 0.03 * current_a).round(5),
                          "current_a": current_a, "temperature_c": random.normal(25, 1, ROWS).round(2)})
    yield "plain.csv", plain.to_csv(index=False).encode()
    yield "plain.csv.gz", gzip.compress(plain.to_csv(index=False).encode(), 1)
    steps = plain.assign(cycle=plain.index // 5000, step=plain.index // 1000, step_type="drive")
    yield "steps.csv", steps.to_csv(index=False, lineterminator="\r\n").encode()
    dates = pd.to_datetime(1.7e9 + plain.test_time_s, unit="s").dt.strftime("%m/%d/%Y %H:%M:%S")
    arbin = pd.DataFrame({"Data Point": plain.index, "Date Time": dates, "Test Time (s)": plain.test_time_s,
                          "Cycle Index": steps.cycle, "Step Index": steps.step, "Current (A)": current_a,
                          "Voltage (V)": plain.voltage_v, "Power (W)": (current_a * plain.voltage_v).round(5),
                          "Charge Capacity (Ah)": (current_a.clip(0).cumsum() / 36000).round(6),
                          "Discharge Capacity (Ah)": ((-current_a).clip(0).cumsum() / 36000).round(6)})
    yield "arbin.csv", arbin.to_csv(index=False, lineterminator="\r\n").encode()


def processor_s(read):
    """Its own and its children's, which other work on the machine disturbs less than the time on the clock."""
    def used_s():
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started_s = used_s()
    assert read() == ROWS
    return used_s() - started_s


def reading(folder):
    ratios = []
    for name, content in tables():
        path = folder / name
        path.write_bytes(content)
        readers = (lambda: cellbench_json("convert", path)["rows"], lambda: len(pd.read_csv(path)))
        ours_s, theirs_s = np.min([[processor_s(read) for read in readers] for _ in range(5)], axis=0)
        ratios.append(theirs_s / ours_s)
        print(f"{name}: {ROWS / ours_s / 1e6:.1f} million rows a second, {ratios[-1]:.2f} times as fast as pandas")
    return min(ratios) >= 1
