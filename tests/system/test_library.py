"""The library of protocols, and the routes that serve its editor."""
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import quote

import pytest

from product import AWKWARD, bearer, cellbench, Daemon, PROTOCOLS, read_commented_json, ROOT, SIM_RACK, write_json

pytestmark = pytest.mark.daemon
CELL = {"cell": "ncr18650b"}
ON_CH1 = {"channel": "ch1", **CELL}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    shared = Daemon(tmp_path_factory.mktemp("library"), SIM_RACK)
    yield shared
    assert shared.terminate() == 0, shared.log.read_text()


def text_of(name="test", step="Rest for 0.3 s"):
    return f'// A comment, in °C\n{{"name": {json.dumps(name)},\t/* kept */\r\n "steps": [\n  "{step}"\n]}}  \n'


def create(daemon, text=None, **fields):
    return daemon.post("/protocols", {"text": text or text_of(), **fields}, 201)


def save(daemon, protocol, text, status=201, **fields):
    body = {"text": text, "based_on": protocol["version"], **fields}
    return daemon.post(f"/protocols/{protocol['id']}/versions", body, status)


def attach(daemon, name, text):
    stored = daemon.post(f"/attachments?name={quote(name)}", text.encode(), 201)
    return {"name": stored["name"], "digest": stored["digest"]}


def check(daemon, protocol, **fields):
    return daemon.post("/protocols/check", {"protocol": protocol, **CELL, **fields})


def test_the_examples_are_there_once_and_compile(serve):
    daemon = serve()
    entries = daemon.get("/protocols")
    texts = [daemon.get(f"/protocols/{entry['id']}")["text"] for entry in entries]
    assert sorted(texts) == sorted(path.read_text() for path in PROTOCOLS.glob("*.json"))
    for entry, text in zip(entries, texts):
        assert entry["is_example"] and entry["name"] == read_commented_json(text)["name"]
        assert entry["description"].startswith(text.splitlines()[0].removeprefix("// "))
        assert daemon.post("/protocols/check", {"protocol_id": entry["id"], **CELL})["problems"] == []
    daemon.post(f"/protocols/{entries[0]['id']}/archive")
    save(daemon, entries[1], text_of("changed"))
    assert daemon.terminate() == 0
    daemon.start()
    assert [entry["name"] for entry in daemon.get("/protocols")] == ["changed"] + [e["name"] for e in entries[2:]]


def test_versions_keep_their_text_author_and_note(daemon):
    first = create(daemon, text_of(AWKWARD), note=f" {AWKWARD} ")
    assert (first["name"], first["note"], first["description"]) == (AWKWARD, AWKWARD, "A comment, in °C")
    secret = daemon.token_for("operator", "Zoë")
    path = f"/protocols/{first['id']}"
    daemon.post(f"{path}/versions", {"text": text_of("second"), "based_on": 1}, 201, bearer(secret))
    assert daemon.get(path)["text"] == text_of("second")
    assert daemon.get(f"{path}?version=1") == {**first, "text": text_of(AWKWARD), "latest_version": 2}
    versions = daemon.get(f"{path}/versions")
    assert [(v["version"], v["author"], v["name"]) for v in versions] == [
        (2, "Zoë", "second"), (1, first["author"], AWKWARD)]
    assert daemon.get(f"{path}/versions?after=2&limit=1") == versions[1:]
    for missing in (f"{path}?version=3", "/protocols/9999", "/protocols/9999/versions", "/protocols/x/runs"):
        daemon.get(missing, 404)


def test_of_concurrent_saves_one_wins(daemon):
    protocol = create(daemon)
    path = f"/protocols/{protocol['id']}"

    def attempt(number):
        return daemon.request("POST", f"/api/v1{path}/versions", {"text": text_of(f"by {number}"), "based_on": 1})[0]

    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(attempt, range(4)))
    assert sorted(statuses) == [201, 409, 409, 409]
    newest = daemon.get(path)
    assert (newest["version"], newest["text"]) == (2, text_of(f"by {statuses.index(201)}"))
    assert "saved version 2" in save(daemon, protocol, text_of(), 409)["detail"]


def test_unreadable_text_is_refused_but_a_draft_with_mistakes_is_kept(daemon):
    protocol = create(daemon, text_of(step="Charge at 50C until 9 V"))
    error, = save(daemon, protocol, '{"steps": [\n"a"\n"b"]}', 400)["errors"]
    assert error["line"] == 3 and "comma" in error["fix"]
    save(daemon, protocol, text_of(), 400, note="x" * 2001)
    assert daemon.get(f"/protocols/{protocol['id']}") == protocol


