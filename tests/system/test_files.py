"""Other instruments' files: convert, the upload routes, and attached spectra."""
import csv
import gzip
import http.client
import io
import json
import sqlite3
import urllib.parse

import numpy as np
import pandas as pd
import pytest

from product import cellbench, cellbench_json, wait_for, write_json

SPECTRUM = "f_hz,re_mohm,im_mohm\n" + "".join(
    f"{f:.5g},{z.real:.5g},{z.imag:.5g}\n" for f in np.geomspace(1e3, 0.1, 21) for z in [20 + 10 / (1 + 0.1j * f)])
EXPECTED_COLUMNS = {"time_s": "Test Time / s", "voltage_v": "Voltage / V", "current_a": "Current / A",
                    "frequency_hz": "Frequency / Hz", "re_ohm": "Real Impedance / ohm",
                    "im_ohm": "Imaginary Impedance / ohm"}


def table(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def cycling(cycles=3):
    """An unsigned export in minutes: each cycle is an hour's discharge at 2 A, and an hour's charge."""
    lines = ["Today's Date\t1/2/2020", "Rec#\tCyc#\tStep\tTest (Min)\tAmps\tVolts\tState"]
    for minute in range(120 * cycles):
        charges, share = minute // 60 % 2, minute % 60 / 60
        voltage_v = 3.4 + 0.8 * share if charges else 4.1 - 0.8 * share
        lines.append(f"{minute}\t{minute // 120}\t{1 + charges}\t{minute}\t2\t{voltage_v:.4f}\t{'DC'[charges]}")
    return "\r\n".join(lines + [""]).encode()


def test_every_real_export_gives_its_expected_values(data):
    with open(data / "exports/expected.csv", newline="") as file:
        cases = list(csv.DictReader(file))
    assert len(cases) >= 25
    for case in cases:
        result = cellbench("convert", data / "exports" / case["file"])
        got = table(result.stdout)
        assert len(got) == int(case["rows"]), case["file"]
        for key, expected in case.items():
            which, _, name = key.partition("_")
            if expected and name in EXPECTED_COLUMNS:
                values = got[EXPECTED_COLUMNS[name]]
                value = {"first": values.iloc[0], "last": values.iloc[-1], "min": values.min(), "max": values.max()}
                assert value[which] == pytest.approx(float(expected), rel=1e-10, abs=0), (case["file"], key)
        assert "note: " in result.stderr
        assert ("backwards" in result.stderr) == ("faulty" in case["note"]), result.stderr
        assert ("warning" in result.stderr) == any(word in case["note"] for word in ("faulty", "not an integer"))


def test_no_sound_measurement_has_its_sign_doubted(data):
    for path in [*data.glob("dynamic/*/*.csv.gz"), *data.glob("aging/nasa_square_wave/B*.csv.gz")]:
        assert not [line for line in cellbench_json("convert", path)["warnings"] if "--positive" in line]


def test_export_then_convert_gives_the_same_bytes(tmp_path):
    protocol = write_json(tmp_path / "p.json", {"record_period_s": 1, "steps": [{"repeat": 2, "steps": [
        "Discharge at 1C for 2 minutes", "Rest for 1 minute", "Hold at 3.5 V for 1 minute"]}]})
    run = cellbench_json("simulate", protocol, "--cell", "ncr18650b", "--data", tmp_path / "data")
    exported = cellbench("export", run["run_id"], "--data", tmp_path / "data").stdout
    (tmp_path / "run.bdf.gz").write_bytes(gzip.compress(exported.encode()))
    assert cellbench("convert", tmp_path / "run.bdf.gz").stdout == exported


def test_small_currents_are_kept_and_every_command_takes_the_flags(tmp_path):
    path = tmp_path / "coin.txt"
    path.write_text("".join(f"{second} {3 + second % 3 / 10} 0.125\n" for second in range(40)))
    flags = ["--time-column", 1, "--voltage-column", 2, "--current-column", 3, "--current-unit", "nA"]
    assert "--time-column" in cellbench("convert", path, status=2).stderr
    assert set(table(cellbench("convert", path, *flags).stdout)["Current / A"]) == {1.25e-10}
    assert cellbench_json("estimate", "dwt", path, *flags)["samples"] == 40
    assert cellbench_json("estimate", "indicators", path, *flags)["samples"] == 40
    for command in ("replay", "estimate eis", "estimate dva", "train", "predict", "evaluate"):
        assert "--current-unit" in cellbench(*command.split(), "--help").stdout


def test_a_gzip_bomb_is_refused(tmp_path):
    path = tmp_path / "bomb.gz"
    path.write_bytes(gzip.compress(b"time_s,voltage_v,current_a\n0,3,1\n") + 1000 * gzip.compress(b"\n" * 10**7))
    assert "200 times its size" in cellbench("convert", path, status=2).stderr


def test_an_upload_becomes_a_run(serve):
    daemon = serve()
    run = daemon.post("/files/import?name=%3Cb%3Eold.txt", gzip.compress(cycling()), 201)
    assert (run["state"], run["source"], run["name"]) == ("completed", "replay", "<b>old.txt")
    assert run["file"]["format"] == "Maccor export" and run["sample_count"] == 360
    assert run["rated_ah"] == pytest.approx(2, rel=0.03) and "rated_ah" in run["warnings"][0]
    stored = table(daemon.request("GET", f"/api/v1/runs/{run['id']}/export")[2])
    converted = table(daemon.request("POST", "/api/v1/files/convert", cycling())[2])
    for column in ("Test Time / s", "Voltage / V", "Current / A", "Step Count / 1"):
        assert list(stored[column]) == list(converted[column])
    assert list(converted["Current / A"][59:61]) == [-2, 2]

    capacities = urllib.parse.quote("cycle,capacity_ah\n0,2.0\n2,1.9")
    scored = daemon.post(f"/files/import?cell=ncr18650b&capacities={capacities}", cycling(), 201)
    assert [one["capacity_ah"] for one in daemon.get(f"/runs/{scored['id']}/checkpoints")] == [2.0, 1.9]


def test_a_bad_upload_stores_nothing(serve):
    daemon = serve()
    assert "line 363" in daemon.post("/files/import", cycling() + b"1\t1\t1\t999\toops\t3\tC\n", 400)["detail"]
    assert "spectrum" in daemon.post("/files/import", SPECTRUM.encode(), 400)["detail"]
    assert "EC-Lab" in daemon.post("/files/describe", b"BIO-LOGIC MODULAR FILE\x1a\0\0", 400)["detail"]
    assert "empty" in daemon.post("/files/describe?name=" + str(daemon.data / "admin.token"), b"", 400)["detail"]
    assert daemon.post("/files/describe?time_unit=h", cycling(1))["ranges"]["time_s"]["max"] == 119 * 3600
    assert daemon.get("/runs") == []


def test_only_a_signed_upload_may_be_large(serve):
    daemon = serve()

    def announce(path, size, token):
        connection = http.client.HTTPConnection(daemon.url.removeprefix("http://"), timeout=60)
        connection.request("POST", "/api/v1" + path, headers={"Content-Length": size, "Authorization": token})
        return connection

    def refusal(*request):
        reply = announce(*request).getresponse()
        return reply.status, json.load(reply)["detail"]

    token = f"Bearer {daemon.token}"
    assert refusal("/files/describe", 9 << 20, "Bearer wrong")[0] == 401
    assert refusal("/runs", 9 << 20, token)[0] == 413
    assert "64 MiB" in refusal("/files/describe", 65 << 20, token)[1]
    large = b"time_s,voltage_v,current_a,remark\n" + b"".join(b"%d,3,1,%s\n" % (k, b"x" * 900) for k in range(11000))
    assert daemon.post("/files/describe", large)["rows"] == 11000

    def status():
        return daemon.request("POST", "/api/v1/files/describe", SPECTRUM.encode())[0]

    stalled = [announce("/files/describe", 1000, token) for _ in range(8)]
    wait_for(lambda: status() == 503)
    assert daemon.get("/channels")
    for connection in stalled:
        connection.close()
    wait_for(lambda: status() == 200)


def test_an_import_that_a_crash_cut_short_is_stopped_without_an_alarm(serve):
    daemon = serve()
    run = daemon.post("/files/import", cycling(), 201)["id"]
    daemon.kill()
    with sqlite3.connect(daemon.data / "cellbench.db") as database:
        database.execute("UPDATE runs SET state = 'running'")
    database.close()
    daemon.start()
    assert "import it again" in daemon.wait_for_state(run, "stopped")["reason"]


def test_spectra_attach_to_a_live_run_and_to_a_stored_one(serve, tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text(SPECTRUM)
    daemon = serve()
    run = daemon.run(["Rest for 1 hour", {"checkpoint": "eis", "from": "5 kHz", "to": "50 Hz"}, "Rest for 1 hour"])
    daemon.wait_for_state(run, "running")
    by_route = daemon.post(f"/runs/{run}/spectra?soc_pct=50", SPECTRUM.encode(), 201)["checkpoints"]
    by_daemon = cellbench_json("attach", run, path, "--data", daemon.data, "--temperature-c", 23)["checkpoints"]
    assert "no cycle 9" in cellbench("attach", run, path, "--data", daemon.data, "--cycle", 9, status=2).stderr
    daemon.post(f"/runs/{run}/skip")
    own = wait_for(lambda: [one for one in daemon.get(f"/runs/{run}/checkpoints") if one["number"] == 1])
    assert own[0]["kind"] == "eis"
    assert daemon.terminate() == 0
    by_folder = cellbench_json("attach", run, path, "--data", daemon.data, "--time-s", 0)["checkpoints"]
    daemon.start()

    listed = {one["number"]: one for one in daemon.get(f"/runs/{run}/impedance")}
    assert list(listed) == [1, *by_route, *by_daemon, *by_folder]
    assert listed[by_route[0]]["soc_pct"] == 50 and listed[by_daemon[0]]["temperature_c"] == 23
    assert listed[by_folder[0]]["fit"]["r0_ohm"]["value"] == pytest.approx(0.02, rel=0.01)
    assert daemon.event_kinds(run).count("spectrum_attached") == 3
