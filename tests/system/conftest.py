import os
from pathlib import Path

import pytest

from instruments import EaPsb, WatlowF4t
from product import Daemon, Emulation, SIM_RACK


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.get_closest_marker("last") is not None)


@pytest.fixture
def data():
    folder = os.environ.get("CELLBENCH_DATA", "")
    if not folder or not Path(folder).is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("CELLBENCH_DATA does not name the measured data")
    return Path(folder)


@pytest.fixture
def serve(tmp_path):
    """Starts a daemon. One that is still running at the end must stop cleanly, which is when sanitizers report."""
    daemons = []

    def start(rack=SIM_RACK, name="", **options):
        (tmp_path / name).mkdir(exist_ok=True)
        daemons.append(Daemon(tmp_path / name, rack, **options))
        return daemons[-1]

    yield start
    for daemon in daemons:
        if daemon.process.returncode is None:
            assert daemon.terminate() == 0, daemon.log.read_text()
        assert "Sanitizer" not in daemon.log.read_text(), daemon.log.read_text()


@pytest.fixture
def emulate(tmp_path):
    started = []

    def start(rack, *flags):
        started.append(Emulation(tmp_path, rack, flags))
        return started[-1]

    yield start
    for emulation in started:
        assert emulation.terminate() == 0


@pytest.fixture
def instruments():
    made = []

    def make(kind, **options):
        made.append(kind(**options))
        return made[-1]

    yield make
    for instrument in made:
        instrument.close()


@pytest.fixture
def supply(instruments):
    return instruments(EaPsb)


@pytest.fixture
def chamber(instruments):
    return instruments(WatlowF4t)
