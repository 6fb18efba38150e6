"""Benchmarks, soaks and fuzzing: `./dev bench [NAME...]`. Each prints its figures, and fails if it misses a must."""
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from dva_table import dva
from eis_table import eis, eis_speed
from health_table import health, health_quick
from indicators_table import dwt_temperature
from kill_soak import soak
from network_table import network_speed
from product import BINARY, PROTOCOLS, ROOT, cellbench
from rack_table import hanging_instrument, lateness, rack, rack_1024, year
from reading import reading
from store_table import store
from ui_table import ui

SIMULATION = Path(BINARY).parent / "tests/fault_simulation"


def speed(folder):
    started_s = time.monotonic()
    # By way of time(1), because a child's peak memory starts from that of the process that forked it.
    process = subprocess.run(["time", "-f", "%M", BINARY, "simulate", PROTOCOLS / "dwt-aging.json", "--cell",
                              "ncr18650b", "--data", folder, "--json"], capture_output=True, text=True)
    run = json.loads(process.stdout)
    peak_mb = int(process.stderr.split()[-1]) / 1000
    ratio = run["duration_s"] / (time.monotonic() - started_s)
    bytes_per_sample = (folder / "cellbench.db").stat().st_size / run["sample_count"]
    print(f"{ratio:,.0f} times real time, {peak_mb:.0f} MB, {bytes_per_sample:.2f} bytes a sample on disk")
    return run["state"] == "completed" and ratio >= 100_000 and peak_mb < 200


def demo(folder):
    started_s = time.monotonic()
    command = [BINARY, "demo", "--data", folder, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        line = process.stdout.readline()
        ready_s = time.monotonic() - started_s
        process.terminate()
    print(f"the demo's link, with its history scored, came after {ready_s:.1f} s")
    return b"#token=" in line and ready_s < 60


def scores(folder):
    print(cellbench("simulate", PROTOCOLS / "dwt-aging.json", "--cell", "ncr18650b").stdout)
    if "CELLBENCH_DATA" not in os.environ:
        print("RW26 is left out: CELLBENCH_DATA is not set")
        return True
    print(cellbench("replay", Path(os.environ["CELLBENCH_DATA"], "aging/nasa_random_walk/RW26.csv.gz")).stdout)
    return True


def faults(folder):
    jobs = [("faults", 1, 3000), ("faults", 3001, 3000), ("timing", 1, 3000), ("sharing", 1, 1000)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return not any(list(pool.map(lambda job: subprocess.call([SIMULATION, *map(str, job)]), jobs)))


def kills(folder):
    killed, undisturbed = soak(folder, cycles=20, kills=50)
    errors = [(run["measured_ah"] + run["gap_ah"]) / run["supply_ah"] - 1 for run in (killed, undisturbed)]
    same = killed["steps"] == undisturbed["steps"]
    print(f"50 kills, {killed['recoveries']} recoveries, the same {len(killed['steps'])} steps: {same}; "
          f"{killed['measured_ah']:.4f} Ah measured + {killed['gap_ah']:.4f} Ah in gaps against the supply's "
          f"{killed['supply_ah']:.4f} Ah: {errors[0]:+.2%} (undisturbed: {errors[1]:+.2%})")
    return same and abs(errors[0]) <= 0.01


def decode_rate(dbc, log, lines):
    """Frames a second through `can decode`, from starting it to its last line of JSON, and how many were known."""
    copies = 2_000_000 // len(lines)
    log.write_text("".join(lines) * copies)
    started_s = time.monotonic()
    result = subprocess.run([BINARY, "can", "decode", "--dbc", dbc, log, "--json"], stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True, check=True)
    rate_hz = copies * len(lines) / (time.monotonic() - started_s)
    print(f"{rate_hz:,.0f} frames a second; {result.stderr.splitlines()[-1].replace(str(dbc), dbc.name)}")
    return rate_hz


def can(folder):
    """An unknown frame costs little, so each DBC is also timed on a log that holds only frames that it knows."""
    if "CELLBENCH_DATA" not in os.environ:
        print("left out: CELLBENCH_DATA is not set")
        return True
    data = Path(os.environ["CELLBENCH_DATA"], "can")
    log = data / "orion_ev_candump.log"
    lines = log.read_text().splitlines(keepends=True)
    rates_hz = []
    for dbc in sorted(data.glob("*.dbc")):
        decoded = cellbench("can", "decode", "--dbc", dbc, log, "--json").stdout.splitlines()
        ids = {f"{json.loads(line)['id']:03X}" for line in decoded}
        known = [line for line in lines if line.split()[2].split("#")[0] in ids]
        rates_hz += [decode_rate(dbc, folder / "bus.log", chosen) for chosen in (lines, known)]
    return min(rates_hz) >= 500_000


def conformance(folder):
    """The tests hit three replies of each session with each fault; this hits them all."""
    return not subprocess.call([SIMULATION.parent / "test_drivers", "[conformance]"],
                               env={**os.environ, "CELLBENCH_EVERY_REPLY": "1"})


def fuzz(folder):
    targets = sorted(path.stem for path in (ROOT / "tests/fuzz").glob("*.cpp"))
    return not any([subprocess.call([ROOT / "tests/fuzz/run.sh", target, "600"]) for target in targets])


def main(names):
    benches = (speed, demo, scores, faults, kills, can, conformance, eis, eis_speed, dva, store, health,
               network_speed, dwt_temperature, reading, ui,
               rack, rack_1024, hanging_instrument, lateness, year, fuzz)
    known = {bench.__name__: bench for bench in (*benches, health_quick)}
    if not set(names) <= known.keys():
        sys.exit("the benchmarks are: " + ", ".join(known))
    missed = []
    for name in names or [bench.__name__ for bench in benches]:
        print(f"== {name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            if not known[name](Path(folder)):
                missed.append(name)
    return "missed: " + ", ".join(missed) if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
