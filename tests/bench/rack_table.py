"""A full rack in real time, and a year of it in virtual time. CELLBENCH_BENCH_S shortens the real-time ones."""
import csv
import io
import json
import os
import statistics
import subprocess
import time
from contextlib import ExitStack, contextmanager

from product import PROTOCOLS, Daemon, Emulation, cellbench, wait_for, write_json
from rack_load import (TOOLS, bare_timer_ms, clients, driving, growth, lateness_ms, metrics_of, peak_memory_mb,
                       processor_s, simulated_rack, written_mb)
from stored_runs import fill, query

FAST_CHANNELS = 16


def duration_s(usual_s):
    return int(os.environ.get("CELLBENCH_BENCH_S", usual_s))


@contextmanager
def serving(folder, rack, **options):
    daemon = Daemon(folder, rack, **options)
    try:
        yield daemon
    finally:
        daemon.terminate()


def start_driving(daemon, periods_s):
    """A run on ch1, ch2 and so on for each period. Gives their ids."""
    wait_for(lambda: all(channel["state"] == "idle" for channel in daemon.get("/channels")))
    runs = [daemon.run(driving(period_s), f"ch{k}", protocol={"record_period_s": period_s})
            for k, period_s in enumerate(periods_s, 1)]
    daemon.wait_for_state(runs[-1], "running")
    return runs


def full_rack(folder, channels):
    periods_s = [0.002] * FAST_CHANNELS + [0.01] * (channels - FAST_CHANNELS)
    length_s = duration_s(600)
    with serving(folder, simulated_rack(channels)) as daemon:
        runs = start_driving(daemon, periods_s)
        with clients(daemon, ["/live"] * 10, lambda piece: piece.count(b"event: rack")) as viewers:
            before, used_s, started_s = metrics_of(daemon), processor_s(daemon), time.monotonic()
            earlier_mb = written_mb(daemon)
            timer_ms = bare_timer_ms(length_s)
            cores = (processor_s(daemon) - used_s) / (time.monotonic() - started_s)
            disk_mb_per_s = (written_mb(daemon) - earlier_mb) / length_s
            after, memory_mb = metrics_of(daemon), peak_memory_mb(daemon)
        states = {run["state"] for run in daemon.get("/runs")}
        with_spectra = sum(bool(daemon.get(f"/runs/{run}/spectra?limit=1")) for run in runs[:FAST_CHANNELS])
    cellbench("verify", "--data", daemon.data)
    stored = query(daemon.data, "SELECT sample_count, duration_s FROM runs ORDER BY id")
    (gaps,), = query(daemon.data, "SELECT count(*) FROM gaps")
    # Saved every so many samples, so this understates how far the estimators have come.
    (behind,), = query(daemon.data, "SELECT max(sample_count - coalesce(json_extract(s.state, '$.next_sample'), 0)) "
                                    "FROM runs LEFT JOIN saved_states AS s ON key = 'analysis/' || id")
    lost = sum(max(0, int(took_s / period_s) - count) for (count, took_s), period_s in zip(stored, periods_s))
    frames = min(viewer["count"] for viewer in viewers)
    print(f"{channels} channels for {length_s} s: {sum(count for count, _ in stored):,} samples stored, {lost:,} short "
          f"of the rate, {gaps} gaps; {cores:.2f} cores, {memory_mb:.0f} MB at the peak, a write-ahead log of "
          f"{after['cellbench_write_ahead_log_bytes'] / 1e6:.0f} MB, {disk_mb_per_s:.1f} MB/s to the disk\n"
          f"{with_spectra} of {FAST_CHANNELS} with online spectra, estimators at most {behind:,} samples behind, at "
          f"least {frames} frames for each viewer\n"
          f"p99 lateness of set points at most {lateness_ms(before, after, 'set_point')} ms, of a bare timer "
          f"{timer_ms:.2f} ms; of all readings at most {lateness_ms(before, after, 'reading', 1)} ms; real-time "
          f"priority: {bool(after['cellbench_real_time'])}")
    return (states == {"running"} and lost == gaps == 0 and cores <= 1 and memory_mb <= 400 and
            with_spectra == FAST_CHANNELS and frames >= 0.8 * length_s)


def rack(folder):
    return full_rack(folder, 256)


def rack_1024(folder):
    print("the goal is " + ("met" if full_rack(folder, 1024) else "missed"))
    return True


def hanging_instrument(folder):
    drivers = ("ea-psb-modbus", "ea-psb-scpi")
    real = {"devices": {f"psu{k}": {"driver": drivers[k % 2], "address": f"192.0.2.{k}"} for k in range(1, 65)},
            "channels": {f"ch{k}": {"cycler": f"psu{k}"} for k in range(1, 65)}}
    length_s = duration_s(120)
    with ExitStack() as stack:
        emulation = Emulation(folder, write_json(folder / "real.json", real), [])
        stack.callback(emulation.terminate)
        daemon = stack.enter_context(serving(folder, emulation.rack))
        runs = start_driving(daemon, [0.1] * 64)
        # A supply is not read while it is being armed.
        wait_for(lambda: all(run["duration_s"] > 2 for run in daemon.get("/runs")))
        stack.callback(emulation.cause, "psu1:none")
        before, used_s = metrics_of(daemon), processor_s(daemon)
        from_s = {run["id"]: run["duration_s"] for run in daemon.get("/runs")}
        emulation.cause("psu1:hang")
        timer_ms = bare_timer_ms(length_s + 2)
        after, cores = metrics_of(daemon), (processor_s(daemon) - used_s) / (length_s + 2)
        rates_hz = [(cellbench("export", run, "--data", daemon.data, "--from-s", from_s[run] + 0.05, "--to-s",
                               from_s[run] + 0.05 + length_s).stdout.count("\n") - 1) / length_s for run in runs]
    down = [name for name, up in growth({}, after, "cellbench_device_up").items() if not up]
    print(f"{down} down, at {rates_hz[0]:.2f} Hz; the other 63 stored {min(rates_hz[1:]):.2f} to "
          f"{max(rates_hz[1:]):.2f} Hz on {cores:.2f} cores; p99 lateness of set points at most "
          f"{lateness_ms(before, after, 'set_point')} ms, of a bare timer {timer_ms:.2f} ms")
    return down == ["psu1"] and min(rates_hz[1:]) >= 9.99