def test_search_paging_and_the_archive(daemon):
    ids = [create(daemon, text_of(f"Quokka {word}"))["id"] for word in ("100%", "b", "c")]

    def found(query):
        return [entry["id"] for entry in daemon.get(f"/protocols?{query}")]

    assert found("search=quokka") == ids
    assert found("search=%25+QUOKKA") == ids[:1]
    assert found(f"search=quokka&after={ids[0]}&limit=1") == ids[1:2]
    archived = daemon.post(f"/protocols/{ids[1]}/archive")
    assert (found("search=quokka"), found("search=quokka&archived=true")) == ([ids[0], ids[2]], [ids[1]])
    save(daemon, archived, text_of(), 409)
    assert "archived" in daemon.post("/runs", {"protocol_id": ids[1], **ON_CH1}, 400)["detail"]
    assert not daemon.post(f"/protocols/{ids[1]}/unarchive")["archived"]
    save(daemon, archived, text_of())
    daemon.post("/protocols/9999/archive", status=404)


def test_a_run_records_its_version_also_in_another_daemon(daemon, serve):
    first = create(daemon, text_of("first"))
    save(daemon, first, text_of("second", "Rest for 0.4 s"))
    newest = daemon.post("/runs", {"protocol_id": first["id"], **ON_CH1}, 201)["id"]
    older = daemon.post("/runs", {"protocol_id": first["id"], "protocol_version": 1, **ON_CH1}, 201)["id"]
    direct = daemon.run(["Rest for 0.2 s"])
    daemon.wait_for_state(direct, "completed")
    assert [daemon.get(f"/runs/{run}/steps")[0]["text"] for run in (older, newest)] == [
        "Rest for 0.3 s", "Rest for 0.4 s"]
    assert [(run["id"], run["version"]) for run in daemon.get(f"/protocols/{first['id']}/runs")] == [
        (older, 1), (newest, 2)]
    assert daemon.get(f"/runs/{older}/origin") == {"origin": {"id": first["id"], "version": 1, "name": "first"}}
    assert daemon.get(f"/runs/{direct}/origin") == {"origin": None}

    other = serve()
    while create(other)["id"] < first["id"]:
        pass
    restored = other.post("/archives", daemon.request_bytes("GET", f"/api/v1/runs/{older}/archive")[2], 201)["id"]
    assert other.get(f"/runs/{restored}/origin") == {"origin": {"id": None, "version": 1, "name": "first"}}
    assert other.get(f"/protocols/{first['id']}/runs") == []


@pytest.mark.parametrize("fields, cause", [
    ({"protocol_id": 9999}, "no protocol 9999"),
    ({"protocol_id": 1, "protocol_version": 99}, "version 99"),
    ({"protocol_id": 1, "protocol": "{}"}, "its own text"),
    ({"protocol": text_of(), "protocol_version": 1}, "goes with"),
    ({"protocol": text_of(), "attachments": [{"name": "a.csv", "digest": "00"}]}, "not stored")])
@pytest.mark.parametrize("route", ["/runs", "/protocols/check"])
def test_a_wrong_choice_of_protocol_is_refused(daemon, route, fields, cause):
    assert cause in daemon.post(route, {**fields, **ON_CH1}, 400)["detail"]


def test_the_check_gives_the_command_lines_problems_with_status_200(daemon, tmp_path):
    text = '{"steps": [\n// fine\n"Rest for 1 s",\n"Charge at 0.5C until 4.2 V",\n{"repat": 2, "steps": []}]}'
    (tmp_path / "p.json").write_text(text)
    witness = json.loads(cellbench("check", tmp_path / "p.json", "--cell", "ifr32700", "--json", status=2).stdout)
    result = check(daemon, text, cell="ifr32700")
    assert result["problems"] == [{**error, "source": "the protocol"} for error in witness["errors"]]
    assert not result["ok"] and [problem["line"] for problem in result["problems"]] == [4, 5]
    assert [problem["line"] for problem in check(daemon, text)["problems"]] == [5]
    assert [problem["line"] for problem in check(daemon, '{"steps": [\n"a",\n]}')["problems"]] == [3]
    assert not check(daemon, "")["ok"]
    warned = check(daemon, '{"steps": ["Rest for 1 s",\n{"every": "2 cycles", "steps": ["Rest for 1 s"]}]}')
    assert warned["ok"] and [warning["line"] for warning in warned["warnings"]] == [2]


def test_declared_parameters_come_even_with_mistakes(daemon):
    protocol = {"parameters": {"rate": {"default": "0.5C", "max": "1C", "description": AWKWARD}, "cycles": 3},
                "steps": ["Jump"]}
    rate, cycles = check(daemon, protocol)["parameters"]
    assert rate == {"name": "rate", "description": AWKWARD, "default": "0.5C", "min": None, "max": "1C",
                    "value": pytest.approx(3.2 / 2), "unit": "A"}
    assert (cycles["default"], cycles["value"], cycles["unit"]) == (3, 3, "")
    assert check(daemon, protocol, parameters={"rate": "200 mA"})["parameters"][0]["value"] == pytest.approx(0.2)
    refused = check(daemon, protocol, parameters={"rate": "2C"})
    assert refused["problems"][0]["path"] == "parameters.rate" and refused["parameters"] == [rate, cycles]


