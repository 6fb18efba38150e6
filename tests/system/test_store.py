"""Export, archives, deletion and the documented queries, with Python's own SQLite and SHA-256 as witnesses."""
import hashlib
import io
import re
import shutil
import sqlite3
import struct
import subprocess
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from product import BINARY, ROOT, cellbench, cellbench_json, wait_for, write_json
from stored_runs import fill, folder_bytes, query, replay

CYCLE = ["Charge at 0.5C until 4.2 V", "Hold at 4.2 V until 65 mA", "Rest for 5 minutes",
         {"profile": "us06", "vehicle": "tesla-model-3", "until": "2.5 V"}]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    steps = [{"checkpoint": "capacity"}, {"repeat": 2, "steps": CYCLE}, {"checkpoint": "capacity"}]
    protocol = write_json(folder / "protocol.json", {"name": "=1+1 é", "record_period_s": 1, "steps": steps})
    cellbench("simulate", protocol, "--cell", "ncr18650b", "--data", folder / "data")
    cellbench("archive", 1, folder / "run.cellbench", "--data", folder / "data")
    return folder


def exported(data, run, *flags):
    return cellbench("export", run, "--data", data, *flags).stdout


def table(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def records(data, run):
    """The run's rows in every table, without the ids that a database gives out."""
    found = {}
    for name, in query(data, "SELECT s.name FROM sqlite_schema AS s, pragma_table_info(s.name) AS c "
                             "WHERE s.type = 'table' AND c.name = 'run_id'") + [("runs",)]:
        columns = [column for column, in query(data, "SELECT name FROM pragma_table_info(?)", name)
                   if column not in ("id", "run_id", "data_id")]
        rows = query(data, f"SELECT {', '.join(columns)} FROM {name} WHERE {'id' if name == 'runs' else 'run_id'} = ?",
                     run)
        found[name] = [row for row in rows if "run_restored" not in row]
    return found


def test_export_and_convert_keep_every_digit_from_nanoamperes_to_a_pack(tmp_path):
    chance = np.random.default_rng(1)
    count = 10000
    given = pd.DataFrame({"Test Time / s": np.cumsum(chance.integers(1, 10**7, count)) / 1e6,
                          "Voltage / V": chance.integers(0, 1500 * 10**6, count) / 1e6,
                          "Current / A": chance.integers(-999, 999, count) / 1e9,
                          "Surface Temperature / degC": chance.integers(-40000, 90000, count) / 1e3})
    given.loc[[5, 5000], "Current / A"] = [-1000, 999.999999]
    given.loc[7, "Surface Temperature / degC"] = np.nan
    given.assign(**{"Step Type": "=cmd|x"}).to_csv(tmp_path / "given.csv", index=False)
    replay(tmp_path / "given.csv", tmp_path / "data", 3)
    text = exported(tmp_path / "data", 1)
    pd.testing.assert_frame_equal(table(text)[given.columns], given, check_exact=True)
    assert set(table(text)["Step Type"]) == {"'=cmd|x"}
    (tmp_path / "exported.csv").write_text(text)
    assert cellbench("convert", tmp_path / "exported.csv").stdout == text


def test_a_range_is_that_part_of_the_whole_export(simulated):
    whole = table(exported(simulated / "data", 1))
    assert whole.iloc[:, :8].notna().all().all()
    from_s, to_s = whole["Test Time / s"][[4095, 9000]]
    part = table(exported(simulated / "data", 1, "--from-s", from_s, "--to-s", to_s))
    pd.testing.assert_frame_equal(part, whole[4095:9001].reset_index(drop=True), check_dtype=False, check_exact=True)


def test_the_documented_queries_agree_with_the_export(simulated):
    found = re.findall(r"```sql\n-- (.*?)\n(.*?)```", (ROOT / "docs/storage.md").read_text(), re.S)
    answers = {title: query(simulated / "data", sql) for title, sql in found}
    assert all(answers.values())
    samples = table(exported(simulated / "data", 1))
    assert answers["The runs"][0][3:6] == ("completed", 2, len(samples))
    assert [soh_pct for _, _, soh_pct in answers["Capacity fade"]] == pytest.approx([100, 100], abs=5)
    assert answers["Efficiency of undisturbed cycles"][1][2] == pytest.approx(1, abs=0.02)
    starts_s = samples.groupby("Step Count / 1")["Unix Time / s"].first()
    for number, _, started in answers["Steps in UTC"]:
        if number in starts_s:
            assert pd.Timestamp(started, tz="UTC").timestamp() == pytest.approx(starts_s[number], abs=3)
    voltage_v = samples["Voltage / V"]
    assert answers["Extremes of every sample"] == [
        (voltage_v.min(), voltage_v.max(), samples["Surface Temperature / degC"].max())]


def test_a_restored_run_has_every_row_of_the_original(simulated, tmp_path):
    archive = simulated / "run.cellbench"
    assert archive.read_bytes()[-32:] == hashlib.sha256(archive.read_bytes()[:-32]).digest()
    assert cellbench_json("check-archive", archive)["name"] == "=1+1 é"
    assert "exists already" in cellbench("archive", 1, archive, "--data", simulated / "data", status=2).stderr
    original = records(simulated / "data", 1)
    assert all(original[name] for name in ("estimates", "online_spectra", "dva", "checkpoints", "events"))
    for new_id, repeats in ((1, []), (2, [True])):
        restored = cellbench_json("restore", archive, "--data", tmp_path)
        assert restored["run_id"] == new_id
        assert ["here already, as run 1" in warning for warning in restored["warnings"]] == repeats
        assert records(tmp_path, new_id) == original
    assert exported(tmp_path, 2) == exported(simulated / "data", 1)
    cellbench("verify", "--data", tmp_path)


def test_an_archive_of_the_first_schema_is_upgraded(tmp_path):
    """Written here from the format's description."""
    def encoded(value):
        if isinstance(value, str):
            return bytes([3, len(value)]) + value.encode()
        return b"\0" if value is None else b"\2" + struct.pack("<d", value) if isinstance(value, float) else bytes(
            [1, 2 * value])

    run = [7, "old", "ch1", "replay", "", "", "null", 3.0, 1.0, "0.0", 0.0, None, "paused", "", 0, 0.0, 0]
    bodies = [b"".join(map(encoded, record)) for record in ([1], ["runs"], run, ["gaps"], [7, 1.0, 2.0, "x", 0.5])]
    content = b"cellbench run archive, format 1\n" + b"".join(struct.pack("<I", len(body)) + body for body in bodies)
    (tmp_path / "old").write_bytes(content + hashlib.sha256(content).digest())
    assert "restored as stopped" in cellbench("restore", tmp_path / "old", "--data", tmp_path).stderr
    assert query(tmp_path, "SELECT id, name, state, voltage_filter_s FROM runs") == [(1, "old", "stopped", 0)]
    assert query(tmp_path, "SELECT * FROM gaps") == [(1, 1, 2, "x", 0.5)]


@pytest.mark.parametrize("spoil, complaint", [
    (lambda good: good[:len(good) // 2], "cut short"),
    (lambda good: good + b"\n", "damaged"),
    (lambda good: good.replace(b"format 1", b"format 2"), "upgrade"),
    (lambda good: b"time_s,voltage_v\n", "not a cellbench run archive"),
    (lambda good: b"", "not a cellbench run archive")])
def test_a_bad_archive_is_refused_before_anything_is_written(simulated, tmp_path, spoil, complaint):
    (tmp_path / "bad").write_bytes(spoil((simulated / "run.cellbench").read_bytes()))
    assert complaint in cellbench("check-archive", tmp_path / "bad", status=2).stderr
    assert complaint in cellbench("restore", tmp_path / "bad", "--data", tmp_path / "data", status=2).stderr
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("rebuilt", [False, True])
def test_deleting_needs_a_yes_and_frees_the_space(simulated, tmp_path, rebuilt):
    fill(tmp_path, 1_000_000)
    cellbench("restore", simulated / "run.cellbench", "--data", tmp_path)
    if rebuilt:
        with closing(sqlite3.connect(tmp_path / "cellbench.db")) as database:
            database.executescript("PRAGMA auto_vacuum = NONE; VACUUM")
        assert query(tmp_path, "PRAGMA auto_vacuum") == [(0,)]
    before = folder_bytes(tmp_path)
    assert "--yes" in cellbench("delete", 1, "--data", tmp_path, status=2).stderr
    freed = cellbench_json("delete", 1, "--data", tmp_path, "--yes")["freed_bytes"]
    assert freed == before - folder_bytes(tmp_path) > 1_000_000
    assert not any(records(tmp_path, 1).values())
    assert query(tmp_path, "SELECT count(*) FROM events WHERE kind = 'run_deleted'") == [(1,)]
    assert exported(tmp_path, 2) == exported(simulated / "data", 1)
    assert "no run 1" in cellbench("delete", 1, "--data", tmp_path, "--yes", status=2).stderr


def test_a_restore_that_is_killed_shows_no_run_and_is_cleared_away(serve, tmp_path):
    data = tmp_path / "data"
    fill(data, 3_000_000)
    cellbench("archive", 1, tmp_path / "long", "--data", data)
    (blocks,), = query(data, "SELECT count(*) FROM sample_data")
    with subprocess.Popen([BINARY, "restore", tmp_path / "long", "--data", data]) as process:
        while process.poll() is None and query(data, "SELECT count(*) FROM sample_data") == [(blocks,)]:
            pass
        process.kill()
    whole_runs = len(serve().get("/runs"))
    wait_for(lambda: query(data, "SELECT count(*) FROM sample_data") == [(whole_runs * blocks,)])
    cellbench("verify", "--data", data)


@pytest.mark.daemon
def test_the_daemon_archives_restores_and_deletes_while_it_records(simulated, serve, tmp_path):
    shutil.copytree(simulated / "data", tmp_path / "data")
    daemon = serve()
    live = daemon.run(["Rest for 1 h"])
    wait_for(lambda: daemon.get(f"/runs/{live}")["sample_count"] > 3)
    assert "DELETE /api/v1/runs/1?confirm=1" in cellbench("delete", 1, "--data", daemon.data, "--yes", status=2).stderr
    assert "POST /api/v1/archives" in cellbench("restore", simulated / "run.cellbench", "--data", daemon.data,
                                                status=2).stderr

    def download(run):
        return daemon.request_bytes("GET", f"/api/v1/runs/{run}/archive")[2]

    archive = download(1)
    assert archive == (simulated / "run.cellbench").read_bytes()
    daemon.call("DELETE", "/runs/1", status=400)
    daemon.call("DELETE", f"/runs/1?confirm={live}", status=400)
    daemon.call("DELETE", f"/runs/{live}?confirm={live}", status=409)
    assert daemon.call("DELETE", "/runs/1?confirm=1")["freed_bytes"] > len(archive) / 2
    daemon.get("/runs/1", status=404)
    daemon.post("/archives", archive[:-1], 400)
    restored = daemon.post("/archives", archive, 201)["id"]
    copy = daemon.post("/archives", download(live), 201)
    assert copy["state"] == "stopped" and "restored as stopped" in copy["warnings"][0]
    assert f"here already, as run {live}" in copy["warnings"][-1]
    daemon.post(f"/runs/{copy['id']}/resume", status=409)
    assert exported(daemon.data, live).startswith(exported(daemon.data, copy["id"]))

    daemon.kill()
    daemon.start()
    assert daemon.get(f"/runs/{copy['id']}")["state"] == "stopped"
    assert daemon.terminate() == 0
    assert records(daemon.data, restored) == records(simulated / "data", 1)
    assert query(daemon.data, "SELECT message FROM events WHERE kind = 'analysis_failed'") == []
