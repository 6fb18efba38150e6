"""The REST API on the simulated rack."""
import csv
import io
import json
import shutil
import time
import urllib.parse
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from instruments import rack_of
from product import AWKWARD, SIM_RACK, bearer, cellbench, wait_for

pytestmark = pytest.mark.daemon


def test_channels_run_side_by_side_and_export(serve):
    daemon = serve()
    cycle = [{"repeat": 2, "steps": ["Charge at 0.5C for 1 s", "Discharge at 1C for 1 s"]}]
    runs = {cell: daemon.run(cycle, channel, cell, name=AWKWARD)
            for channel, cell in (("ch1", "ncr18650b"), ("ch3", "ifr32700"))}
    for (cell, run), rated_ah, half_full_v in zip(runs.items(), (3.2, 6.5), (3.67, 3.30)):
        done = daemon.wait_for_state(run, "completed")
        assert (done["name"], done["cycles"], done["source"], done["cell"]) == (AWKWARD, 2, "simulated", cell)
        first = daemon.get(f"/runs/{run}/cycles")[0]
        assert first["coulombic_efficiency"] == pytest.approx(first["discharge_ah"] / first["charge_ah"])
        text = daemon.request("GET", f"/api/v1/runs/{run}/export")[2]
        assert text == cellbench("export", run, "--data", daemon.data).stdout
        rows = list(csv.DictReader(io.StringIO(text)))
        assert len(rows) == done["sample_count"]
        assert float(rows[0]["Voltage / V"]) == pytest.approx(half_full_v, abs=0.03)
        assert float(rows[-1]["Current / A"]) == pytest.approx(-rated_ah, rel=0.01)
        assert (rows[-1]["Cycle Count / 1"], rows[-1]["Step Count / 1"]) == ("2", "4")
        assert float(rows[0]["Unix Time / s"]) == pytest.approx(time.time(), abs=300)


def test_bad_requests_name_their_cause_and_start_nothing(serve):
    daemon = serve()
    good = {"channel": "ch1", "cell": "ncr18650b", "protocol": {"steps": ["Rest for 1 s"]}}
    for change, cause in (({"channel": "ch9"}, "no channel"), ({"cell": "../cell.json"}, "not a built-in cell"),
                          ({"protocol": {"steps": ["Charge at 9C for 1 s"]}}, "more than the 2.24 A"),
                          ({"protocol": {"steps": [{"profile": "trace.csv"}]}}, "files on the server"),
                          ({"start_at": "2030-01-01 08:00"}, "zone"), ({"chanel": 1}, "unknown key")):
        assert cause in daemon.post("/runs", {**good, **change}, 400)["detail"]
    assert daemon.post("/runs", b'{"channel":\n oops}', 400)["errors"][0]["line"] == 2
    assert daemon.post("/runs", b" " * (9 << 20), 413)["status"] == 413
    daemon.get("/runs/7", 404)
    daemon.get("/runs?limt=3", 400)
    daemon.post("/channels", status=405)
    assert daemon.get("/runs") == []
    assert daemon.post("/check", good)["duration_s"] == pytest.approx(1)


def test_a_queue_with_start_times_outlives_a_kill(serve):
    daemon = serve()
    later = daemon.run(["Rest for 1 s"], start_at="2090-01-01T08:00:00+02:00")
    behind = daemon.run(["Rest for 1 s"])
    daemon.kill()
    daemon.start()
    assert daemon.get(f"/runs/{later}")["waiting_for"] == "its start time, 2090-01-01T06:00:00Z"
    assert daemon.get(f"/runs/{behind}")["waiting_for"] == f"run {later} to end"
    assert daemon.post(f"/runs/{later}/stop")["state"] == "stopped"
    daemon.wait_for_state(behind, "completed")
    daemon.post(f"/runs/{behind}/resume", status=409)


def test_live_changes_are_checked_versioned_and_logged(serve):
    daemon = serve()
    steps = ["Rest for 1 h", "Discharge at {rate} for 1 h"]
    run = daemon.run(steps, protocol={"parameters": {"rate": "1 A"}})
    daemon.wait_for_state(run, "running")
    amend = f"/runs/{run}/amend"
    assert "more than" in daemon.post(amend, {"parameters": {"rate": "50 A"}}, 400)["detail"]
    assert "step in progress" in daemon.post(amend, {"protocol": {"steps": ["Rest for 2 h"]}}, 409)["detail"]
    daemon.post(amend, {"parameters": {"rate": "2 A"}})
    daemon.post(amend, {"protocol": {"parameters": {"rate": "1 A"}, "steps": [*steps, "Rest for 0.5 s"]}})
    daemon.post(f"/runs/{run}/pause", {"when": "step_end"})
    assert daemon.post(f"/runs/{run}/skip")["state"] == "paused"
    daemon.kill()
    daemon.start()
    wait_for(lambda: daemon.get("/channels/ch1")["sample"])
    daemon.post(f"/runs/{run}/resume")
    wait_for(lambda: daemon.get("/channels/ch1")["sample"]["current_a"] == pytest.approx(-2, abs=0.01))
    daemon.post(f"/runs/{run}/skip")
    daemon.wait_for_state(run, "completed")
    assert daemon.get(f"/runs/{run}/steps")[-1]["text"] == "Rest for 0.5 s"
    versions = daemon.get(f"/runs/{run}/protocols")
    assert [version["parameters"] for version in versions] == [{}, {"rate": "2 A"}, {"rate": "2 A"}]
    assert versions[0]["cell"]["rated_ah"] == 3.2
    assert {"amended", "pause_requested", "step_skipped", "paused", "resumed"} <= set(daemon.event_kinds(run))


