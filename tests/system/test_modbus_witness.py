"""Other people's Modbus code as a witness: mbpoll and pymodbus against our emulators, and a description against it."""
import json
import re
import subprocess

import pytest
from pymodbus.client import ModbusTcpClient
from pymodbus.framer.rtu_framer import ModbusRtuFramer

from instruments import Instrument, rack_of, spread
from product import ROOT, wait_for, write_json

pytestmark = pytest.mark.daemon


@pytest.fixture
def play(tmp_path, emulate):
    """Plays one device, in the role that a channel gives it. Gives the address that reaches it."""
    def start(device, others=None, **roles):
        rack = write_json(tmp_path / "rack.json", {
            "devices": {"cycler": {"driver": "ea-psb-modbus", "address": "192.0.2.10"}, "it": device, **(others or {})},
            "channels": {"ch1": {"cycler": "cycler", **roles}}})
        return json.loads(emulate(rack).rack.read_text())["devices"]["it"]["address"]

    return start


def mbpoll(address, kind, register, *values, count=1):
    """Reads, or writes `values`. Its floats have the low word first."""
    host, _, port = address.partition(":")
    link = ["-m", "tcp", "-p", port] if port else ["-m", "rtu", "-b", "9600", "-P", "none"]
    action = [host, "--", *map(str, values)] if values else ["-c", str(count), host]
    result = subprocess.run(["mbpoll", "-1", "-0", "-o", "10", *link, "-t", kind, "-r", str(register), *action],
                            capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stdout + result.stderr
    return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.MULTILINE)]


def test_mbpoll_works_the_ea_emulator(play):
    address = play({"driver": "ea-psb-modbus", "address": "192.0.2.11", "unit": 1}, cycler="it")
    # 80 V, with the high word first.
    assert mbpoll(address, "4", 121, count=2) == [0x42A0, 0]
    mbpoll(address, "0", 402, 1)
    for register, value in [(500, 2700), (501, 874), (502, 5000)]:
        mbpoll(address, "4", register, value)
    mbpoll(address, "0", 405, 1)
    assert mbpoll(address, "4", 508) == [874]


@pytest.mark.parametrize("link, unit_register", [("192.0.2.20", 6730), ("/dev/ttyUSB0", 14080)])
def test_mbpoll_works_the_f4t_emulator(play, link, unit_register):
    address = play({"driver": "watlow-f4t", "address": link}, chamber="it")
    assert mbpoll(address, "4", 16, count=3) == list(b"F4T")
    assert mbpoll(address, "4:float", 2820) == [23]
    mbpoll(address, "4:float", 2782, -20)
    assert mbpoll(address, "4:float", 2810) == [-20]
    mbpoll(address, "4", unit_register, 30)
    assert mbpoll(address, "4:float", 2810) == [-4]


def test_mbpoll_works_the_f4_emulator(play):
    address = play({"driver": "watlow-f4", "address": "/dev/ttyUSB0", "power_output": 1}, chamber="it")
    assert mbpoll(address, "4", 100) == [230]
    assert mbpoll(address, "4", 602, count=2) == [0x10000 - 400, 1000]
    mbpoll(address, "4", 300, 0x10000 - 200)
    mbpoll(address, "4", 2000, 1)
    assert wait_for(lambda: mbpoll(address, "4", 100)[0] < 230)


def test_mbpoll_works_the_relay_emulator(play):
    meter = {"driver": "palmsens-methodscript", "address": "/dev/ttyACM0", "max_amplitude_a": 0.1}
    address = play({"driver": "modbus-relay", "address": "192.0.2.50", "ways": 10, "first_coil": 16},
                   {"meter": meter}, eis="meter", multiplexer="it.9")
    mbpoll(address, "0", 24, 1)
    assert mbpoll(address, "0", 16, count=10) == [0] * 8 + [1, 0]


@pytest.mark.parametrize("driver, air, written, in_force",
                         [("binder-mb1", 0x11A9, 0x1581, 0x1077), ("binder-mb2", 0x1004, 0x114C, 0x10B2)])
def test_pymodbus_works_the_binder_emulators_with_rtu_frames_over_tcp(play, driver, air, written, in_force):
    host, port = play({"driver": driver, "address": "192.0.2.20", "min_c": -40, "max_c": 180},
                      chamber="it").split(":")
    with ModbusTcpClient(host, int(port), framer=ModbusRtuFramer, timeout=10) as client:
        assert client.read_holding_registers(air, 2, slave=1).registers == [0, 0x41B8]
        assert not client.write_registers(written, [0, 0xC1A0], slave=1).isError()
        assert client.read_holding_registers(in_force, 2, slave=1).registers == [0, 0xC1A0]


class MadeUpLogger(Instrument):
    def readable(self, function):
        return {0: 0x7A08, **spread(100, [32767, 32767, 0x10000 - 125])} if function == 4 else {}


def test_a_described_logger_is_read_from_pymodbus(instruments, supply, serve):
    rack = rack_of(supply)
    rack["devices"]["logger"] = {"driver": "described", "address": instruments(MadeUpLogger).address,
                                 "description": str(ROOT / "tests/drivers/described/made-up-logger.json")}
    rack["channels"]["ch1"]["temperature"] = "logger.3"
    daemon = serve(rack)
    assert wait_for(lambda: (daemon.get("/channels/ch1")["sample"] or {}).get("temperature_c")) == pytest.approx(-12.5)
