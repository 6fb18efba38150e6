"""The store's size on measured drive cycles, and its speed on a run of 100 million samples."""
import os
import random
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from product import BINARY, Daemon, SIM_RACK
from stored_runs import fill, folder_bytes, query, replay

LONG_RUN_SAMPLES = 100_000_000


def size(folder):
    if "CELLBENCH_DATA" not in os.environ:
        print("the size is left out: CELLBENCH_DATA is not set")
        return True
    files = Path(os.environ["CELLBENCH_DATA"], "dynamic/panasonic_18650pf").glob("*.csv.gz")
    cycles = [path for path in sorted(files) if not path.name.startswith(("ocv", "discharge"))]
    for path in cycles:
        replay(path, folder, 2.9)
    (samples,), = query(folder, "SELECT sum(sample_count) FROM runs")
    (in_blocks,), = query(folder, "SELECT sum(length(data)) FROM sample_data")
    per_sample = folder_bytes(folder) / samples
    print(f"{len(cycles)} drive cycles, {samples:,} samples: {per_sample:.2f} bytes a sample in the whole data folder, "
          f"{in_blocks / samples:.2f} in the blocks")
    return per_sample <= 5


def timed(*arguments):
    """Wall seconds, CPU seconds and peak MB of a command whose output is thrown away."""
    result = subprocess.run(["time", "-f", "%e %U %S %M", BINARY, *map(str, arguments)], stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True, check=True)
    wall_s, user_s, system_s, peak_kb = map(float, result.stderr.split()[-4:])
    return wall_s, user_s + system_s, peak_kb / 1000


def export(data):
    peaks_mb = []
    for rows in (LONG_RUN_SAMPLES // 100, LONG_RUN_SAMPLES):
        wall_s, cpu_s, peak_mb = timed("export", 1, "--data", data, "--to-s", rows / 10)
        print(f"export of {rows:,} rows: {rows / wall_s:,.0f} a second, {rows / cpu_s:,.0f} a CPU second, "
              f"{peak_mb:.0f} MB")
        peaks_mb.append(peak_mb)
    return rows / wall_s >= 2e6 and peaks_mb[1] < 1.25 * peaks_mb[0]


def cpu_seconds(daemon):
    threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def plots(daemon):
    """Every zoom from the whole run to a second, in steps of 1.5, with the usual and the greatest number of points."""
    end_s = daemon.get("/runs/1")["duration_s"]
    chance = random.Random(1)
    slowest_s = []
    for points in (1000, 4000):
        times = []
        for length_s in (end_s / 1.5 ** step for step in range(40)):
            from_s = chance.uniform(0, end_s - length_s)
            path = f"/api/v1/runs/1/series?from_s={from_s}&to_s={from_s + length_s}&points={points}"
            started_cpu_s, started_s = cpu_seconds(daemon), time.monotonic()
            assert daemon.request("GET", path)[0] == 200
            times.append((time.monotonic() - started_s, cpu_seconds(daemon) - started_cpu_s))
        wall_s, cpu_s = map(sorted, zip(*times))
        print(f"a plot of {points} points: median {1000 * wall_s[20]:.0f} ms, slowest {1000 * wall_s[-1]:.0f} ms, "
              f"most CPU time {1000 * cpu_s[-1]:.0f} ms")
        slowest_s.append(wall_s[-1])
    return max(slowest_s) < 0.1


def delete_while_recording(daemon):
    """The longest time for which a live run's stored samples stood still, which is 0.4 s or so when undisturbed."""
    live = daemon.run(["Rest for 1 h"])
    daemon.wait_for_state(live, "running")
    before = folder_bytes(daemon.data)
    started_s = changed_s = time.monotonic()
    count, longest_s = 0, 0
    with ThreadPoolExecutor(1) as pool:
        deletion = pool.submit(daemon.call, "DELETE", "/runs/1?confirm=1")
        while not deletion.done():
            time.sleep(0.02)
            longest_s = max(longest_s, time.monotonic() - changed_s)
            if count != (count := daemon.get(f"/runs/{live}")["sample_count"]):
                changed_s = time.monotonic()
    freed = deletion.result()["freed_bytes"]
    after = folder_bytes(daemon.data)
    print(f"deletion: {time.monotonic() - started_s:.1f} s, from {before / 1e6:.0f} MB to {after / 1e6:.1f} MB, and a "
          f"live run's commits at most {longest_s:.2f} s apart")
    return longest_s < 2 and after < 0.05 * freed


def archive(folder):
    for arguments in (("archive", 1, folder / "run.cellbench", "--data", folder / "data"),
                      ("restore", folder / "run.cellbench", "--data", folder / "other")):
        print("{}: {:.1f} s, {:.1f} CPU seconds, {:.0f} MB".format(arguments[0], *timed(*arguments)))


def long_run(folder):
    held = [export(folder / "data")]
    archive(folder)
    started_s = time.monotonic()
    daemon = Daemon(folder, SIM_RACK)
    try:
        daemon.get("/runs/1")
        ready_s = time.monotonic() - started_s
        print(f"the daemon's first answer came after {ready_s:.2f} s")
        return all([*held, ready_s < 1, plots(daemon), delete_while_recording(daemon)])
    finally:
        daemon.terminate()


def store(folder):
    small_enough = size(folder / "measured")
    fill(folder / "data", LONG_RUN_SAMPLES)
    return long_run(folder) and small_enough
