"""A run under a foxBMS that can-utils plays on vcan0. test_socketcan.py runs these in its guest."""
import subprocess

import pytest

from product import ROOT, wait_for

RACK = {"devices": {"cycler": {"driver": "sim-cycler"},
                    "pack": {"driver": "can-bms", "address": "vcan0", "preset": "foxbms", "silence_s": 5,
                             "dbc": str(ROOT / "tests/drivers/can/fox.dbc")}},
        "channels": {"ch1": {"cycler": "cycler.1", "bms": "pack"}},
        "storage": {"pause_free_mb": 10}}  # The guest writes to its own small memory.


def frame(number, *fields):
    """Each field is the position of its last bit, counted from the frame's first, and its raw value."""
    return f"{number:03X}#{sum(raw << 63 - last for last, raw in fields):016X}"


def cell_extremes(lowest_mv, highest_mv):
    return frame(0x231, (47, highest_mv), (63, lowest_mv))


PACK_FRAMES = [frame(0x220, (7, 8)),  # Discharging.
               frame(0x230, (39, 22), (47, 24)),  # 22 and 24 C.
               frame(0x232, (11, 20), (23, 8)),  # 5 A out, 2 A in.
               frame(0x233, (14, 148), (29, 148), (63, 100)),  # 14.8 V, 1 A out.
               frame(0x235, (9, 500), (47, 190))]  # SOC 50 %, SOH 95 %.


@pytest.fixture
def start():
    processes = []

    def popen(*command, **options):
        processes.append(subprocess.Popen(command, **options))
        return processes[-1]

    yield popen
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def play(start, tmp_path):
    def loop(name, frames):
        """Ten times a second: the last frame, which no device knows, only marks the end of the round."""
        log = tmp_path / name
        log.write_text("".join(f"(1.000000) vcan0 {one}\n" for one in frames) + "(1.100000) vcan0 7FF#\n")
        return start("canplayer", "-l", "i", "-I", log)

    return loop


@pytest.fixture
def discharge(serve, play):
    """The daemon, a run that is under load, and the player of the cell voltages."""
    play("pack.log", PACK_FRAMES)
    cells = play("cells.log", [cell_extremes(3690, 3710)])
    daemon = serve(RACK)
    run = daemon.run(["Discharge at 1 A for 20 minutes"], cell="ncr18650b-4s")
    daemon.wait_for_state(run, "running")
    wait_for(lambda: current_a(daemon) < -0.9)
    return daemon, run, cells


def current_a(daemon):
    return (daemon.get("/channels/ch1")["sample"] or {}).get("current_a") or 0


def fault_of(daemon, run):
    daemon.wait_for_state(run, "faulted")
    wait_for(lambda: abs(current_a(daemon)) < 0.05)
    return daemon.get("/channels/ch1")["fault"]


def wait_for_request(mode):
    """candump sees the daemon ask for this mode."""
    def next_request():
        return subprocess.run(["candump", "-L", "-n", "1", "vcan0,210:7FF"], capture_output=True, text=True,
                              check=True, timeout=60).stdout.split()[2]

    wait_for(lambda: next_request() == frame(0x210, (7, mode)))


def test_a_run_reads_the_bms_and_trips_on_one_cell(discharge, play):
    daemon, run, cells = discharge
    signals = daemon.get("/channels/ch1")["signals"]
    expected = {"bms.pack_voltage_v": 14.8, "bms.current_a": -1, "bms.min_cell_v": 3.69, "bms.max_cell_v": 3.71,
                "bms.max_temperature_c": 24, "bms.soc_pct": 50, "bms.soh_pct": 95, "bms.discharge_limit_a": 5}
    assert {name: signals[name] for name in expected} == pytest.approx(expected)
    wait_for_request(1)

    play("high.log", [cell_extremes(3690, 4400)])
    cells.kill()
    fault = fault_of(daemon, run)
    assert fault["code"] == "bms_cell_overvoltage" and "4.4 V" in fault["message"]
    wait_for_request(0)


def test_a_run_trips_when_one_message_falls_silent(discharge):
    daemon, run, cells = discharge
    cells.kill()
    fault = fault_of(daemon, run)
    assert fault["code"] == "bms_silent" and "f_PackMinMaxCellVoltage (0x231)" in fault["message"]


def test_a_single_alarm_frame_trips_a_run(discharge):
    daemon, run, _ = discharge
    subprocess.run(["cansend", "vcan0", frame(0x220, (7, 8), (13, 1))], check=True)
    fault = fault_of(daemon, run)
    assert fault["code"] == "bms_alarm" and "general error" in fault["message"]
