"""What the rack benchmarks put on a daemon, and read from it."""
import http.client
import os
import re
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

from product import BINARY, bearer

TOOLS = Path(BINARY).parent / "tests"


def simulated_rack(channels):
    return {"devices": {"sim": {"driver": "sim-cycler"}},
            "channels": {f"ch{k}": {"cycler": f"sim.{k}"} for k in range(1, channels + 1)}}


def driving(period_s):
    return [{"repeat": 100, "steps": [{
        "profile": "us06", "vehicle": "tesla-model-3", "times": 1, "record_period_s": period_s},
        "Charge at 0.5C for 1 min"]}]


def metrics_of(daemon):
    lines = daemon.request("GET", "/metrics")[2].splitlines()
    return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}


def growth(before, after, family):
    """By the value of the first label."""
    return {name.split('"')[1]: after[name] - before.get(name, 0) for name in after if name.startswith(family + "{")}


def lateness_ms(before, after, family, share=0.99):
    """The bucket's upper bound, so never less than the truth."""
    counts = growth(before, after, f"cellbench_{family}_lateness_seconds_bucket")
    assert counts["+Inf"] >= 100
    return next(1000 * float(bound) for bound, count in counts.items() if count >= share * counts["+Inf"])


def bare_timer_ms(duration_s, real_time=True):
    """Takes that long."""
    return 1000 * float(subprocess.check_output([TOOLS / "bare_timer", str(duration_s), *["ordinary"][real_time:]]))


def peak_memory_mb(daemon):
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())[1]) * 1024 / 1e6


def written_mb(daemon):
    return int(re.search(r"\nwrite_bytes: (\d+)", Path(f"/proc/{daemon.process.pid}/io").read_text())[1]) / 1e6


def processor_s(daemon):
    fields = Path(f"/proc/{daemon.process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def clients(daemon, paths, count_in=lambda piece: 0):
    """One for each path, which fetches it over and over. Gives each one's replies, and its sum of `count_in`."""
    done = threading.Event()
    tallies = [{"replies": 0, "count": 0} for _ in paths]

    def fetch(path, tally):
        connection = http.client.HTTPConnection(*daemon.address)
        while not done.is_set():
            connection.request("GET", "/api/v1" + path, headers=bearer(daemon.token))
            reply = connection.getresponse()
            assert reply.status == 200, reply.read()
            while not done.is_set() and (piece := reply.read1(1 << 20)):
                tally["count"] += count_in(piece)
            reply.close()
            tally["replies"] += 1
        connection.close()

    threads = [threading.Thread(target=fetch, args=pair) for pair in zip(paths, tallies)]
    for thread in threads:
        thread.start()
    try:
        yield tallies
        assert all(thread.is_alive() for thread in threads)
    finally:
        done.set()
        for thread in threads:
            thread.join()
