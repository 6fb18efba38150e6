"""`cellbench can decode`, with canmatrix as the witness."""
import gzip
import json
import math
import random

import canmatrix.formats
import pytest

from product import ROOT, cellbench

FEATURES = ROOT / "tests/formats/can/features.dbc"
REAL = ["foxbms.dbc", "Model3CAN.dbc", "orion_zeroev.dbc"]


def load_messages(dbc):
    matrix = canmatrix.formats.loadp_flat(str(dbc))
    return {(frame.arbitration_id.id, bool(frame.arbitration_id.extended)): frame for frame in matrix.frames
            if frame.name != "VECTOR__INDEPENDENT_SIG_MSG"}


def witness(message, data):
    """canmatrix takes only frames of the declared length, so the message is cut to the signals that the frame holds."""
    every = message.signals
    message.signals = [signal for signal in every if signal.start_bit + signal.size <= 8 * len(data)]
    declared, message.size = message.size, len(data)
    try:
        return {name: float(value.phys_value) for name, value in message.decode(data).items()}
    finally:
        message.signals, message.size = every, declared


def compare(dbc, log):
    """Every known frame must have the same signals with the same values. Gives the number of values."""
    messages = load_messages(dbc)
    ours = map(json.loads, cellbench("can", "decode", "--dbc", dbc, log, "--json").stdout.splitlines())
    count = 0
    for line in log.read_text().splitlines():
        stamp, _, frame = line.split()
        digits, data = frame.replace("##0", "#").split("#")
        key = (int(digits, 16), len(digits) == 8)
        if key not in messages:
            continue
        decoded = next(ours)
        assert (decoded["id"], decoded.get("extended", False)) == key
        assert (decoded["time_s"], decoded["message"]) == (float(stamp[1:-1]), messages[key].name)
        expected = {name: value if math.isfinite(value) else None
                    for name, value in witness(messages[key], bytes.fromhex(data)).items()}
        assert decoded["signals"] == pytest.approx(expected, rel=1e-12, abs=0), line
        count += len(expected)
    assert next(ours, None) is None
    return count


def write_random_log(path, dbc, frames_each):
    """Selectors are often small numbers, so half of the bytes are."""
    chance = random.Random(5)
    lines = []
    for (number, extended), message in load_messages(dbc).items():
        for _ in range(frames_each * (10 if message.is_multiplexed else 1)):
            data = bytes(chance.randrange(chance.choice((8, 64, 256, 256))) for _ in range(message.size))
            mark = "##0" if message.size > 8 else "#"
            lines.append(f"({len(lines) / 1000:.6f}) can0 {number:0{8 if extended else 3}X}{mark}{data.hex()}\n")
    path.write_text("".join(lines))
    return path


@pytest.mark.parametrize("name", REAL)
def test_a_real_log_decodes_as_in_canmatrix(data, name):
    assert compare(data / "can" / name, data / "can/orion_ev_candump.log") > 2000


@pytest.mark.parametrize("name", REAL)
def test_random_frames_decode_as_in_canmatrix(data, tmp_path, name):
    dbc = data / "can" / name
    assert compare(dbc, write_random_log(tmp_path / "random.log", dbc, 20)) > 1000


def test_floats_extended_ids_nested_multiplexing_and_fd_decode_as_in_canmatrix(tmp_path):
    assert compare(FEATURES, write_random_log(tmp_path / "random.log", FEATURES, 200)) > 5000


def test_the_orion_frames_give_the_values_that_cantools_gives(data, tmp_path):
    log = tmp_path / "orion.log"
    log.write_text("(1.0) can0 356#6E0B0000A000\n(2.0) can0 355#5F006400B6030618\n(3.0) can0 351#AC0B640010040009\n")
    lines = cellbench("can", "decode", "--dbc", data / "can/orion_zeroev.dbc", log, "--json").stdout.splitlines()
    assert [sorted(json.loads(line)["signals"].values()) for line in lines] == [
        [0, 16, 292.6], [95, 95, 100], [10, 104, 230.4, 298.8]]


def test_output_is_readable_by_default_and_a_log_may_be_packed(tmp_path):
    log = tmp_path / "bus.log.gz"
    log.write_bytes(gzip.compress(b"(1.5) can0 103#03\nnoise\n(2.0) can0 7FF#\n(2.5) can0 100#0000C03F\n"
                                  b"(3.0) can0 101#FFFFFFFFFFFFFFFF\n"))
    result = cellbench("can", "decode", "--dbc", FEATURES, log)
    assert result.stdout == ("1.500000  103  ShortFd: State -1 (Fault)\n2.500000  100  Floats: IntelFloat 1.5 V\n"
                             "3.000000  101  Wide: AllBits 18446744073709551615\n")
    assert "line 2" in result.stderr and "3 of 4 frames" in result.stderr


def test_swapped_or_missing_files_are_bad_input(tmp_path):
    log = tmp_path / "bus.log"
    log.write_text("(1.5) can0 103#03\n")
    assert "bus.log: it describes no CAN message" in cellbench("can", "decode", "--dbc", log, FEATURES, status=2).stderr
    assert "line 1: this is no candump log" in cellbench("can", "decode", "--dbc", FEATURES, FEATURES, status=2).stderr
    assert "absent.log" in cellbench("can", "decode", "--dbc", FEATURES, tmp_path / "absent.log", status=2).stderr
