"""`indicators-elm` on measured cells, and the DWT method's temperature correction on a simulated one."""
from typing import NamedTuple

from dwt_temperature_runs import FLAT_TABLE, fitted_table, rmse_after_move_pct
from product import cellbench_json

ESTIMATOR = "indicators-elm"


class Row(NamedTuple):
    """Errors are the RMSE of all scored capacities, in SOH points."""
    test: str
    count: int
    rmse_pct: float
    coverage_pct: float
    paper_form_pct: float
    training_mean_pct: float
    line_in_cycles_pct: float


def evaluate(test, dataset, rated_ah, *flags):
    def overall(*settings):
        return cellbench_json("evaluate", "--estimator", ESTIMATOR, "--dataset", dataset, "--rated-ah", rated_ah,
                              *flags, *settings)["overall"]

    ours, paper = overall(), overall("--set", "form=paper")
    return Row(test, ours[ESTIMATOR]["count"], ours[ESTIMATOR]["rmse_pct"], ours[ESTIMATOR]["coverage_pct"],
               paper[ESTIMATOR]["rmse_pct"], ours["training mean"]["rmse_pct"],
               ours["line in cycle number"]["rmse_pct"])


def indicator_rows(data):
    """UConn first, then RW26 from its main split and from three others."""
    return [evaluate("UConn pulses, a cell left out", data / "aging/uconn_nmc_pulse", 2.25),
            *(evaluate(f"RW26, trained on walks 1 to {walks}", data / "aging/nasa_random_walk", 2.1,
                       "--forward", "--known-cycles", walks) for walks in (400, 200, 300, 500))]


def indicator_rows_hold(rows):
    return rows[0].rmse_pct <= 3.0 and 80 <= rows[0].coverage_pct <= 97


def dwt_temperature(folder):
    fitted = fitted_table(folder / "study")
    unmoved = rmse_after_move_pct(folder, 20)
    print(f"RMSE of `dwt` in SOH points at five check-ups after a move from 20 °C; with no move, {unmoved:.2f}\n"
          "| Moved to, °C | Uncorrected | New reference | The paper's table | Fitted table |\n" + "|---" * 5 + "|")
    held = True
    for celsius in (0, 10, 30):
        errors = [rmse_after_move_pct(folder, celsius, table) for table in (FLAT_TABLE, [], None, fitted)]
        print(f"| {celsius} | " + " | ".join(f"{error:.2f}" for error in errors) + " |", flush=True)
        held = held and errors[-1] <= unmoved + 1
    return held
