"""The web UI in Chromium, on a run of a year. web/test/ui.bench.mjs measures, since it shares the tests' harness."""
import os
import subprocess

from product import ROOT


def ui(folder):
    """CELLBENCH_YEAR_STORE may name a data folder that keeps the year from one time to the next."""
    data = os.environ.get("CELLBENCH_YEAR_STORE", folder / "data")
    return subprocess.call(["node", ROOT / "web/test/ui.bench.mjs", data]) == 0
