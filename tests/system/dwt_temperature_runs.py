"""A simulated aging test whose drive cycles move to another temperature half way."""
import math

from product import PROTOCOLS, ROOT, cellbench_json, read_commented_json, write_json

CELL = read_commented_json((ROOT / "examples/cells/ncr18650b.json").read_text())
FULL_CHARGE = ["Charge at 0.5C to {cell.max_voltage} until C/50"]
# Compares the energies as they are.
FLAT_TABLE = [{"temperature_c": celsius, "approximation_pct": 0, "detail_pct": 0} for celsius in (-20, 60)]


def fitted_table(folder):
    run = cellbench_json("simulate", PROTOCOLS / "dwt-temperature.json", "--cell", "ncr18650b", "--data", folder)
    return cellbench_json("estimate", "dwt-temperature", run["run_id"], "--data", folder)["dwt_temperature"]


def checkup(celsius):
    return [*FULL_CHARGE, {"temperature": f"{celsius} °C", "soak": "2 h"},
            {"profile": "us06", "vehicle": "tesla-model-3", "until": "{cell.min_voltage}"},
            {"temperature": "20 °C", "soak": "2 h"}, {"checkpoint": "capacity"}]


def rmse_after_move_pct(folder, later_c, table=None, cycles=30, checkups=5):
    """Of the `dwt` estimates, in SOH points. There are as many check-ups before the move as after it."""
    aging = {"repeat": cycles, "steps": [*FULL_CHARGE, "Discharge at 2C until {cell.min_voltage}"]}
    steps = [{"temperature": "20 °C", "soak": "1 h"}, *checkup(20)]
    for celsius in [20] * checkups + [later_c] * checkups:
        steps += [aging, *checkup(celsius)]
    protocol = write_json(folder / "protocol.json", {"name": "A move", "record_period_s": 1, "steps": steps})
    cell = write_json(folder / "cell.json", {**CELL, "dwt_temperature": table})
    judgements = cellbench_json("simulate", protocol, "--cell", cell)["validation"]["judgements"]
    errors_ah = [one["estimates_ah"]["dwt"] - one["measured_ah"] for one in judgements[-checkups:]]
    return 100 * math.hypot(*errors_ah) / math.sqrt(checkups) / CELL["rated_ah"]
