"""What comes before a run and with it: the register of cells, the dry run's trace, and the expected end."""
import csv
import io
import urllib.parse

import pytest

from product import AWKWARD, cellbench, cellbench_json, wait_for, write_json

AWKWARD_ID = AWKWARD + " A/1 &amp; 50%"
POUCH = {"name": "pouch", "chemistry": "NMC", "rated_ah": 10, "nominal_voltage_v": 3.7, "min_voltage_v": 3,
         "max_voltage_v": 4.2, "max_charge_c_rate": 0.5, "max_discharge_c_rate": 2, "pulse_discharge_c_rate": 4}
CYCLE = ["Charge at 0.5C to 4.2 V until C/20", "Rest for 10 minutes", "Discharge at 1C until 3 V"]


def dry_run(daemon, steps, status=200, **protocol):
    return daemon.post("/check", {"channel": "ch1", "cell": "ncr18650b", "protocol": {"steps": steps, **protocol}},
                       status)


def test_the_trace_follows_a_simulated_run(serve, tmp_path):
    checked = dry_run(serve(), CYCLE)
    protocol = write_json(tmp_path / "cycle.json", {"steps": CYCLE})
    run = cellbench_json("simulate", protocol, "--cell", "ncr18650b", "--data", tmp_path / "simulated")
    rows = csv.DictReader(io.StringIO(cellbench("export", run["run_id"], "--data", tmp_path / "simulated").stdout))
    voltage_v = {round(float(row["Test Time / s"])): float(row["Voltage / V"]) for row in rows}
    trace = checked["trace"]
    assert checked["first_day"] is None
    assert 500 < len(trace["time_s"]) <= 2000
    assert trace["time_s"][-1] == pytest.approx(run["duration_s"], rel=0.02)
    # Each simulated cell is a little different, so they agree only early in the charge.
    early = [k for k, time_s in enumerate(trace["time_s"]) if 30 < time_s < 1500]
    assert len(early) > 100
    for k in early:
        assert trace["voltage_v"]["max"][k] == pytest.approx(voltage_v[round(trace["time_s"][k])], abs=0.02)
        assert trace["current_a"]["min"][k] == pytest.approx(1.6, abs=0.01)


def test_a_long_trace_is_bounded_and_keeps_a_brief_pulse(serve):
    checked = dry_run(serve(), ["Rest for 20 days", "Discharge at 2C for 2 seconds", "Rest for 20 days"])
    trace = checked["trace"]
    assert len(trace["time_s"]) <= 2000
    assert trace["time_s"] == sorted(set(trace["time_s"]))
    pulses = [time_s for time_s, low_a in zip(trace["time_s"], trace["current_a"]["min"]) if low_a < -6.3]
    assert pulses == [pytest.approx(20 * 86400, abs=3600)]
    assert min(trace["voltage_v"]["min"]) == pytest.approx(checked["min_voltage_v"], abs=1e-4)
    assert checked["first_day"]["time_s"][-1] == pytest.approx(86400, abs=1000)


def test_a_type_gives_all_its_limits_or_what_is_wrong(serve):
    daemon = serve()
    pack = daemon.post("/cell-types/check", {"type": {**POUCH, "series": 4, "parallel": 2}})
    assert pack["rated_ah"] == 20
    assert pack["operating"] == pytest.approx({
        "min_voltage_v": 12, "max_voltage_v": 16.8, "max_charge_a": 10, "max_discharge_a": 40,
        "min_temperature_c": -20, "max_temperature_c": 60})
    assert pack["pulse"] == {"max_charge_a": 10, "max_discharge_a": 80}
    assert pack["trip"]["max_voltage_v"] == pytest.approx(17)
    for built_in in daemon.get("/cell-types"):
        assert daemon.post("/cell-types/check", {"type": built_in["name"]})["rated_ah"] == built_in["rated_ah"]
    refusal = daemon.post("/cell-types/check", {"type": {**POUCH, "rated_ah": -1}}, 400)
    assert refusal["errors"][0]["path"] == "type.rated_ah"
    assert "not a built-in cell" in daemon.post("/cell-types/check", {"type": "cells/own.json"}, 400)["detail"]
    assert daemon.get("/cells") == []


