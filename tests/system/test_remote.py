"""The command line as a running daemon's client."""
import json
import subprocess

import pytest

from certificates import self_signed
from product import AWKWARD, BINARY, cellbench, cellbench_json, write_json

pytestmark = pytest.mark.daemon


def start_flags(folder, steps):
    return "start", write_json(folder / "protocol.json", {"steps": steps}), "--channel", "ch2", "--cell", "ncr18650b"


def test_a_run_is_started_steered_and_stopped(tmp_path, serve):
    daemon = serve()
    at = ("--data", daemon.data)
    start = (*start_flags(tmp_path, ["Charge at 1 A for 1 h"]), "--name", AWKWARD, "--key", "once", *at)
    run = cellbench_json(*start)["id"]
    assert cellbench_json(*start)["id"] == run
    assert daemon.wait_for_state(run, "running")["name"] == AWKWARD
    assert "Charge at 1 A" in cellbench("status", *at).stdout.splitlines()[2]
    for command, state in (("pause", "paused"), ("status", "paused"), ("resume", "running"), ("stop", "stopped")):
        assert cellbench_json(command, run, *at)["state"] == state == daemon.get(f"/runs/{run}")["state"]
    assert cellbench("resume", run, *at, status=1).stderr
    assert "no run 99" in cellbench("pause", 99, *at, status=2).stderr
    assert cellbench("emergency-stop", *at).stdout.count(": off") == 4
    assert cellbench_json("clear", "ch2", *at)[0]["state"] == "idle"


def test_a_protocol_takes_its_files_along(tmp_path, serve):
    daemon = serve()
    (tmp_path / "trace.csv").write_text("time_s,power_w\n0,-4\n1,-4\n")
    start = (*start_flags(tmp_path, [{"profile": "trace.csv"}]), "--data", daemon.data)
    assert "completed" in cellbench(*start, "--follow").stdout.splitlines()[-1]
    assert daemon.get("/runs/1/steps")[0]["discharge_wh"] > 0
    (tmp_path / "trace.csv").unlink()
    assert "trace.csv" in cellbench(*start, status=2).stderr


def test_follow_outlasts_a_restart_and_misses_no_event(serve):
    daemon = serve()
    run = daemon.run(["Rest for 1 h"])
    daemon.wait_for_state(run, "running")
    command = [BINARY, "follow", str(run), "--json", "--data", daemon.data]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as follower:
        try:
            lines = [follower.stdout.readline()]
            known = len(daemon.get(f"/runs/{run}/events"))
            daemon.kill()
            daemon.start()
            daemon.post(f"/runs/{run}/stop")
            lines += follower.stdout.readlines()
            assert follower.wait(90) == 1
        finally:
            follower.kill()
    printed = [json.loads(line) for line in lines]
    events = [line["event"] for line in printed if "event" in line and line["event"]["run_id"] == run]
    expected = daemon.get(f"/runs/{run}/events")[known:]
    assert expected and events[-len(expected):] == expected and printed[-1]["run"]["state"] == "stopped"


def test_another_pc_needs_the_address_a_token_and_trust(tmp_path, serve, monkeypatch):
    files = self_signed(tmp_path)
    daemon = serve(tls=files)
    monkeypatch.setenv("CELLBENCH_URL", daemon.url)
    assert "token" in cellbench("status", status=2).stderr
    monkeypatch.setenv("CELLBENCH_TOKEN", daemon.token_for("viewer"))
    assert "certificate" in cellbench("status", status=1).stderr
    trust = ("--ca-file", files[0])
    assert len(cellbench_json("status", *trust)) == 4
    assert "operator role" in cellbench(*start_flags(tmp_path, ["Rest for 1 s"]), *trust, status=2).stderr
    assert "nothing was stopped" in cellbench("emergency-stop", *trust, status=2).stderr
    assert daemon.terminate() == 0
    assert "no daemon is running" in cellbench("status", "--data", daemon.data, status=1).stderr
