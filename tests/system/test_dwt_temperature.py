"""The DWT method's temperature correction, from a simulated study to a cell file to a run."""
import pytest

from dwt_temperature_runs import CELL, FLAT_TABLE, fitted_table, rmse_after_move_pct
from product import PROTOCOLS, cellbench, cellbench_json, write_json


def test_a_fitted_table_carries_the_estimate_into_the_cold(tmp_path):
    table = fitted_table(tmp_path / "study")
    assert [row["temperature_c"] for row in table] == [0, 20, 30]
    assert min(table[0]["detail_pct"]) > 0 > max(table[2]["detail_pct"])
    unmoved, uncorrected, corrected = (rmse_after_move_pct(tmp_path, celsius, given, cycles=20, checkups=2)
                                       for celsius, given in ((20, None), (0, FLAT_TABLE), (0, table)))
    assert corrected < unmoved + 1 < uncorrected


def test_a_run_at_one_temperature_gives_no_table(tmp_path):
    protocol = write_json(tmp_path / "p.json", {"name": "p", "steps": [{"profile": "us06", "vehicle": "dacia-spring"}]})
    run_id = cellbench_json("simulate", protocol, "--cell", "ncr18650b", "--data", tmp_path / "data")["run_id"]
    for asked, cause in ((run_id, "two chamber temperatures"), (run_id + 1, "there is no run")):
        assert cause in cellbench("estimate", "dwt-temperature", asked, "--data", tmp_path / "data", status=2).stderr


@pytest.mark.parametrize("table, cause", [
    (FLAT_TABLE[:1], "not enough"), (FLAT_TABLE[::-1], "warmer"),
    ([{**row, "detail_pct": [1, 2]} for row in FLAT_TABLE], "four levels"),
    ([{**row, "approximation_pct": -100} for row in FLAT_TABLE], "dwt_temperature[0].approximation_pct")])
def test_a_bad_table_is_refused(tmp_path, table, cause):
    cell = write_json(tmp_path / "cell.json", {**CELL, "dwt_temperature": table})
    assert cause in cellbench("check", PROTOCOLS / "dwt-temperature.json", "--cell", cell, status=2).stderr
