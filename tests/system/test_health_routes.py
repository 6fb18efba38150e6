"""What the Health pages ask for: fade, all runs' health, impedance, peaks, held-out accuracy and analysed uploads."""
import gzip
import io
import shutil

import numpy as np
import pandas as pd
import pytest
import pywt
import scipy.stats

from product import Daemon, PROTOCOLS, SIM_RACK, cellbench, cellbench_json, wait_for, write_json

pytestmark = pytest.mark.daemon

SPECTRUM_AND_DRIVE = {"name": "spectrum and drive", "steps": [
    "Charge at 0.5C to 4.2 V until C/20", "Rest for 10 minutes", "Go to 75 % SOC", "Rest for 30 minutes",
    {"checkpoint": "eis", "from": "1 kHz", "to": "10 mHz"},
    {"profile": "us06", "vehicle": "tesla-model-3", "times": 2}]}


def resistor_and_arc_ohm(frequency_hz):
    return 0.02 + 0.01 / (1 + 2j * np.pi * frequency_hz * 3)


def as_csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def random_load(samples):
    """Time, current and voltage at 1 Hz of a cell with that impedance, worked out in the frequency domain."""
    current_a = np.repeat(np.random.default_rng(1).normal(0, 1, samples // 2), 2)
    drop_v = np.fft.irfft(np.fft.rfft(current_a) * resistor_and_arc_ohm(np.fft.rfftfreq(samples)))
    return {"time_s": np.arange(samples), "current_a": current_a, "voltage_v": 3.7 + drop_v}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Runs 1 and 2 age a cell each, and run 3 has a lab spectrum before a drive cycle."""
    folder = tmp_path_factory.mktemp("health")
    for chamber in ("25 °C", "30 °C"):
        cellbench("simulate", PROTOCOLS / "drive-cycle-aging.json", "--cell", "ncr18650b", "--set", "cycles=12",
                  "--set", "checkup_every=2", "--set", f"chamber={chamber}", "--data", folder / "data")
    cellbench("simulate", write_json(folder / "eis.json", SPECTRUM_AND_DRIVE), "--cell", "ncr18650b",
              "--data", folder / "data")
    shutil.copytree(folder / "data", folder / "copy")
    return folder


@pytest.fixture(scope="module")
def daemon(folder):
    daemon = Daemon(folder, SIM_RACK)
    yield daemon
    assert daemon.terminate() == 0, daemon.log.read_text()


def train(daemon, runs, **fields):
    job = daemon.post("/trainings", {"estimator": "charge-curve", "runs": runs, **fields}, 202)["id"]
    wait_for(lambda: daemon.get(f"/trainings/{job}")["state"] not in ("queued", "running"), 300)
    job = daemon.get(f"/trainings/{job}")
    assert job["state"] == "completed", job
    return daemon.get(f"/models/{job['model_id']}")


def test_fade_has_the_estimates_and_thinning_keeps_their_extremes(daemon):
    estimates = [one for one in daemon.get("/runs/1/estimates") if one["estimator"] == "fused" and one["soh_pct"]]
    whole = daemon.get("/runs/1/fade?points=4000")["estimators"]["fused"]["points"]
    assert [point["soh_pct"] for point in whole] == pytest.approx([one["soh_pct"] for one in estimates], abs=1e-4)
    assert whole[-1]["low_pct"] == pytest.approx(estimates[-1]["low_ah"] / 3.2 * 100, abs=1e-3)

    fade = daemon.get("/runs/1/fade?points=6&estimator=fused")
    assert list(fade["estimators"]) == ["fused"]
    thin = fade["estimators"]["fused"]
    assert len(thin["points"]) <= 6 < thin["count"] == len(whole)
    assert [point for point in whole if point in thin["points"]] == thin["points"]
    assert (thin["points"][0], thin["points"][-1]) == (whole[0], whole[-1])
    for extreme in (min, max):
        assert extreme(point["soh_pct"] for point in thin["points"]) == extreme(point["soh_pct"] for point in whole)
    assert "points" in daemon.get("/runs/1/fade?points=3", 400)["detail"]
    daemon.get("/runs/99/fade", 404)


def test_throughput_is_the_integral_of_the_samples(daemon):
    samples = pd.read_csv(io.StringIO(daemon.request("GET", "/api/v1/runs/1/export")[2]))
    time_s = samples["Test Time / s"].to_numpy()
    total_ah = np.cumsum(np.abs(samples["Current / A"].to_numpy()) * np.diff(time_s, prepend=0)) / 3600
    measured = daemon.get("/runs/1/fade")["measured"]["points"]
    assert [point["cycle"] for point in measured] == list(range(0, 13, 2))
    for point in measured:
        assert point["throughput_ah"] == pytest.approx(np.interp(point["time_s"], time_s, total_ah), rel=0.01)


def test_the_list_agrees_with_each_run_and_is_paged(daemon):
    threshold = "end_of_life_pct=90&of=initial"
    runs = daemon.get(f"/health?{threshold}")
    assert [(run["id"], run["measured_capacities"]) for run in runs] == [(3, 0), (2, 7), (1, 7)]
    assert runs[0]["now"] is None and runs[0]["remaining_cycles"]["note"]
    own = daemon.get(f"/runs/1/health?{threshold}")
    assert own["initial_ah"] == daemon.get("/runs/1/checkpoints")[0]["capacity_ah"]
    assert all(runs[2][key] == value for key, value in own.items() if key != "estimators")
    assert [run["id"] for run in daemon.get("/health?after=3&limit=1")] == [2]
    assert "limit" in daemon.get("/health?limit=501", 400)["detail"]
    waiting = {one["estimator"]: one["note"] for one in daemon.get("/runs/3/health")["estimators"]}
    assert len(waiting) == 5 and all(waiting.values())


def test_loads_and_peaks_index_the_long_lists(daemon):
    starts_s = np.array([window["start_s"] for window in daemon.get("/runs/1/spectra?limit=1000")])
    loads = daemon.get("/runs/1/spectra/loads")
    assert [load["cycle"] for load in loads] == list(range(1, 13))
    assert [load["windows"] for load in loads] == [
        ((starts_s >= load["start_s"]) & (starts_s < load["end_s"])).sum() for load in loads]
    assert sum(load["windows"] for load in loads) == len(starts_s)
    assert daemon.get(f"/runs/1/spectra/loads?after={loads[3]['step']}&limit=1") == [loads[4]]

    legs = daemon.get("/runs/1/dva")
    assert len(legs) > 12
    for peak, leg in zip(daemon.get("/runs/1/dva/peaks"), legs, strict=True):
        result = leg.pop("result")
        assert peak.pop("has_curves") == bool(result["curves"])
        assert peak == pytest.approx({**leg, **{key: result[key] for key in ("from_soc_pct", "to_soc_pct")}})


def test_impedance_gives_curves_on_request_and_the_same_fit_again(daemon):
    [plain] = daemon.get("/runs/3/impedance")
    [drawn] = daemon.get("/runs/3/impedance?detail=curves")
    assert drawn.pop("points") == daemon.get("/runs/3/checkpoints")[0]["points"]
    assert len(drawn["fit"].pop("curve")) > 20
    drawn["online"]["fit"].pop("curve")
    assert drawn == plain

    # A remembered fit must never stand in for another spectrum's.
    frequency_hz = np.geomspace(100, 1e-3, 26)
    for extra_ohm in (0, 0.005, 0):
        z_ohm = resistor_and_arc_ohm(frequency_hz) + extra_ohm
        found = daemon.post("/files/analyse", as_csv(f_hz=frequency_hz, re_ohm=z_ohm.real, im_ohm=z_ohm.imag))
        [sweep] = found["sweeps"]["result"]
        assert found["series"] is None and sweep["kramers_kronig"]["verdict"] == "passed"
        assert sweep["fit"]["r0_ohm"]["value"] == pytest.approx(0.02 + extra_ohm, rel=0.01)


def test_an_upload_is_analysed_as_numpy_would(daemon):
    load = random_load(4000)
    found = daemon.post("/files/analyse?name=%3Cb%3E.csv.gz", gzip.compress(as_csv(**load)))
    assert (found["file"]["rows"], found["sweeps"]) == (4000, None)
    series = found["series"]
    voltage_v = load["voltage_v"]
    assert series["preview"]["voltage_v"]["max"] == pytest.approx(voltage_v.reshape(1000, 4).max(axis=1), abs=1e-6)

    approximation, *details = pywt.wavedec(voltage_v, "db3", level=4, mode="symmetric")
    energies = series["dwt"]["result"]
    assert energies["approximation_energy"] == pytest.approx(np.mean(approximation**2))
    assert energies["detail_energy"] == pytest.approx([np.mean(level**2) for level in details[::-1]], rel=1e-4)
    assert series["indicators"]["result"]["skewness"] == pytest.approx(scipy.stats.skew(voltage_v), abs=1e-4)

    valid = [point for window in series["eis"]["result"] for point in window["points"] if point["valid"]]
    errors = [abs(complex(one["re_ohm"], one["im_ohm"]) / resistor_and_arc_ohm(one["frequency_hz"]) - 1)
              for one in valid]
    assert len(valid) > 50 and np.median(errors) < 0.03
    assert not series["dva"]["result"]["reliable"] and "no capacity given" in series["dva"]["notes"][0]
    assert series["model"]["result"] is None
    assert len(daemon.get("/runs")) == 3


def test_a_long_upload_keeps_a_bounded_even_choice_of_windows(daemon):
    eis = daemon.post("/files/analyse?window_s=200", as_csv(**random_load(80000)))["series"]["eis"]
    starts_s = [window["start_s"] for window in eis["result"]]
    assert 64 < len(starts_s) <= 128 and f"these are {len(starts_s)} of" in eis["notes"][0]
    assert starts_s[0] < 2000 and starts_s[-1] > 78000 and np.diff(starts_s) == pytest.approx(4 * 200, abs=20)


def test_a_peak_is_found_where_it_was_put(daemon):
    time_s = np.arange(0, 36000, 10)
    soc_pct = 100 - time_s / 360
    voltage_v = 3.4 + 0.006 * soc_pct + 0.03 * np.tanh((soc_pct - 60) / 5)
    upload = as_csv(time_s=time_s, current_a=-0.2, voltage_v=voltage_v)
    series = daemon.post("/files/analyse?capacity_ah=2", upload)["series"]
    assert series["dva"]["result"]["peak_soc_pct"] == pytest.approx(60, abs=1) and series["dva"]["notes"] == []
    assert series["eis"]["result"] is None and series["eis"]["notes"]
    assert "more slowly than 1 Hz" in series["dwt"]["notes"][0]


def test_what_cannot_be_analysed_says_why(daemon):
    series = daemon.post("/files/analyse", b"time_s,current_a,voltage_v\n5,0,3.7\n")["series"]
    assert series.pop("preview")["time_s"] == [5]
    assert all(finding["result"] is None and finding["notes"] for finding in series.values())
    upload = as_csv(**random_load(100))
    for query, cause in [("model=99", "no model 99"), ("window_s=1", "window_s"), ("capacity_ah=0", "capacity_ah")]:
        assert cause in daemon.post(f"/files/analyse?{query}", upload, 400)["detail"]
    for body in (b"", b"time_s,current_a,voltage_v\n", b"\x00\x01" * 99):
        assert "notes.txt" in daemon.post("/files/analyse?name=notes.txt", body, 400)["detail"]


def test_held_out_accuracy_is_that_of_a_model_that_never_saw_the_cell(daemon, folder):
    without_second = train(daemon, [1])
    assert "held_out" not in without_second
    stored = ["--data", folder / "copy", "--run", 2]
    model = folder / "model.json"
    model.write_text(daemon.request("GET", f"/api/v1/models/{without_second['id']}/file")[2])
    said = {row["cycle"]: row["soh_pct"] for row in cellbench_json("predict", "--model", model, *stored)}
    errors = [said[one["cycle"]] - one["soh_pct"] for one in daemon.get("/runs/2/checkpoints") if one["cycle"] in said]

    both = train(daemon, [1, 2], hold_out=True)
    held_out = both["held_out"]
    assert held_out["left_out"] == "cells" and [fold["run_id"] for fold in held_out["folds"]] == [1, 2]
    assert held_out["folds"][1]["count"] == len(errors) == 6 and held_out["count"] == 12
    assert held_out["folds"][1]["rmse_pct"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-4)
    assert [(card["id"], card["newest"]) for card in daemon.get("/models?order=desc&limit=2")] == [
        (both["id"], True), (without_second["id"], False)]

    alone = train(daemon, [1], hold_out=True)["held_out"]
    assert (alone["left_out"], alone["count"]) == ("later_cycles", 3)


def test_a_model_gives_an_upload_what_predict_does(daemon, folder):
    model = train(daemon, [1])["id"]
    (folder / "one.json").write_text(daemon.request("GET", f"/api/v1/models/{model}/file")[2])
    (folder / "run.csv").write_text(daemon.request("GET", "/api/v1/runs/2/export?to_s=120000")[2])
    found = daemon.post(f"/files/analyse?model={model}", (folder / "run.csv").read_bytes())["series"]["model"]
    assert len(found["result"]) >= 2
    assert found["result"] == cellbench_json("predict", "--model", folder / "one.json", folder / "run.csv")
    unfit = daemon.post(f"/files/analyse?model={model}", as_csv(**random_load(100)))["series"]["model"]
    assert unfit["result"] is None and "constant current" in unfit["notes"][-1]
