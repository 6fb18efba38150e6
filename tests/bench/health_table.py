"""Every learned estimator on measured cells, in one table beside the papers' claims and the naive baselines."""
import os
import statistics
from pathlib import Path

from aging_sets import evaluate, predict, read_rows, train_without, write_rows
from indicators_table import indicator_rows, indicator_rows_hold
from network_table import network_rows, three_seeds
from product import cellbench

CURVE = "charge-curve"
BASELINES = ["hold the last checkpoint", "extrapolate the checkpoints", "line in cycle number", "training mean"]


def listed(values):
    return ", ".join("-" if value is None else f"{value:.2f}" for value in values)


def print_row(data, method, errors, coverage_pct=None, claims=()):
    print(f"| {data} | {method} | {listed(errors) if len(errors) > 1 else ''} | {statistics.mean(errors):.2f} | "
          f"{'' if coverage_pct is None else f'{coverage_pct:.0f}'} | {listed(claims)} |", flush=True)


def print_method(data, result, method, label=None, claims=()):
    print_row(data, label or method, [fold["scores"][method]["rmse_pct"] for fold in result["folds"]],
              result["overall"][method]["coverage_pct"], claims)


def holds(result, method, limit_pct):
    overall = result["overall"][method]
    return overall["mean_rmse_pct"] <= limit_pct and 80 <= overall["coverage_pct"] <= 97


def print_lives(*results):
    print("\n| Cell | At cycle | Cycles left to 80 % | Foreseen | 90 % interval |\n" + "|---" * 5 + "|")
    for fold in (fold for result in results for fold in result["folds"]):
        life = fold["remaining_life"]
        foreseen = f"{life['note']} |" if life["note"] else "{cycles:.0f} | {low:.0f} to {high:.0f}".format(**life)
        print(f"| {fold['cell']} | {life['at_cycle']} | {life['true_cycles']:.0f} | {foreseen} |")


def print_part_full(folder, data):
    """NASA's charges with their first 700 s, about 15 % of the capacity, cut off."""
    truth = read_rows(data / "aging/nasa_pcoe/capacity.csv")
    errors = {7: [], 1: []}
    for cell in ("B0005", "B0006", "B0007"):
        (folder / cell).mkdir()
        model = train_without(folder / cell, data, "nasa_pcoe", cell, CURVE)
        rows = [row for row in read_rows(data / f"aging/nasa_pcoe/{cell}.csv.gz") if row["step_type"] == "charge"]
        for every, found in errors.items():
            starts_s = {}
            kept = [row for row in rows if int(row["cycle"]) % every or
                    float(row["test_time_s"]) - starts_s.setdefault(row["step"], float(row["test_time_s"])) > 700]
            said = predict(model, write_rows(folder / "cut.csv", kept))
            found.append(statistics.mean(
                (float(said[int(row["cycle"])]["soh_pct"]) - 50 * float(row["capacity_ah"])) ** 2 for row in truth
                if row["cell"] == cell and row["flag"] == "ok" and int(row["cycle"]) % every == 0) ** 0.5)
    print_row("", f"{CURVE}, on every seventh charge begun part full", errors[7])
    print_row("", f"{CURVE}, with all charges begun part full", errors[1])


def print_other_regime(folder, data):
    """The same cell type and charge, discharged by a square wave. B0026 has false capacities, and is left out."""
    model = folder / "all.model"
    cellbench("train", "--estimator", CURVE, "--dataset", data / "aging/nasa_pcoe", "--rated-ah", 2, "--out", model)
    errors, covered = [], []
    for cell in ("B0025", "B0027"):
        said = predict(model, data / f"aging/nasa_square_wave/{cell}.csv.gz")
        pairs = [(said[int(row["cycle"])], 50 * float(row["capacity_ah"]))
                 for row in read_rows(data / "aging/nasa_square_wave/capacity.csv")
                 if row["cell"] == cell and row["flag"] == "ok"]
        errors.append(statistics.mean((float(row["soh_pct"]) - truth) ** 2 for row, truth in pairs) ** 0.5)
        covered += [float(row["low_pct"]) <= truth <= float(row["high_pct"]) for row, truth in pairs]
    print_row("NASA B0025, B0027, trained on those three", CURVE, errors, 100 * statistics.mean(covered))


def health_table(folder, with_network):
    if "CELLBENCH_DATA" not in os.environ:
        print("left out: CELLBENCH_DATA is not set")
        return True
    data = Path(os.environ["CELLBENCH_DATA"])
    networks = network_rows() if with_network else []
    nasa = evaluate(data, "nasa_pcoe", CURVE, "--checkpoint-every", 30)
    calce = evaluate(data, "calce_cs2", CURVE, "--checkpoint-every", 30, "--min-soh-pct", 70, "--set", "window=cc")
    pulses_and_walks = indicator_rows(data)
    held = [holds(nasa, CURVE, 0.95), holds(nasa, "fused", 0.75), holds(calce, CURVE, 1.0), holds(calce, "fused", 1.0),
            indicator_rows_hold(pulses_and_walks)]

    print("| Data | Method | By cell | RMSE | In the 90 % interval, % | The paper's |\n" + "|---" * 6 + "|")
    print_method("NASA B0005, B0006, B0007", nasa, CURVE)
    print_method("", nasa, "fused")
    print_part_full(folder, data)
    if with_network:
        coverage_pct = statistics.mean(seed.coverage_pct for seed in three_seeds())
        held.append(statistics.mean(networks[0][1]) <= 2.0 and 80 <= coverage_pct <= 97)
        for index, (label, errors, claims) in enumerate(networks):
            print_row("", label, errors, None if index else coverage_pct, claims)
    print_method("", evaluate(data, "nasa_pcoe", CURVE, "--set", "features=charge"), CURVE, "line in the charge")
    for baseline in BASELINES:
        print_method("", nasa, baseline)
    print_other_regime(folder, data)
    for index, method in enumerate([CURVE, "fused", *BASELINES]):
        print_method("" if index else "CALCE CS2_35, CS2_36, CS2_38", calce, method)
    for row in pulses_and_walks:
        print_row(row.test, "indicators-elm", [row.rmse_pct], row.coverage_pct)
        print_row("", "the paper's form", [row.paper_form_pct])
        print_row("", "line in cycle number", [row.line_in_cycles_pct])
        print_row("", "training mean", [row.training_mean_pct])
    print_lives(nasa, calce)
    return all(held)


def health(folder):
    return health_table(folder, with_network=True)


def health_quick(folder):
    return health_table(folder, with_network=False)
