"""The measured runs on which differential voltage analysis is judged."""
from collections import namedtuple

from product import cellbench_json

# The peak is that of the cell's slow curve. A gentle run must give it; any other may say "unreliable".
Run = namedtuple("Run", "name capacity_ah peak_soc_pct reference gentle")


def cell_runs(folder, capacity_ah, peak_soc_pct, reference, gentle, others):
    return [Run(f"{folder}/{name}", capacity_ah, peak_soc_pct, f"{folder}/{reference}", name not in others)
            for name in (reference, *gentle, *others)]


A123 = "a123_26650_lfp"
RUNS = [
    *cell_runs(A123, 2.578, 72.7, "ocv_c30_discharge_25c", ["dyn_10a_25c"], ["nycc_15a_30c_cell4"]),
    *cell_runs(A123, 2.551, 72.7, "ocv_c30_discharge_15c", ["dyn_2a_15c"], []),
    *cell_runs(A123, 2.578, 70, "ocv_c30_charge_25c", [], []),
    *cell_runs("aboutenergy_18650_lfp", 2.074, 61.5, "ocv_c20_discharge_25c", [], ["drive_cycle_25c"]),
    *cell_runs("panasonic_18650pf", 3, 56.5, "ocv_c20_25c", [], [
        "discharge_1c_new_25c", "discharge_1c_aged_25c", "hwfet_25c", "mixed1_25c", "us06_25c", "hwfet_0c", "udds_0c",
        "us06_0c", "udds_m10c", "us06_m10c", "udds_m20c", "us06_m20c"]),
]


def path_of(data, name):
    return data / f"dynamic/{name}.csv.gz"


def analyse(data, run, with_reference):
    flags = ["--reference", path_of(data, run.reference)] if with_reference else []
    return cellbench_json("estimate", "dva", path_of(data, run.name), "--capacity-ah", run.capacity_ah, *flags)


def holds(run, result):
    if not result["reliable"]:
        return not run.gentle
    return abs(result["peak_soc_pct"] - run.peak_soc_pct) <= (2 if run.gentle else 4)