def test_cells_are_paged_and_searched_and_say_where_they_are(serve):
    daemon = serve()
    for name in ["B2", AWKWARD_ID, "A1"]:
        daemon.post("/cells", {"id": name, "type": POUCH if name == AWKWARD_ID else "ncr18650b", "notes": "lot 7"}, 201)
    daemon.post("/cells", {"id": "..", "type": "ncr18650b"}, 400)
    first = daemon.get("/cells?limit=2")
    assert [(cell["id"], cell["rated_ah"]) for cell in first] == [("B2", 3.2), (AWKWARD_ID, 10)]
    assert [cell["id"] for cell in daemon.get(f"/cells?after={first[-1]['number']}")] == ["A1"]
    for search in ["POUCH", "50%25"]:
        assert [cell["id"] for cell in daemon.get("/cells?search=" + search)] == [AWKWARD_ID]

    run = daemon.run(["Rest for 1 hour"], "ch2", POUCH, cell_id=AWKWARD_ID)
    daemon.wait_for_state(run, "running")
    address = "/cells/" + urllib.parse.quote(AWKWARD_ID, safe="")
    assert daemon.get(address)["current_run"] == {"id": run, "channel": "ch2", "state": "running"}
    daemon.post(f"/runs/{run}/stop")
    cell = daemon.get(address)
    assert (cell["current_run"], cell["run_count"], cell["last_capacity"]) == (None, 1, None)
    assert cell["ratings"]["operating"]["max_charge_a"] == 5


def foreseen(daemon, channel="ch1"):
    """The channel, once it has an expected end."""
    return wait_for(lambda: (now := daemon.get("/channels/" + channel))["expected_end_utc_s"] is not None and now)


def test_the_expected_end_follows_a_pause_a_restart_and_an_amendment(serve):
    daemon = serve()
    assert daemon.get("/channels/ch1")["progress_pct"] is None
    run = daemon.run(["Discharge at C/20 for 1 hour", "Rest for {wait}"], protocol={"parameters": {"wait": "2 hours"}})

    def settled(from_step_start_s):
        """The channel, once it expects that. A step's own time leaves out pauses and the daemon's absence."""
        def probe():
            now = foreseen(daemon)
            if not now["step"] or not now["sample"]:
                return None
            step_start_s = now["sample"]["utc_s"] - now["step"]["duration_s"]
            return now if abs(now["expected_end_utc_s"] - step_start_s - from_step_start_s) < 2 else None

        return wait_for(probe)

    def let_pass(duration_s):
        until_s = daemon.get("/status")["utc_s"] + duration_s
        wait_for(lambda: daemon.get("/status")["utc_s"] > until_s)

    first = settled(3 * 3600)
    assert (first["expected_end_is_bound"], first["expected_end_note"]) == (False, "")

    daemon.post(f"/runs/{run}/pause")
    let_pass(4)
    paused = daemon.get("/channels/ch1")
    assert (paused["expected_end_utc_s"], paused["expected_end_note"]) == (None, "the run is paused")
    worked_pct = pytest.approx(100 * paused["step"]["duration_s"] / (3 * 3600), abs=1e-4)
    wait_for(lambda: daemon.get("/channels/ch1")["progress_pct"] == worked_pct)
    daemon.post(f"/runs/{run}/resume")
    assert settled(3 * 3600)["expected_end_utc_s"] > first["expected_end_utc_s"] + 2

    daemon.post(f"/runs/{run}/amend", {"parameters": {"wait": "5 hours"}})
    settled(6 * 3600)
    assert daemon.terminate() == 0
    daemon.start()
    settled(6 * 3600)

    daemon.post(f"/runs/{run}/skip")
    settled(5 * 3600)


def test_an_end_is_given_only_as_far_as_it_can_be_known(serve):
    daemon = serve()
    start_s = daemon.get("/status")["utc_s"] + 86400
    daemon.run(["Rest for 2 hours"], "ch1", start_at=start_s)
    daemon.run([{"repeat": 1000000, "steps": ["Rest for 30 days"]}], "ch2")
    daemon.run([{"checkpoint": "capacity"}], "ch3", protocol={"end_of_life": {"soh": "80 %"}, "record_period_s": 10})

    queued = foreseen(daemon, "ch1")
    assert (queued["progress_pct"], queued["expected_end_utc_s"]) == (0, pytest.approx(start_s + 7200, abs=1))
    bounded = foreseen(daemon, "ch3")
    assert bounded["expected_end_is_bound"] and "aging" in bounded["expected_end_note"]
    endless = wait_for(lambda: "no end" in (now := daemon.get("/channels/ch2"))["expected_end_note"] and now)
    assert (endless["progress_pct"], endless["expected_end_utc_s"]) == (None, None)