@contextmanager
def training(daemon, run):
    job = daemon.post("/trainings", {"estimator": "cnn-wnn-wlstm", "runs": [run], "settings": {"epochs": 9999}}, 202)
    wait_for(lambda: daemon.get(f"/trainings/{job['id']}")["fraction"] > 0)
    yield
    assert daemon.post(f"/trainings/{job['id']}/cancel")["state"] == "cancelled"


def drift_ms(daemon, run):
    """Of a current that changes its sign each second: how late the last ten changes were, against the first ten."""
    rows = list(csv.DictReader(io.StringIO(cellbench("export", run, "--data", daemon.data).stdout)))
    loaded = [(float(row["Test Time / s"]), float(row["Current / A"]) > 0) for row in rows if float(row["Current / A"])]
    changes_s = [time_s for (time_s, sign), (_, next_sign) in zip(loaded, loaded[1:]) if sign != next_sign]
    late_s = [time_s - k for k, time_s in enumerate(changes_s)]
    return 1000 * (statistics.median(late_s[-10:]) - statistics.median(late_s[:10])), len(changes_s)


def lateness(folder):
    """With real-time priority, which must hold; then without, to show what it is worth."""
    cellbench("simulate", PROTOCOLS / "drive-cycle-aging.json", "--cell", "ncr18650b", "--set", "cycles=20", "--set",
              "checkup_every=4", "--data", folder / "data")
    fill(folder / "data", 5_000_000)
    holds = True
    for real_time in (True, False):
        with serving(folder, simulated_rack(257), flags=["--no-real-time"][real_time:]) as daemon:
            for run in daemon.get("/runs"):
                if run["state"] == "running":
                    daemon.post(f"/runs/{run['id']}/stop")
            start_driving(daemon, [0.01] * 256)
            square = daemon.run([{"profile": {"time_s": [0, 1, 2], "power_w": [-3, 3, 0]}, "times": 9999}], "ch257")
            print(f"real-time priority: {bool(metrics_of(daemon)['cellbench_real_time'])}")
            loads = {"an export": lambda: clients(daemon, ["/runs/2/export"] * 2),
                     "a training job": lambda: training(daemon, 1),
                     "an API flood": lambda: clients(daemon, ["/channels", "/runs", "/runs/2/series", "/status"] * 8)}
            for names in ([], *([name] for name in loads), loads):
                with ExitStack() as stack:
                    for name in names:
                        stack.enter_context(loads[name]())
                    before = metrics_of(daemon)
                    timer_ms = bare_timer_ms(duration_s(30), real_time)
                    late_ms = lateness_ms(before, metrics_of(daemon), "set_point")
                print(f"  with {', '.join(names) or 'no load'}: p99 at most {late_ms} ms; "
                      f"a bare timer's {timer_ms:.2f} ms")
                holds = holds and (late_ms <= timer_ms + 2 or not real_time)
            drifted_ms, seconds = drift_ms(daemon, square)
            print(f"  a drift of {drifted_ms:+.2f} ms over {seconds} set points")
            holds = holds and abs(drifted_ms) < 2
    return holds


def year(folder):
    rack_file = simulated_rack(16)
    for channel in rack_file["channels"].values():
        channel["sample_period_s"] = 5
    protocol = {"record_period_s": 5, "steps": [{"repeat": 9999, "steps": [
        "Charge at 0.5C to {cell.max_voltage} until C/20", "Rest for 1 h",
        {"profile": "us06", "vehicle": "tesla-model-3", "times": 1}, "Discharge at 0.5C until 2.8 V", "Rest for 1 h",
        {"every": 20, "steps": [{"checkpoint": "capacity"}]}]}]}
    lines = subprocess.check_output([TOOLS / "year_soak", folder / "data", write_json(folder / "rack.json", rack_file),
                                     write_json(folder / "protocol.json", protocol)], text=True)
    months = [json.loads(line) for line in lines.splitlines()]
    for number, (month, earlier) in enumerate(zip(months, [{"samples": 0}, *months]), 1):
        month["us_per_sample"] = 1e6 * month["processor_s"] / (month["samples"] - earlier["samples"])
        print(f"month {number}: {month['processor_s']:.1f} s, {month['us_per_sample']:.2f} µs a sample, "
              f"{month['memory_bytes'] / 1e6:.1f} MB, {month['open_files']} files, "
              f"log {month['log_bytes'] / 1e6:.1f} MB")
    first, last = months[0], months[-1]
    print(f"{last['samples']:,} samples, {last['cycles']:,} cycles, {last['estimates']:,} estimates, "
          f"{last['database_bytes'] / 1e6:.0f} MB stored")
    return (last["running"] == 16 and last["open_files"] == first["open_files"] and
            last["memory_bytes"] <= 1.1 * first["memory_bytes"] and max(m["log_bytes"] for m in months) <= 64 << 20 and
            last["us_per_sample"] <= 1.1 * first["us_per_sample"])
