"""Online EIS of the Panasonic 18650PF's drive cycles against its lab spectra, for the tests and the benchmark."""
import numpy as np

from product import cellbench_json

CHAMBER_C = {"25c": 25, "0c": 0, "m10c": -10, "m20c": -20}
LAG = ("--voltage-filter-s", 0.08, "--voltage-delay-s", 0.01)


def analyse(data, run, *flags):
    folder = data / "dynamic/panasonic_18650pf"
    chamber = run.split("_")[1]
    # During the lab's sweeps, the cell's sensor read about 2 K above the chamber.
    return cellbench_json("estimate", "eis", folder / f"{run}.csv.gz", "--capacity-ah", 2.9, "--lab",
                          folder / f"eis_{chamber}.csv", "--lab-temperature-c", CHAMBER_C[chamber] + 2, *flags)


def figures(result):
    """Over 0.01 to 2 Hz and 30 to 90 % SOC."""
    windows = [[point for point in window["points"] if point["frequency_hz"] <= 2]
               for window in result["windows"] if 30 <= window["soc_pct"] <= 90 and "score" in window]
    valid = [point for points in windows for point in points if point["valid"] and point["error_pct"] is not None]
    return {"windows": len(windows),
            "valid_pct": 100 * np.mean([point["valid"] for points in windows for point in points]),
            "error_pct": np.median([point["error_pct"] for point in valid]),
            "under_load_pct": np.median([point["error_under_load_pct"] for point in valid])}
