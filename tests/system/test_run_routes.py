"""The routes behind the pages Runs and Run, against the exported samples and the database's own rows."""
import csv
import gzip
import io
import json
import shutil
import struct
import subprocess
import urllib.parse
from pathlib import Path

import pytest

from product import BINARY, bearer, cellbench, wait_for, write_json
from stored_runs import query

pytestmark = pytest.mark.daemon
MARKUP = "<b>Zoë's</b> \"100%_\""


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """Long enough for its signals to be thinned."""
    data = tmp_path_factory.mktemp("campaign") / "data"
    subprocess.run([Path(BINARY).parent / "tests/fill_store", data, "15", "campaign"], check=True)
    return data


@pytest.fixture
def campaign(filled, tmp_path, serve):
    shutil.copytree(filled, tmp_path / "data")
    return serve()


def exported(daemon, run, from_s, to_s):
    text = daemon.request("GET", f"/api/v1/runs/{run}/export?from_s={from_s}&to_s={to_s}")[2]
    return [(float(row["Test Time / s"]), float(row["Voltage / V"])) for row in csv.DictReader(io.StringIO(text))]


def test_the_bundle_is_under_400_kb_gzipped(serve):
    daemon = serve()
    files = [daemon.request_bytes("GET", "/" + name)[2] for name in ("", "app.js", "app.css", "favicon.svg")]
    assert 50_000 < sum(len(gzip.compress(file)) for file in files) < 400_000


def test_runs_are_filtered_and_paged(serve):
    daemon = serve()
    daemon.post("/cells", {"id": "A/1", "type": "ifr32700"}, 201)
    rest = ["Rest for 1 h"]
    first = daemon.run(rest, name=MARKUP)
    second = daemon.run(rest, "ch2", "samsung-50e", name="Second Life")
    third = daemon.post("/runs", {"channel": "ch3", "cell_id": "A/1", "name": "lfp", "protocol": {"steps": rest}},
                        201)["id"]
    daemon.wait_for_state(third, "running")
    daemon.post(f"/runs/{first}/stop")
    daemon.post(f"/runs/{second}/pause")

    def found(**filters):
        return [run["id"] for run in daemon.get("/runs?" + urllib.parse.urlencode(filters))]

    assert found() == found(state="any", channel="", cell="", text="") == [third, second, first]
    assert [found(state=state) for state in ("stopped", "paused", "running", "faulted")] == [
        [first], [second], [third], []]
    assert found(state="unfinished") == [third, second]
    assert found(state="unfinished", limit=1) == [third]
    assert found(state="unfinished", after=third) == [second]
    assert found(state="unfinished", order="asc", after=first, limit=1) == [second]
    assert found(channel="ch2") == found(cell="samsung-50e") == found(text=" second LIFE ") == [second]
    assert found(cell="A/1") == found(cell="ifr32700") == found(text="a/1") == [third]
    assert found(text=MARKUP) == found(text="%") == [first]
    assert found(channel="ch2", state="running") == found(channel="ch") == found(text="' OR 1 --") == []
    assert daemon.get("/runs?state=runing", 400)["errors"][0]["path"] == "state"


def test_a_note_is_an_event_with_its_author(serve):
    daemon = serve()
    run = daemon.run(["Rest for 1 h"])
    before_s = wait_for(lambda: daemon.get(f"/runs/{run}")["duration_s"])
    ada = bearer(daemon.token_for("operator", "ada"))
    note = daemon.post(f"/runs/{run}/notes", {"text": f" {MARKUP}\n"}, 201, ada)
    assert note["details"] == {"author": "ada", "text": MARKUP}
    assert before_s <= note["time_s"] <= daemon.get(f"/runs/{run}")["duration_s"]
    for body, place in (({"text": " "}, "text"), ({"text": "é" * 2001}, "text"), ({"text": 3}, "text"),
                        ({"text": "late", "time_s": 1e6}, "time_s"), ({"text": "x", "author": "eve"}, "author")):
        assert daemon.post(f"/runs/{run}/notes", body, 400)["errors"][0]["path"] == place
    daemon.post("/runs/99/notes", {"text": "x"}, 404)

    daemon.post(f"/runs/{run}/stop")
    later = [daemon.post(f"/runs/{run}/notes", body, 201)
             for body in ({"text": "é" * 2000}, {"text": "x", "time_s": 0})]
    assert [event["time_s"] for event in later] == [None, 0]
    daemon.kill()
    daemon.start()
    assert daemon.get(f"/runs/{run}/events?show=notes") == [note, *later]
    assert note in daemon.get(f"/runs/{run}/events") and note not in daemon.get(f"/runs/{run}/events?show=problems")
    assert note["message"] in [row["message"] for row in csv.DictReader(io.StringIO(
        daemon.request("GET", f"/api/v1/runs/{run}/events.csv")[2]))]


