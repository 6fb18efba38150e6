"""The examples, the schema and the reference, through the command line."""
import csv
import io
import json
import re

import jsonschema
import pytest

from product import PROTOCOLS, ROOT, cellbench, cellbench_json, read_commented_json, write_json

SCHEMA = json.loads((ROOT / "schemas/protocol.schema.json").read_text())
PORTABLE = sorted(path.stem for path in PROTOCOLS.glob("*.json") if path.stem != "plain-cycling")
REFERENCE = re.findall(r"```jsonc\n(.*?)```", (ROOT / "docs/protocols.md").read_text(), re.DOTALL)


@pytest.mark.long
def test_the_dwt_campaign_fades_and_is_scored(tmp_path):
    run = cellbench_json("simulate", PROTOCOLS / "dwt-aging.json", "--cell", "ncr18650b", "--data", tmp_path)
    assert (run["state"], run["cycles"], run["source"]) == ("completed", 300, "simulated")
    assert [(c["kind"], c["cycle"]) for c in run["checkpoints"]] == [("capacity", n) for n in range(0, 301, 30)]
    assert 0.15 < 1 - run["checkpoints"][-1]["capacity_ah"] / run["checkpoints"][0]["capacity_ah"] < 0.30
    assert {score["estimator"]: score["count"] for score in run["validation"]["scores"]} == {
        "dwt": 10, "dwt_fixed": 10, "fused": 10, "charge-curve": 9, "cnn-wnn-wlstm": 9, "indicators-elm": 8}


@pytest.mark.long
@pytest.mark.parametrize("cell", ["ncr18650b", "samsung-50e", "ifr32700"])
@pytest.mark.parametrize("name", PORTABLE)
def test_every_example_completes_on_every_cell(name, cell):
    run = cellbench_json("simulate", PROTOCOLS / f"{name}.json", "--cell", cell)
    assert (run["state"], run["warnings"]) == ("completed", [])


def test_lossless_range_is_near_the_thesis():
    run = cellbench_json("simulate", PROTOCOLS / "wltp-range.json", "--cell", "samsung-50e")
    reports = {report["name"]: report["value"] for report in run["reports"]}
    assert (reports["tesla_loops"], reports["peugeot_loops"]) == pytest.approx((32, 22), rel=0.15)
    assert reports["tesla_range"] == pytest.approx(reports["tesla_loops"] * 23.266, rel=0.02)


def test_check_says_that_a_polled_supply_cannot_record_at_500_hz():
    result = cellbench("check", PROTOCOLS / "wltp-online-eis.json", "--cell", "samsung-50e",
                       "--rack", ROOT / "examples/racks/ea-watlow.json", status=2)
    assert re.search(r"line \d+.*500 Hz.*at most every 0.1 s", result.stderr)


def test_the_dry_run_agrees_with_the_simulation(tmp_path):
    arguments = (PROTOCOLS / "plain-cycling.json", "--cell", "ncr18650b")
    dry = cellbench_json("check", *arguments)
    run = cellbench_json("simulate", *arguments, "--data", tmp_path)
    rows = list(csv.DictReader(io.StringIO(cellbench("export", 1, "--data", tmp_path).stdout)))
    assert dry["cycles"] == run["cycles"] == 3
    assert (dry["duration_s"], dry["records"]) == pytest.approx((run["duration_s"], len(rows)), rel=0.005)
    discharge_ah = -sum(min(float(row["Current / A"]), 0) for row in rows) / 3600
    assert dry["discharge_ah"] == pytest.approx(discharge_ah, rel=0.005)
    assert dry["peak_discharge_a"] == pytest.approx(3.2, rel=0.005)


def test_check_finds_what_only_a_run_can_show(tmp_path):
    path = write_json(tmp_path / "p.json", {"limits": {"max_temperature_c": 30},
                                            "steps": ["Discharge at 2C until 2.5 V"]})
    assert "temperature" in cellbench_json("check", path, "--cell", "ncr18650b", status=2)["errors"][0]["cause"]
    assert cellbench_json("simulate", path, "--cell", "ncr18650b", status=1)["state"] == "faulted"


def test_check_finds_a_step_that_never_ends(tmp_path):
    path = write_json(tmp_path / "p.json", {"steps": ["Rest until > 4.1 V"]})
    assert "may never end" in cellbench("check", path, "--cell", "ncr18650b", status=2).stderr


