"""probe and emulate, as a lab would use them on its own rack file."""
import json
import subprocess

import pytest

from instruments import EaPsb
from product import BINARY, ROOT, cellbench, cellbench_json, wait_for, write_json

PACK_RACK = ROOT / "examples/racks/pack.json"
PACK = "ifr32700-16s4p"


def by_role(results):
    return {(result["channel"], result["role"]): result for result in results}


def supply_rack(tmp_path, supply, **settings):
    return write_json(tmp_path / "rack.json", {
        "devices": {"psu": {"driver": "ea-psb-modbus", "address": supply.address, **settings}},
        "channels": {"ch1": {"cycler": "psu"}}})


def test_probe_only_reads(tmp_path, supply):
    [result] = cellbench_json("probe", "--rack", supply_rack(tmp_path, supply, trace="wire.log"))
    assert result["ok"] and result["identity"] == "PSB 10080-120, serial 1234560001"
    assert result["readings"]["voltage_v"] == pytest.approx(3.6, abs=0.002)
    assert result["reply_s"] > 0
    assert supply.requests and {request[1] for request in supply.requests} == {3}
    assert "psu > 00 03 00 79 00 02" in (tmp_path / "wire.log").read_text()


def test_probe_says_what_is_wrong(tmp_path, instruments):
    other = instruments(EaPsb, model="PS 9080-60")
    assert "not an EA PSB" in cellbench("probe", "--rack", supply_rack(tmp_path, other), status=1).stdout
    silent = instruments(EaPsb)
    silent.silent = True
    assert "timed out" in cellbench("probe", "--rack", supply_rack(tmp_path, silent), status=1).stdout
    busy = instruments(EaPsb)
    busy.coils[405] = True
    results = cellbench_json("probe", "--rack", supply_rack(tmp_path, busy), "--self-test", "--cell", "ncr18650b",
                             status=1)
    assert results[0]["problems"] == ["its output is on"]
    assert "no pulse was sent" in results[1]["problems"][0]
    assert {request[1] for request in busy.requests} == {3}


def test_self_test_measures_the_cell_and_leaves_it_off(tmp_path, supply):
    rack = supply_rack(tmp_path, supply)
    assert "--cell" in cellbench("probe", "--rack", rack, "--self-test", status=2).stderr
    readings = cellbench_json("probe", "--rack", rack, "--self-test", "--cell", "ncr18650b")[1]["readings"]
    assert readings["discharge_a"] == pytest.approx(-0.64, abs=0.01)
    assert readings["charge_resistance_ohm"] == pytest.approx(EaPsb.OHM, abs=0.005)
    assert not supply.on


def test_self_test_finds_sense_leads_on_another_cell(tmp_path, supply):
    supply.OHM = 1e-6
    result = cellbench_json("probe", "--rack", supply_rack(tmp_path, supply), "--self-test", "--cell", "ncr18650b",
                            status=1)[1]
    assert "sense leads" in result["problems"][0]
    assert not supply.on


def test_a_rehearsal_in_another_folder_keeps_the_password_file(tmp_path, emulate):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/password").write_text("secret")
    rack = write_json(tmp_path / "lab/rack.json", {
        "devices": {"psu": {"driver": "ea-psb-scpi", "address": "/dev/ttyACM0"}},
        "channels": {"ch1": {"cycler": "psu"}},
        "alerts": {"email": {"server": "smtp://127.0.0.1", "from": "rack@example.org", "to": ["lab@example.org"],
                             "user": "rack", "password_file": "password"}}})
    mail = json.loads(emulate(rack).rack.read_text())["alerts"]["email"]
    assert (mail["password_file"], mail["to"]) == (str(tmp_path / "lab/password"), ["lab@example.org"])


def test_self_test_finds_a_reversed_shunt(tmp_path, emulate):
    rack = write_json(tmp_path / "rack.json", {
        "devices": {"psu": {"driver": "ea-psb-scpi", "address": "/dev/ttyACM0"},
                    "shunt": {"driver": "can-meter", "address": "can0",
                              "dbc": str(ROOT / "tests/drivers/can/shunt.dbc"),
                              "current_a": {"signal": "Current", "scale": 0.001}}},
        "channels": {"ch1": {"cycler": "psu", "measure": {"current": {"from": "shunt", "gain": -1}}}}})
    results = cellbench_json("probe", "--rack", emulate(rack).rack, "--self-test", "--cell", "ncr18650b", status=1)
    assert by_role(results)["ch1", "ammeter"]["readings"]["rate_hz"] > 1
    assert "the meter reads" in results[-1]["problems"][0] and "reversed" in results[-1]["problems"][0]


@pytest.mark.parametrize("rack", ["pack.json", "ea-watlow.json"])
def test_example_racks_can_be_rehearsed(emulate, rack):
    emulation = emulate(ROOT / "examples/racks" / rack)
    assert "192.0.2." not in json.dumps(json.loads(emulation.rack.read_text())["devices"])
    assert all(result["ok"] for result in cellbench_json("probe", "--rack", emulation.rack))