def test_the_position_follows_loops_calls_and_amendments(serve):
    daemon = serve()
    each_length = {"for": "length", "in": ["1 h", "2 h"], "steps": [{"call": "wait"}]}
    run = daemon.run([{"repeat": "passes", "steps": [each_length]}],
                     protocol={"parameters": {"passes": 3, "rate": "100 mA"},
                               "subroutines": {"wait": [{"step": "Rest for {length}", "comment": "keys in order"}]}})

    def position_in_step(number):
        wait_for(lambda: len(daemon.get(f"/runs/{run}/steps")) == number)
        return daemon.get(f"/runs/{run}/position")

    for number, (passes, value) in enumerate([(1, 0), (1, 1), (2, 0)], 1):
        if number > 1:
            daemon.post(f"/runs/{run}/skip")
        position = position_in_step(number)
        assert position["trail"] == [f"steps[0].steps[0].in[{value}]", "steps[0].steps[0].steps[0]",
                                     "subroutines.wait[0]"]
        assert position["repeats"] == [{"path": "steps[0]", "pass": passes, "count": 3}]
    assert position["version"] == 1 and "capacity" in position["checkpoint_kinds"]

    protocol = json.loads(daemon.get(f"/runs/{run}/protocols")[0]["protocol_text"])
    assert list(protocol["subroutines"]["wait"][0]) == ["step", "comment"]
    daemon.post(f"/runs/{run}/amend", {"protocol": protocol, "parameters": {"passes": "7"}})
    daemon.post(f"/runs/{run}/pause", {"when": "step_end"})
    daemon.post(f"/runs/{run}/checkpoint", {"kind": "resistance", "when": "step_end"})
    amended = daemon.get(f"/runs/{run}/position")
    assert amended == {**position, "version": 2, "parameters": {**position["parameters"], "passes": "7"},
                       "repeats": [{"path": "steps[0]", "pass": 2, "count": 7}], "pauses_at_step_end": True,
                       "requested_checkpoint": "resistance"}


def test_cycle_curves_agree_with_the_samples_and_the_counted_charge(tmp_path, serve):
    steps = ["Charge at 0.5C to 4.2 V until C/10", "Rest for 5 min", "Discharge at 1C until 3 V",
             {"every": "2 cycles", "steps": [{"checkpoint": "resistance"}]}]
    protocol = write_json(tmp_path / "protocol.json", {"steps": [{"repeat": 3, "steps": steps}]})
    cellbench("simulate", protocol, "--cell", "ncr18650b", "--data", tmp_path / "data")
    daemon = serve()
    cycles = daemon.get("/runs/1/cycles")
    assert len(cycles) == 3
    for cycle in cycles:
        curve = daemon.get(f"/runs/1/cycle-curve?cycle={cycle['cycle']}&points=200")
        charge, discharge = curve["legs"]
        assert (charge["direction"], discharge["direction"], curve["cut_short"]) == ("charge", "discharge", False)
        assert charge["charge_ah"][-1] == pytest.approx(cycle["charge_ah"], rel=2e-3)
        assert discharge["charge_ah"][-1] == pytest.approx(cycle["discharge_ah"], rel=2e-3)
        assert discharge["time_s"][-1] == pytest.approx(cycle["duration_s"], abs=1)
        voltages_v = charge["voltage_v"] + discharge["voltage_v"]
        samples_v = [voltage_v for _, voltage_v in exported(daemon, 1, cycle["start_s"] + 1e-3, cycle["end_s"])]
        assert 100 < len(voltages_v) < 220
        assert (min(voltages_v), max(voltages_v)) == pytest.approx((min(samples_v), max(samples_v)), abs=1e-5)
    assert daemon.get("/runs/1/cycle-curve?cycle=4")["legs"] == []
    for bad in ("", "?cycle=1.5", "?cycle=-1", "?cycle=one"):
        assert daemon.get("/runs/1/cycle-curve" + bad, 400)["errors"][0]["path"] == "cycle"
    assert daemon.get("/runs/1/position")["trail"] == []


def test_a_narrow_range_gives_its_samples_and_their_neighbours(campaign):
    # Sample 4096 starts a block, and is at 4097 s.
    for from_s, to_s in ((4096.4, 4096.41), (4097, 4097.5), (4000.5, 4200.5)):
        series = campaign.get(f"/runs/1/series?from_s={from_s}&to_s={to_s}&prefer=samples")
        assert series["kind"] == "samples" and series["voltage_v"]["min"] == series["voltage_v"]["max"]
        times_s, voltages_v = zip(*exported(campaign, 1, from_s - 1, to_s + 1))
        assert series["time_s"] == list(times_s) and series["voltage_v"]["min"] == pytest.approx(voltages_v)
    assert campaign.get("/runs/1/series?from_s=0&to_s=200&points=100&prefer=samples")["kind"] == "envelopes"
    assert campaign.get("/runs/1/series?from_s=4096.4&to_s=4096.41")["time_s"] == []