def test_a_users_own_files(tmp_path):
    (tmp_path / "commute.csv").write_text("time_s;speed_kmh\n0;0\n10;36,0\n110;36\n120;0\n")
    (tmp_path / "car.json").write_text((ROOT / "examples/vehicles/dacia-spring.json").read_text())
    cell = read_commented_json((ROOT / "examples/cells/ncr18650b.json").read_text())
    coin = write_json(tmp_path / "coin.json", {**cell, "name": "coin", "rated_ah": 0.002})
    path = write_json(tmp_path / "p.json", {"parameters": {"laps": 1}, "steps": [
        {"profile": "commute.csv", "vehicle": "car.json", "times": "laps"}, {"report": {"km": "step.distance"}},
        {"checkpoint": "capacity"}]})
    run = cellbench_json("simulate", path, "--cell", coin, "--set", "laps=3")
    assert run["reports"][0]["value"] == pytest.approx(3.3)
    assert run["checkpoints"][0]["capacity_ah"] == pytest.approx(0.002, rel=0.05)


def test_an_imported_protocol_runs_as_it_is_and_after_import(tmp_path):
    cycle = ["Discharge at 1C for 1 min", "Charge at C/2 until 3.9 V"]
    theirs = write_json(tmp_path / "pybamm.json", {"cycles": [cycle] * 2})
    ours = tmp_path / "ours.json"
    ours.write_text(cellbench("import", theirs).stdout)
    jsonschema.validate(json.loads(ours.read_text()), SCHEMA)
    first, second = (cellbench_json("check", path, "--cell", "ncr18650b") for path in (theirs, ours))
    assert first == second and first["cycles"] == 2


@pytest.mark.parametrize("path", sorted(PROTOCOLS.glob("*.json")), ids=lambda path: path.stem)
def test_examples_fit_the_schema(path):
    jsonschema.validate(read_commented_json(path.read_text()), SCHEMA)


@pytest.mark.parametrize("wrong", [{"steps": [{"repeat": 2}]}, {"steps": [], "colour": 1},
                                   {"steps": [{"checkpoint": "x"}]},
                                   {"steps": [{"checkpoint": "capacity", "amplitude": "1 A"}]}])
def test_schema_and_compiler_refuse_the_same(tmp_path, wrong):
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(wrong)
    cellbench("check", write_json(tmp_path / "p.json", wrong), "--cell", "ncr18650b", status=2)


@pytest.mark.parametrize("number", range(len(REFERENCE)))
def test_the_reference_examples_run(tmp_path, number):
    jsonschema.validate(read_commented_json(REFERENCE[number]), SCHEMA)
    (tmp_path / "p.json").write_text(REFERENCE[number])
    assert cellbench_json("check", tmp_path / "p.json", "--cell", "ncr18650b")["outcome"] == "completed"


@pytest.mark.parametrize("vehicle, cycle, traction_kwh, regeneration_kwh", [
    ("tesla-model-3", "wltc3b", 3.639, 1.176), ("peugeot-e208", "wltc3b", 3.326, 0.879),
    ("dacia-spring", "wltc3a", 2.918, 0.487)])
def test_profile_prints_the_lossless_energies(vehicle, cycle, traction_kwh, regeneration_kwh):
    text = cellbench("profile", "--cycle", cycle, "--vehicle", vehicle, "--lossless").stdout
    power_w = [float(row["power_w"]) for row in csv.DictReader(io.StringIO(text))]
    assert -sum(w for w in power_w if w < 0) / 3.6e6 == pytest.approx(traction_kwh, rel=0.01)
    assert sum(w for w in power_w if w > 0) / 3.6e6 == pytest.approx(regeneration_kwh, rel=0.01)


@pytest.mark.parametrize("arguments, cause", [
    (("simulate", "missing.json", "--cell", "ncr18650b"), "missing.json"),
    (("simulate", PROTOCOLS / "activation.json", "--cell", "ncr1865b"), 'Did you mean "ncr18650b"?'),
    (("check", PROTOCOLS / "activation.json", "--cell", "ncr18650b", "--set", "rate=2 V"), "--set rate"),
    (("profile", "--cycle", "us06", "--vehicle", "tesla-model-3", "--scale", "nan"), "--scale"),
    (("export", 1, "--data", PROTOCOLS), "no cellbench data"),
    (("simulat",), 'Did you mean "simulate"?')])
def test_bad_input_exits_2_with_its_cause(arguments, cause):
    assert cause in cellbench(*arguments, status=2).stderr
