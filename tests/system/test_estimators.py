"""The DWT against PyWavelets, and on measured cells."""
import csv
import gzip

import numpy as np
import pytest
import pywt

from product import cellbench, cellbench_json


def write_series(path, rows, header="test_time_s,voltage_v,current_a"):
    path.write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.mark.parametrize("length", [16, 17, 63, 600, 1001])
@pytest.mark.filterwarnings("ignore:Level value")
def test_coefficients_equal_pywavelets(tmp_path, length):
    voltage = 3.7 + 0.2 * np.random.default_rng(length).standard_normal(length)
    path = write_series(tmp_path / "noise.csv", [(t, v, -1) for t, v in enumerate(voltage.tolist())])
    ours = cellbench_json("estimate", "dwt", path, "--coefficients")["coefficients"]
    theirs = pywt.wavedec(voltage, "db3", mode="symmetric", level=4)
    for got, expected in zip([ours["approximation"], *reversed(ours["detail"])], theirs, strict=True):
        np.testing.assert_allclose(got, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["us06_25c", "us06_0c", "us06_m10c", "us06_m20c"])
def test_panasonic_energies_equal_numpy_and_pywavelets(data, name):
    path = data / f"dynamic/panasonic_18650pf/{name}.csv.gz"
    time_s, voltage = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    even = np.interp(np.arange(time_s[0], time_s[-1] + 1e-6), time_s, voltage)
    energies = [np.mean(level ** 2) for level in pywt.wavedec(even, "db3", mode="symmetric", level=4)]
    result = cellbench_json("estimate", "dwt", path)
    assert result["approximation_energy"] == pytest.approx(energies[0], rel=1e-5)
    assert result["detail_energy"] == pytest.approx(energies[:0:-1], rel=1e-3)


def test_rw26_is_scored_against_its_14_capacities(data):
    folder = data / "aging/nasa_random_walk"
    table = list(csv.DictReader((folder / "capacity.csv").read_text().splitlines()))
    cycles, measured = np.array([(row["cycle"], row["capacity_ah"]) for row in table], dtype=float).T
    result = cellbench_json("replay", folder / "RW26.csv.gz")
    assert [checkpoint["capacity_ah"] for checkpoint in result["checkpoints"]] == list(measured) and len(measured) == 14

    score, = (score for score in result["validation"]["scores"] if score["estimator"] == "dwt")
    estimated = np.array([judgement["estimates_ah"]["dwt"] for judgement in result["validation"]["judgements"][1:]])
    lines = [measured[0]] + [np.polyval(np.polyfit(cycles[:k], measured[:k], 1), cycles[k]) for k in range(2, 14)]
    for errors, predicted in ((score, estimated), (score["baselines"]["hold_last"], measured[:-1]),
                              (score["baselines"]["extrapolate"], lines)):
        assert errors["rmse_ah"] == pytest.approx(np.sqrt(np.mean((predicted - measured[1:]) ** 2)))


def test_a_table_of_several_cells_with_flags(data):
    result = cellbench("replay", data / "aging/nasa_pcoe/B0006.csv.gz", "--rated-ah", 2)
    assert "4 flagged capacities" in result.stderr
    # It has charges, and no dynamic load.
    assert "charge-curve" in result.stdout and "dwt" not in result.stdout


def aging_rows(last_resistance_ohm=0.06, reference_v=3.5):
    """Three cycles of a pulsed discharge, a rest, and a reference discharge that is pulsed too."""
    rows = []
    for cycle, ohm in enumerate([0.05, 0.055, last_resistance_ohm], 1):
        for t in range(900):
            amps = 0 if 300 <= t < 600 else -1 - t // 10 % 3
            rows.append((cycle, 3 * cycle + t // 300, len(rows), (3.8 if t < 600 else reference_v) + amps * ohm, amps))
    return rows


def test_no_estimate_depends_on_its_label_or_on_the_discharge_that_measured_it(tmp_path):
    def estimates(last_capacity_ah=2.8, **changes):
        header = "cycle,step,test_time_s,voltage_v,current_a"
        series = write_series(tmp_path / "cell.csv", aging_rows(**changes), header)
        write_series(tmp_path / "capacity.csv", [(5, 3), (8, 2.9), (11, last_capacity_ah)],
                     "discharge_step,capacity_ah")
        return [judgement["estimates_ah"] for judgement in cellbench_json("replay", series)["validation"]["judgements"]]

    assert [sorted(judged) for judged in estimates()] == [[], *2 * [["dwt", "dwt_fixed", "fused"]]]
    assert estimates(last_capacity_ah=1) == estimates(reference_v=3.3) == estimates()
    assert estimates(last_resistance_ohm=0.08)[:2] == estimates()[:2] != estimates(last_resistance_ohm=0.08)


def test_a_simulated_run_replayed_from_its_export_gives_the_same_samples(tmp_path):
    protocol = tmp_path / "p.json"
    protocol.write_text('{"steps": [{"profile": "us06", "vehicle": "tesla-model-3"}, {"checkpoint": "capacity"}]}')
    run = cellbench_json("simulate", protocol, "--cell", "ncr18650b", "--data", tmp_path / "first")
    exported = cellbench("export", 1, "--data", tmp_path / "first").stdout
    (tmp_path / "cell.csv.gz").write_bytes(gzip.compress(exported.encode()))
    checkpoint = run["checkpoints"][0]
    write_series(tmp_path / "capacity.csv", [(checkpoint["start_s"] + 1, checkpoint["capacity_ah"])],
                 "test_time_s,capacity_ah")
    cellbench("replay", tmp_path / "cell.csv.gz", "--data", tmp_path / "second")
    again = cellbench("export", 1, "--data", tmp_path / "second").stdout
    first, second = ([line.split(",")[:4] for line in text.splitlines()] for text in (exported, again))
    assert first == second
