"""Both real drivers, over real Modbus TCP, against pymodbus."""
import pytest

from instruments import EaPsb, WatlowF4t, rack_of
from product import cellbench, wait_for, write_json

pytestmark = pytest.mark.daemon


@pytest.mark.parametrize("fahrenheit, raw_set_point", [(False, -10), (True, 14)])
def test_a_protocol_runs_through_both_drivers(instruments, serve, fahrenheit, raw_set_point):
    supply = instruments(EaPsb, capacity_ah=0.05)
    chamber = instruments(WatlowF4t, fahrenheit=fahrenheit)
    daemon = serve(rack_of(supply, chamber))
    run = daemon.run([{"temperature": "-10 °C", "soak": "1 s"}, "Charge at 2 A until 3.75 V",
                      "Hold at 3.75 V until 1.2 A", "Rest for 1 s", "Discharge at 7 W for 3 s",
                      "Discharge at 2 Ohm for 2 s", {"profile": {"time_s": [0, 1, 2], "power_w": [-8, 4, 0]}}])
    daemon.wait_for_state(run, "completed")

    steps = [step for step in daemon.get(f"/runs/{run}/steps") if step["type"] != "wait"]
    assert [(step["type"], step["ended_by"]) for step in steps] == [
        ("soak", "time"), ("cc_charge", "voltage"), ("cv", "current"), ("rest", "time"), ("cp_discharge", "time"),
        ("cr_discharge", "time"), ("profile", "profile")]
    assert steps[4]["discharge_wh"] * 3600 / steps[4]["duration_s"] == pytest.approx(7, rel=0.03)
    assert steps[6]["charge_ah"] > 0 and steps[6]["discharge_ah"] > 0
    assert sum(step["charge_ah"] + step["discharge_ah"] for step in steps) == pytest.approx(supply.gross_ah, rel=0.05)
    assert not supply.on
    assert chamber.raw_set_point == pytest.approx(raw_set_point)
    sample = daemon.get("/channels/ch1")["sample"]
    assert (sample["ambient_c"], sample["temperature_c"]) == pytest.approx((-10, 23), abs=0.01)


def test_it_reads_before_it_writes_and_arms_before_it_switches_on(supply, serve):
    daemon = serve(rack_of(supply))
    channel = wait_for(lambda: (now := daemon.get("/channels/ch1"))["sample"] and now)
    assert channel["instrument"]["model"] == "PSB 10080-120"
    assert channel["instrument"]["watchdog"] == "none"
    assert "no hardware watchdog" in " ".join(channel["warnings"]) and "no hardware watchdog" in daemon.log.read_text()
    assert {request[1] for request in supply.requests} == {3}
    # The programming guide's own frames: nominal voltage, actual values and status.
    for frame in ("00 03 0079 0002", "00 03 01FB 0003", "00 03 01F9 0002"):
        assert bytes.fromhex(frame) in supply.requests

    daemon.run(["Charge at 2 A for 1 h"])
    wait_for(lambda: supply.on)
    order = [supply.requests.index(bytes.fromhex(frame))
             for frame in ("00 05 0192 FF00", "00 06 0226 0AE2", "00 06 01F5 036A", "00 05 0195 FF00")]
    assert order == sorted(order)  # Remote; overvoltage at 4.25 V; 2 A; output on.
    assert (supply.coils[407], supply.coils[425], supply.settings[408], supply.settings[577]) == (0, 0, 0xFFFF, 0)


def test_a_late_reply_is_never_taken_for_a_later_one(supply, serve):
    daemon = serve(rack_of(supply))
    run = daemon.run(["Discharge at 3 A for 4 s"])
    wait_for(lambda: supply.on)
    supply.delay_next_reply_s = 0.8
    daemon.wait_for_state(run, "completed")
    assert {"link_lost", "gap", "recovered"} <= set(daemon.event_kinds(run))
    series = daemon.get(f"/runs/{run}/series")
    assert 3.4 < min(series["voltage_v"]["min"]) and max(series["voltage_v"]["max"]) < 3.61


def test_a_dead_instrument_delays_no_other(instruments, serve):
    dead, alive = instruments(EaPsb), instruments(EaPsb)
    dead.silent = True
    rack = rack_of(dead)
    rack["devices"]["psu"]["timeout_s"] = 5
    rack["devices"]["other"] = {"driver": "ea-psb-modbus", "address": alive.address}
    rack["channels"]["ch2"] = {"cycler": "other"}
    daemon = serve(rack)
    run = daemon.run(["Charge at 1 A for 6 s"], channel="ch2")
    daemon.wait_for_state(run, "completed")
    assert daemon.get(f"/runs/{run}/gaps") == []
    assert daemon.get("/channels/ch1")["state"] == "offline"


def test_a_step_ends_on_an_auxiliary_input(supply, chamber, serve):
    rack = rack_of(supply, chamber)
    rack["channels"]["ch1"]["aux"] = {"tab_c": "oven.cell"}
    daemon = serve(rack)
    run = daemon.run(["Charge at 1 A until {aux.tab_c > 24 °C}"])
    wait_for(lambda: supply.on)
    chamber.cell_c = 24.5
    daemon.wait_for_state(run, "completed")
    assert daemon.get(f"/runs/{run}/steps")[-1]["ended_by"] == "condition"


def test_the_wrong_instrument_is_left_alone(instruments, serve):
    stranger = instruments(EaPsb, model="PS 9080-60")
    daemon = serve(rack_of(stranger))
    wait_for(lambda: "not an EA PSB" in daemon.get("/channels/ch1")["link_error"])
    assert {request[1] for request in stranger.requests} == {3}


def test_a_supply_set_to_local_is_a_fault(supply, serve):
    supply.local = True
    daemon = serve(rack_of(supply))
    daemon.wait_for_state(daemon.run(["Charge at 1 A for 5 s"]), "faulted")
    assert daemon.get("/channels/ch1")["fault"]["code"] == "instrument_refused"


def test_safe_off_needs_no_daemon_and_names_what_it_could_not_reach(tmp_path, supply, chamber):
    rack = write_json(tmp_path / "rack.json", rack_of(supply, chamber))
    supply.coils[405] = True
    chamber.words.update({2730: 10, 16594: 63})
    cellbench("safe-off", "--rack", rack, "--keep-chambers")
    assert not supply.on and chamber.on
    supply.silent = True
    assert "ch1 MAY STILL BE ON" in cellbench("safe-off", "--rack", rack, status=1).stderr
    assert (chamber.words[2730], chamber.words[16594]) == (62, 62)
