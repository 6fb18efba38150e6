"""Real SocketCAN, under a kernel of its own: user-mode Linux has AF_CAN and needs no privileges."""
import contextlib
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from product import BINARY

# AddressSanitizer's shadow memory does not fit in the guest's address space.
pytestmark = pytest.mark.long

INIT = """#!/bin/sh
# Anywhere but as the guest's first process, this would change the real computer.
[ $$ = 1 ] || exit 1
export PATH=/usr/sbin:/usr/bin:/sbin:/bin TMPDIR=/run PYTHONDONTWRITEBYTECODE=1 CELLBENCH={binary}
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /run
for module in can can-raw can-dev vcan; do
  insmod "$(find /usr/lib/uml/modules/"$(uname -r)" -name $module.ko)"
done
ip link set lo up
for name in vcan0 vcan1; do
  ip link add $name type vcan
  ip link set $name mtu 72 up
done
{command}
echo "guest status: $?"
echo o >/proc/sysrq-trigger
sleep 60
"""


def in_guest(folder, *command):
    """Runs a command with the host's files, read-only, and gives what it printed."""
    init = folder / "init"
    init.write_text(INIT.format(binary=shlex.quote(BINARY), command=shlex.join(map(str, command))))
    init.chmod(0o755)
    log = folder / "console.log"
    with log.open("w") as console:
        guest = subprocess.Popen(
            ["linux.uml", "mem=256M", "rootfstype=hostfs", "rootflags=/", "ro", f"init={init}", f"uml_dir={folder}",
             "con=null", "con0=null,fd:1", "quiet"],
            stdin=subprocess.DEVNULL, stdout=console, stderr=console, start_new_session=True)
    try:
        guest.wait(600)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(guest.pid, signal.SIGKILL)
    output = log.read_text(errors="replace")
    assert "guest status: 0" in output, output
    return output


def test_the_link_and_the_emulators_work_on_a_real_kernel(tmp_path):
    assert "All tests passed" in in_guest(tmp_path, Path(BINARY).parent / "tests/test_drivers", "[socketcan]")


def test_a_run_reads_a_bms_and_trips_on_a_cell_on_silence_and_on_an_alarm(tmp_path):
    guest_tests = Path(__file__).with_name("socketcan_guest.py")
    assert "3 passed" in in_guest(tmp_path, sys.executable, "-m", "pytest", "-qx", "--color=no", guest_tests)
