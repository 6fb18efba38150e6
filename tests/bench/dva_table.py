"""Differential voltage analysis on every measured run, as a Markdown table."""
import os
from pathlib import Path

from dva_runs import RUNS, analyse, holds


def number(value):
    return "" if value is None else f"{value:.1f}"


def verdict(result):
    return number(result["peak_soc_pct"]) if result["reliable"] else "unreliable"


def dva(folder):
    if "CELLBENCH_DATA" not in os.environ:
        print("left out: CELLBENCH_DATA is not set")
        return True
    data = Path(os.environ["CELLBENCH_DATA"])
    print("| Run | Slow curve's peak, % SOC | Bin-averaged | Signal-filtered | Alone | With the reference "
          "| Fitted capacity, Ah |\n" + "|---" * 7 + "|")
    held = []
    for run in RUNS:
        alone, fitted = analyse(data, run, False), analyse(data, run, True)
        capacity = fitted["capacity_ah"] and f"{fitted['capacity_ah']:.2f} ± {fitted['capacity_uncertainty_ah']:.2f}"
        cells = [f"`{run.name}`", number(run.peak_soc_pct), number(alone["bin_averaged_peak_soc_pct"]),
                 number(alone["signal_filtered_peak_soc_pct"]), verdict(alone), verdict(fitted), capacity or ""]
        print("| " + " | ".join(cells) + " |")
        held += [holds(run, alone), holds(run, fitted)]
    return all(held)