@pytest.mark.daemon
def test_a_rehearsal_with_faults(emulate, serve):
    emulation = emulate(PACK_RACK, "--cell", f"pack={PACK}")
    daemon = serve(emulation.rack)
    wait_for(lambda: all(channel["state"] == "idle" for channel in daemon.get("/channels")))
    slow = {"record_period_s": 1}
    cell = daemon.run(["Discharge at 1 A for 3 s", "Charge at 1 A for 3 s"], "cell", protocol=slow)
    pack = daemon.run(["Discharge at 500 W for 1 h or until bms.soc_pct < 10 %"], "pack", PACK, slow)

    def is_loaded():
        sample = daemon.get("/channels/pack")["sample"]
        return sample["current_a"] * sample["voltage_v"] == pytest.approx(-500, rel=0.01)

    wait_for(is_loaded)
    for recoveries, fault in enumerate(["psu:garbled", "psu:reboot"], 1):
        emulation.cause(fault)
        wait_for(lambda: daemon.event_kinds(pack).count("recovered") >= recoveries and is_loaded())
    assert daemon.wait_for_state(cell, "completed")["source"] == "simulated"
    assert daemon.get("/channels/pack")["signals"]["bms.soc_pct"] == pytest.approx(50, abs=2)

    emulation.cause("bms:hang")
    daemon.wait_for_state(pack, "faulted")
    channel = daemon.get("/channels/pack")
    assert channel["fault"]["code"] == "bms_silent" and channel["output_verified_off"]
    assert daemon.get(f"/runs/{pack}/signals")[0]["values"]["bms.pack_voltage_v"] == pytest.approx(52.7, abs=1)
    exported = cellbench("export", pack, "--data", daemon.data, "--signals").stdout.splitlines()
    assert exported[0] == "time_s,signal,value" and any(",bms.soh_pct," in line for line in exported)


def test_emulate_refuses_what_it_cannot_do(tmp_path):
    out = ("--out", tmp_path / "out.json")
    for flags, says in [(("--fault", "pso:late"), '"psu"'), (("--fault", "psu:slow"), "slow"),
                        (("--fault", "psu"), "a device and a kind"), (("--cell", "ch9=ncr18650b"), "ch9"),
                        (("--can", "can0"), "virtual")]:
        assert says in cellbench("emulate", "--rack", PACK_RACK, *out, *flags, status=2).stderr
    own = tmp_path / "own.json"
    own.write_text(PACK_RACK.read_text())
    result = subprocess.run([BINARY, "emulate", "--rack", own, "--out", own], capture_output=True, timeout=60)
    assert result.returncode == 2 and own.read_text() == PACK_RACK.read_text()


@pytest.mark.daemon
def test_a_cycler_that_is_blind_when_off_shares_an_eis_meter(tmp_path, emulate, serve):
    rack = write_json(tmp_path / "rack.json", {
        "devices": {"smu": {"driver": "keithley-2450", "address": "192.0.2.10"},
                    "meter": {"driver": "palmsens-methodscript", "address": "/dev/ttyACM0", "max_amplitude_a": 0.2},
                    "relays": {"driver": "modbus-relay", "address": "192.0.2.11", "ways": 2}},
        "channels": {"ch1": {"cycler": "smu", "eis": "meter", "multiplexer": "relays.2"}}})
    daemon = serve(emulate(rack).rack)
    wait_for(lambda: daemon.get("/channels/ch1")["state"] == "idle")
    sweep = {"checkpoint": "eis", "from": "1 kHz", "to": "10 Hz", "points_per_decade": 2, "rest": "1 s"}
    refusal = daemon.post("/runs", {"channel": "ch1", "cell": "ncr18650b-4s", "protocol": {"steps": [sweep]}}, 400)
    assert "EIS meter takes 5 V at most" in json.dumps(refusal)
    run = daemon.run(["Discharge at 0.5 A for 2 s", sweep, "Rest for 1 s"], protocol={"record_period_s": 0.2})
    daemon.wait_for_state(run, "completed")
    [checkpoint] = daemon.get(f"/runs/{run}/checkpoints")
    assert checkpoint["flag"] == "" and len(checkpoint["points"]) == 5
    assert daemon.get(f"/runs/{run}/steps")[-1]["end_voltage_v"] == pytest.approx(3.65, abs=0.1)
    assert daemon.get("/channels/ch1")["output_verified_off"]


@pytest.mark.daemon
def test_a_pack_with_contactors_resumes_after_a_kill(tmp_path, emulate, serve):
    rack = write_json(tmp_path / "rack.json", {
        "devices": {"psu": {"driver": "ea-psb-scpi", "address": "192.0.2.10"},
                    "bms": {"driver": "can-bms", "address": "can0", "preset": "foxbms", "cell_count": 8,
                            "dbc": str(ROOT / "tests/drivers/can/fox.dbc")}},
        "channels": {"ch1": {"cycler": "psu", "bms": "bms"}}})
    daemon = serve(emulate(rack, "--cell", "ncr18650b-8s").rack)
    run = daemon.run(["Discharge at 2 A for 6 s", "Charge at 1 A for 2 s"], cell="ncr18650b-8s")
    wait_for(lambda: (daemon.get("/channels/ch1")["step"] or {}).get("duration_s", 0) > 1)
    daemon.kill()
    daemon.start()
    daemon.wait_for_state(run, "completed")
    assert "recovered" in daemon.event_kinds(run)
    assert [step["type"] for step in daemon.get(f"/runs/{run}/steps")] == ["cc_discharge", "cc_charge"]
    assert any("bms.cell_8_v" in record["values"] for record in daemon.get(f"/runs/{run}/signals"))