def test_a_registered_cell_keeps_its_history_and_its_charge(serve):
    daemon = serve()
    name = AWKWARD + "/7"
    daemon.post("/cells", {"id": name, "type": "ncr18650b"}, 201)
    daemon.post("/cells", {"id": name, "type": "ncr18650b"}, 409)
    first = daemon.run(["Discharge at 2C for 2 s"], cell_id=name)
    daemon.wait_for_state(first, "completed")
    daemon.terminate()
    daemon.start()
    second = daemon.run(["Rest for 1 h"], cell_id=name)
    elsewhere = {"channel": "ch2", "cell_id": name, "protocol": {"steps": ["Rest for 1 s"]}}
    assert "is on ch1" in daemon.post("/runs", elsewhere, 400)["detail"]
    steps = wait_for(lambda: daemon.get(f"/runs/{second}/steps"))
    assert steps[0]["start_voltage_v"] < daemon.get(f"/runs/{first}/steps")[0]["start_voltage_v"] - 0.001
    history = daemon.get("/cells/" + urllib.parse.quote(name, safe=""))
    assert [run["id"] for run in history["runs"]] == [first, second]


def test_one_daemon_to_a_folder_and_backups_while_it_runs(tmp_path, serve):
    daemon = serve()
    run = daemon.run(["Charge at 1 A for 1 h"])
    second = ("serve", "--rack", SIM_RACK, "--data", daemon.data, "--listen", "127.0.0.1:0")
    assert "another cellbench" in cellbench(*second, status=2).stderr
    wait_for(lambda: daemon.get(f"/runs/{run}")["sample_count"] > 5)
    cellbench("backup", tmp_path / "copy.db", "--data", daemon.data)
    assert "exists already" in cellbench("backup", tmp_path / "copy.db", "--data", daemon.data, status=2).stderr
    (tmp_path / "restored").mkdir()
    shutil.move(tmp_path / "copy.db", tmp_path / "restored/cellbench.db")
    assert "sound" in cellbench("verify", "--data", tmp_path / "restored").stdout
    copied = cellbench("export", run, "--data", tmp_path / "restored").stdout
    assert copied.count("\n") > 5 and cellbench("export", run, "--data", daemon.data).stdout.startswith(copied)


def test_a_retried_start_gives_the_same_run_even_after_a_kill(serve):
    daemon = serve()
    body = {"channel": "ch1", "cell": "ncr18650b", "protocol": {"steps": ["Rest for 1 h"]}}

    def start(request=body, key="k", token=daemon.token):
        status, headers, text = daemon.request("POST", "/api/v1/runs", request,
                                               {**bearer(token), "Idempotency-Key": key})
        return status, json.loads(text).get("id"), headers["Idempotency-Replayed"]

    assert start({**body, "channel": "ch9"})[0] == 400
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: start(), range(6)))
    assert Counter(answers) == {(201, 1, None): 1, (201, 1, "true"): 5}
    daemon.kill()
    daemon.start()
    assert start(dict(reversed(body.items()))) == (201, 1, "true")
    assert start({**body, "name": "another"})[0] == 422
    assert start(key="k" * 201)[0] == 400
    assert start(token=daemon.token_for("operator")) == (201, 2, None)
    daemon.post("/runs/1/stop")
    daemon.call("DELETE", "/runs/1?confirm=1")
    assert start()[0] == 409
    assert [run["id"] for run in daemon.get("/runs")] == [2]


def test_pages_of_a_list_join_up_in_either_order(serve):
    daemon = serve()
    for _ in range(5):
        daemon.run(["Rest for 1 s"], start_at="2090-01-01T00:00:00Z")
    for order, expected in (("asc", [[1, 2], [3, 4], [5]]), ("desc", [[5, 4], [3, 2], [1]])):
        pages, after = [], ""
        while page := [run["id"] for run in daemon.get(f"/runs?limit=2&order={order}{after}")]:
            pages.append(page)
            after = f"&after={page[-1]}"
        assert pages == expected
    for query in ("limit=0", "limit=10001", "limit=x", "order=up"):
        assert query.split("=")[0] in daemon.get("/runs?" + query, 400)["detail"]


def test_the_rack_tells_of_its_devices_and_chambers(supply, chamber, serve):
    daemon = serve(rack_of(supply, chamber))
    assert daemon.get("/status")["storage_obstacle"] == ""
    wait_for(lambda: {device["state"] for device in daemon.get("/devices")} == {"ok"})
    assert len(daemon.get("/chambers")) == 1
    wait_for(lambda: 'cellbench_link_up{channel="ch1"} 1' in daemon.request("GET", "/metrics")[2])
    supply.silent = True
    down = wait_for(lambda: [device for device in daemon.get("/devices") if device["state"] == "down"])
    assert [(device["uses"], device["channels"], device["outages"]) for device in down] == [(["cycler"], ["ch1"], 1)]
    assert down[0]["error"]
    supply.silent = False
    wait_for(lambda: {device["state"] for device in daemon.get("/devices")} == {"ok"})