def test_attached_files_belong_to_their_version(daemon, tmp_path):
    files = {"Commute.csv": "time_s;speed_kmh\n0;0\n10;36,0\n110;36\n120;0\n",
             "car.json": (ROOT / "examples/vehicles/dacia-spring.json").read_text(),
             "shared.json": '{"parameters": {"laps": 2}}'}
    text = json.dumps({"include": ["shared.json"],
                       "steps": [{"profile": "Commute.csv", "vehicle": "car.json", "times": "laps"}]})
    for name, content in {**files, "p.json": text}.items():
        (tmp_path / name).write_text(content)
    attachments = [attach(daemon, name, content) for name, content in files.items()]
    first = create(daemon, text, attachments=attachments)
    save(daemon, first, text)
    witness = json.loads(cellbench("check", tmp_path / "p.json", "--cell", "ncr18650b", "--json").stdout)
    dry_run = daemon.post("/check", {"protocol_id": first["id"], "protocol_version": 1, **ON_CH1})
    assert dry_run["duration_s"] == pytest.approx(240, abs=1)
    assert dry_run["discharge_wh"] == pytest.approx(witness["discharge_wh"])
    assert "not built in or attached" in daemon.post("/protocols/check", {"protocol_id": first["id"], **CELL})[
        "problems"][0]["cause"]
    in_folders = text.replace("Commute.csv", "../traces/commute.csv")
    result = check(daemon, in_folders, attachments=attachments)
    assert result["ok"] and [parameter["name"] for parameter in result["parameters"]] == ["laps"]
    assert daemon.request("GET", f"/api/v1/attachments/{attachments[1]['digest']}")[2] == files["car.json"]
    daemon.get("/attachments/00", 404)


def test_a_file_on_the_server_is_never_read(daemon, tmp_path):
    own = write_json(tmp_path / "shared.json", {"parameters": {"laps": 2}})
    result = check(daemon, {"include": [str(own)], "steps": ["Rest for 1 s"]})
    assert "cannot be named" in result["problems"][0]["cause"] and result["parameters"] == []


@pytest.mark.parametrize("name, content, line", [("a.json", '{\n"a" 1}', 2), ("a.csv", "time_s,colour\n0,1\n", 1)])
def test_an_unreadable_attachment_is_refused_with_its_line(daemon, name, content, line):
    error = daemon.post(f"/attachments?name={name}", content.encode(), 400)["errors"][0]
    assert (error["source"], error["line"]) == (name, line)


@pytest.mark.parametrize("kind, theirs, warned", [
    ("PyBaMM", ["Discharge at 1C for 1 min"], []),
    ("PyBaMM", {"temperature": "35oC", "cycles": [["Discharge at 1C until 3 V", "Charge at C/2 for 1 h"]] * 2},
     ["hidden time limit", "without a soak"]),
    ("unicycler", {"record": {"time_s": 1}, "sample": {"capacity_mAh": 3000}, "safety": {"delay_s": 2},
                   "method": [{"step": "constant_current", "rate_C": "C/3", "until_time_s": 36}]},
     ["3000 mAh", "delay_s"])])
def test_import_agrees_with_the_command_line(daemon, tmp_path, kind, theirs, warned):
    path = write_json(tmp_path / "theirs.json", theirs)
    witness = cellbench("import", path)
    imported = daemon.post("/protocols/import?name=theirs.json", path.read_bytes())
    assert imported["format"] == kind and json.loads(imported["text"]) == json.loads(witness.stdout)
    assert [f"warning: {warning}" for warning in imported["warnings"]] == witness.stderr.splitlines()
    assert len(imported["warnings"]) == len(warned)
    assert all(words in warning for words, warning in zip(warned, imported["warnings"]))
    assert check(daemon, imported["text"])["ok"]


def test_import_keeps_our_own_text_and_refuses_the_rest(daemon):
    text = '// 25 °C\n{"steps": ["Rest for 1 s"]}\n'
    assert daemon.post("/protocols/import", text.encode("utf-16")) == {
        "format": "cellbench", "text": text, "warnings": []}
    assert "not a protocol" in daemon.post("/protocols/import", b'{"mass_kg": 1}', 400)["detail"]
    scan = b'{"record": {"time_s": 1}, "method": [\n{"step": "voltage_scan"}]}'
    error, = daemon.post("/protocols/import?name=scan.json", scan, 400)["errors"]
    assert (error["source"], error["line"]) == ("scan.json", 2)


def test_a_folder_from_before_the_library_is_upgraded(serve, tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data/cellbench.db")) as database:
        for script in sorted((ROOT / "daemon/store/schema").glob("*.sql"))[:6]:
            database.executescript(script.read_text())
        database.executescript("""
            PRAGMA application_id = 0x43454C42; PRAGMA user_version = 6;
            INSERT INTO runs (name, channel, source, cell, cell_id, cell_definition, rated_ah, series_count,
                              software_version, created_utc_s, state)
            VALUES ('old', 'ch1', 'simulated', '', '', '', 1, 1, '', 0, 'completed');""")
    daemon = serve()
    assert daemon.get("/runs/1")["name"] == "old" and daemon.get("/runs/1/origin") == {"origin": None}
    assert len(daemon.get("/protocols")) == len(list(PROTOCOLS.glob("*.json")))
    assert daemon.post("/runs", {"protocol_id": create(daemon)["id"], **ON_CH1}, 201)["id"] == 2