def test_marks_are_the_rows_of_their_range_and_bounded(campaign):
    def rows(sql, *values):
        return [row[0] for row in query(campaign.data, sql, *values)]

    gap_s = rows("SELECT start_s FROM gaps")[1]
    from_s, to_s = gap_s - 9000.5, gap_s + 9000.5
    marks = campaign.get(f"/runs/1/marks?from_s={from_s}&to_s={to_s}")
    steps = rows("SELECT number FROM steps WHERE end_s > ? AND start_s <= ? ORDER BY number", from_s, to_s)
    assert [step["number"] for step in marks["steps"]] == steps and marks["step_count"] == len(steps) > 50
    assert [[mark["cycle"], mark["start_s"]] for mark in marks["cycles"]] == [list(row) for row in query(
        campaign.data, "SELECT cycle, start_s FROM cycles WHERE end_s > ? AND start_s <= ?", from_s, to_s)]
    assert [(gap["start_s"], gap["duration_s"]) for gap in marks["gaps"]] == [(gap_s, 900)]
    assert [(event["time_s"], event["severity"]) for event in marks["events"]] == [(gap_s, "alarm")]
    assert marks["clock"] == [{"count": 1, "time_s": 0, "utc_s": 1.8e9}]

    for range_ in ("", "?to_s=1e9"):
        whole = campaign.get("/runs/1/marks" + range_)
        assert whole["steps"] == [] and [whole["step_count"]] == rows("SELECT count(*) FROM steps")
        assert 15 < len(whole["cycles"]) <= 40
        for table, which in (("gaps", ""), ("checkpoints", ""), ("events", "WHERE run_id = 1 AND kind != 'report'")):
            assert [sum(mark["count"] for mark in whole[table])] == rows(f"SELECT count(*) FROM {table} {which}")
    assert len(whole["checkpoints"]) <= 2


def test_signal_series_keep_the_extremes_of_the_stored_records(campaign):
    records = {time_s: struct.unpack(f"<{len(values) // 4}f", values) for time_s, values in query(
        campaign.data, "SELECT time_s, float_values FROM signals WHERE time_s BETWEEN 99000 AND 201000")}
    inside = {time_s: cells_v for time_s, cells_v in records.items() if 1e5 <= time_s <= 2e5}
    names = "cells.lowest_v,cells.spread_v,bms.cell_5_v,nothing"
    reply = campaign.get(f"/runs/1/signal-series?from_s=1e5&to_s=2e5&points=1&names={names}")
    assert not reply["thinned"] and reply["series"]["nothing"] == {"time_s": [], "min": [], "max": []}
    for name, of in (("cells.lowest_v", min), ("cells.spread_v", lambda cells_v: max(cells_v) - min(cells_v)),
                     ("bms.cell_5_v", lambda cells_v: cells_v[4])):
        series, values_v = reply["series"][name], list(map(of, inside.values()))
        assert series["time_s"] == [max(t for t in records if t < 1e5), min(inside), min(t for t in records if t > 2e5)]
        assert (series["min"][1], series["max"][1]) == pytest.approx((min(values_v), max(values_v)), abs=1e-6)
        assert reply["latest"][name] == {"time_s": max(inside), "value": pytest.approx(values_v[-1], abs=1e-6)}

    whole = campaign.get("/runs/1/signal-series?points=500&names=cells.highest_v")
    assert whole["thinned"] and len(whole["series"]["cells.highest_v"]["time_s"]) == 100
    for route in ("series?", "signal-series?names=a&", "cycle-curve?cycle=1&"):
        assert campaign.get(f"/runs/1/{route}points=0", 400)["errors"][0]["path"] == "points"
    too_many = ",".join("abcdefghijklmnopq")
    assert campaign.get(f"/runs/1/signal-series?names={too_many}", 400)["errors"][0]["path"] == "names"


def test_a_run_without_records_has_empty_plots(serve):
    daemon = serve()
    daemon.run(["Rest for 1 h"])
    queued = daemon.run(["Rest for 1 h"])
    marks = daemon.get(f"/runs/{queued}/marks")
    assert marks["step_count"] == 0 and not any(marks[key] for key in ("steps", "cycles", "gaps", "clock"))
    assert daemon.get(f"/runs/{queued}/series?prefer=samples")["time_s"] == []
    assert daemon.get(f"/runs/{queued}/signal-series") == {"thinned": False, "series": {}, "latest": {}}
    assert daemon.get(f"/runs/{queued}/position")["trail"] == []
    for route in ("marks", "signal-series", "cycle-curve?cycle=1", "position"):
        daemon.get(f"/runs/99/{route}", 404)
