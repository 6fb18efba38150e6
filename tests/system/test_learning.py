"""train, predict and evaluate, on measured cells and on stored runs."""
import json

import numpy as np
import pytest

from aging_sets import evaluate, predict, read_rows, train_without, write_rows
from product import PROTOCOLS, cellbench, cellbench_json, wait_for


@pytest.mark.parametrize("estimator, flags", [("charge-curve", []), ("cnn-wnn-wlstm", ["--set", "epochs=1"])])
def test_only_the_opening_of_past_charges_is_seen(tmp_path, data, estimator, flags):
    model = train_without(tmp_path, data, "nasa_pcoe", "B0005", estimator, *flags)
    rows = [row for row in read_rows(data / "aging/nasa_pcoe/B0005.csv.gz") if int(row["cycle"]) <= 50]
    whole = predict(model, write_rows(tmp_path / "whole.csv", rows))
    assert len(whole) == 50 and len({row["soh_pct"] for row in whole.values()}) > 40

    charges = [row for row in rows if row["step_type"] == "charge"]
    assert predict(model, write_rows(tmp_path / "charges.csv", charges)) == whole

    starts_s = {}
    openings = [row for row in charges
                if float(row["test_time_s"]) - starts_s.setdefault(row["step"], float(row["test_time_s"])) < 5000]
    assert len(openings) < 0.6 * len(charges)
    assert predict(model, write_rows(tmp_path / "openings.csv", openings)) == whole

    earlier = predict(model, write_rows(tmp_path / "earlier.csv", [row for row in rows if int(row["cycle"]) <= 20]))
    assert earlier == {cycle: row for cycle, row in whole.items() if cycle <= 20}


def test_a_constant_current_window_sees_nothing_else(tmp_path, data):
    model = train_without(tmp_path, data, "calce_cs2", "CS2_35", "charge-curve", "--set", "window=cc")
    rows = [row for row in read_rows(data / "aging/calce_cs2/CS2_35.csv.gz") if int(row["cycle"]) <= 200]
    whole = predict(model, write_rows(tmp_path / "whole.csv", rows))
    assert len(whole) > 190
    assert predict(model, write_rows(tmp_path / "cc.csv", [r for r in rows if r["step_type"] == "cc_charge"])) == whole


def test_evaluate_scores_what_train_and_predict_give(tmp_path, data):
    model = train_without(tmp_path, data, "nasa_pcoe", "B0007", "charge-curve")
    predicted = predict(model, data / "aging/nasa_pcoe/B0007.csv.gz")
    errors = [float(predicted[int(row["cycle"])]["soh_pct"]) - 50 * float(row["capacity_ah"])
              for row in read_rows(data / "aging/nasa_pcoe/capacity.csv")
              if row["cell"] == "B0007" and row["flag"] == "ok"]
    result = evaluate(data, "nasa_pcoe", "charge-curve", "--checkpoint-every", 30)
    score = result["folds"][2]["scores"]["charge-curve"]
    assert score["count"] == len(errors) == 164
    assert score["rmse_pct"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-3)
    assert result["overall"]["charge-curve"]["mean_rmse_pct"] <= 0.95
    assert result["overall"]["fused"]["mean_rmse_pct"] <= 0.75

    card = json.loads(model.read_text())
    assert (card["format"], card["rated_ah"]) == (1, 2)
    assert [(cell["name"], cell["labels"]) for cell in card["training"]] == [("B0005", 164), ("B0006", 164)]
    assert card["input_ranges"]["c_rate"] == pytest.approx([0.755, 0.755], abs=0.005)
    # Its first charge began part full.
    assert "part full" in predicted[1]["note"]


def test_the_line_in_charge_is_the_known_baseline(data):
    """NumPy's least squares on the first 5000 s gives these."""
    result = evaluate(data, "nasa_pcoe", "charge-curve", "--set", "features=charge")
    assert [fold["scores"]["charge-curve"]["rmse_pct"] for fold in result["folds"]] == pytest.approx(
        [0.70, 1.57, 1.01], abs=0.04)


@pytest.mark.parametrize("flags, message", [
    (["--estimator", "charge-curv"], 'Did you mean "charge-curve"'),
    (["--set", "windo=cc"], 'Did you mean "window"'),
    (["--set", "window_s=soon"], "--set window_s"),
    (["--rated-ah", "0.002"], "more than twice the rated"),
    (["--dataset", "nowhere"], "nowhere"),
    (["--out", "nowhere/model.json"], "folder is missing"),
    ([], "3 or more examples"),
])
def test_bad_training_input_is_named_and_an_old_model_stays(tmp_path, flags, message):
    (tmp_path / "capacity.csv").write_text("cell,cycle,capacity_ah\na,1,2\n")
    (tmp_path / "a.csv").write_text("cycle,test_time_s,voltage_v,current_a\n1,0,3.7,0\n1,1,3.7,0\n")
    model = tmp_path / "old.model"
    model.write_text("old")
    given = {"--estimator": "charge-curve", "--dataset": tmp_path, "--rated-ah": 2, "--out": model,
             **dict(zip(flags[::2], flags[1::2]))}
    assert message in cellbench("train", *[word for pair in given.items() for word in pair], status=2).stderr
    assert model.read_text() == "old"


@pytest.fixture
def campaign(tmp_path):
    return cellbench_json("simulate", PROTOCOLS / "drive-cycle-aging.json", "--cell", "ncr18650b", "--set", "cycles=20",
                          "--set", "checkup_every=4", "--data", tmp_path / "data")


def test_every_estimator_runs_live_and_a_stored_run_trains_one(tmp_path, campaign):
    scores = {score["estimator"]: score for score in campaign["validation"]["scores"]}
    assert scores.keys() >= {"charge-curve", "cnn-wnn-wlstm", "indicators-elm", "dwt", "fused"}
    assert scores["fused"]["rmse_pct"] < campaign["validation"]["baselines"]["hold_last"]["rmse_pct"]

    run = ["--data", tmp_path / "data", "--run", 1]
    forward = cellbench_json("evaluate", "--estimator", "charge-curve", *run, "--forward")["overall"]
    assert forward["charge-curve"]["rmse_pct"] < 0.2 * forward["training mean"]["rmse_pct"]
    assert "--forward" in cellbench("evaluate", "--estimator", "charge-curve", *run, status=2).stderr

    model = tmp_path / "model.json"
    card = cellbench_json("train", "--estimator", "charge-curve", *run, "--out", model)
    assert (card["cell"], card["training"][0]["source"]) == ("ncr18650b", "simulated")
    last = cellbench_json("predict", "--model", model, *run)[-1]
    assert last["soh_pct"] == pytest.approx(campaign["checkpoints"][-1]["soh_pct"], abs=0.2)
    assert "Model 1" in cellbench("add-model", model, "--data", tmp_path / "data").stdout


@pytest.mark.daemon
def test_training_is_a_job_that_survives_a_restart_and_can_be_called_off(campaign, serve):
    daemon = serve()
    assert "no run 9" in daemon.post("/trainings", {"estimator": "charge-curve", "runs": [9]}, 400)["detail"]
    running = daemon.run(["Rest for 1 hour"])
    endless = daemon.post("/trainings", {"estimator": "cnn-wnn-wlstm", "runs": [1], "settings": {"epochs": 9999}}, 202)
    quick = daemon.post("/trainings", {"estimator": "charge-curve", "runs": [1]}, 202)
    wait_for(lambda: daemon.get(f"/trainings/{endless['id']}")["fraction"] > 0)
    assert daemon.get(f"/trainings/{quick['id']}")["state"] == "queued"
    recorded = daemon.get(f"/runs/{running}")["sample_count"]
    wait_for(lambda: daemon.get(f"/runs/{running}")["sample_count"] > recorded + 5)

    assert daemon.terminate() == 0
    daemon.start()
    wait_for(lambda: daemon.get(f"/trainings/{endless['id']}")["state"] == "running")
    assert daemon.post(f"/trainings/{endless['id']}/cancel")["state"] == "cancelled"
    model = wait_for(lambda: daemon.get(f"/trainings/{quick['id']}")["model_id"])
    daemon.post(f"/trainings/{quick['id']}/cancel", status=409)
    assert [(card["id"], card["estimator"]) for card in daemon.get("/models")] == [(model, "charge-curve")]

    text = daemon.request("GET", f"/api/v1/models/{model}/file")[2]
    assert daemon.post("/models?cell=other", text.encode(), 201)["cell"] == "other"
    assert "cut off" in daemon.post("/models", text[:999].encode(), 400)["detail"]
    daemon.call("DELETE", f"/models/{model}")
    daemon.get(f"/models/{model}", 404)

    assert daemon.get("/runs/1/validation") == campaign["validation"]
    health = daemon.get("/runs/1/health?end_of_life_pct=90&of=initial")
    assert health["end_of_life"]["capacity_ah"] == pytest.approx(0.9 * campaign["checkpoints"][0]["capacity_ah"])
    assert 0 < health["remaining_cycles"]["low"] < health["remaining_cycles"]["high"]


def test_a_table_without_flags_trains_as_well_and_a_real_part_full_charge_is_known(tmp_path, data):
    folder = data / "aging/nasa_pcoe"
    write_rows(tmp_path / "capacity.csv", [{key: row[key] for key in ("cell", "cycle", "capacity_ah")}
                                           for row in read_rows(folder / "capacity.csv")])
    for cell in "B0005", "B0007":
        (tmp_path / f"{cell}.csv.gz").symlink_to(folder / f"{cell}.csv.gz")
    model = tmp_path / "model"
    assert "set aside" in cellbench("train", "--estimator", "charge-curve", "--dataset", tmp_path, "--rated-ah", 2,
                                    "--out", model).stderr
    predicted = predict(model, folder / "B0006.csv.gz")
    errors = [float(predicted[int(row["cycle"])]["soh_pct"]) - 50 * float(row["capacity_ah"])
              for row in read_rows(folder / "capacity.csv") if row["cell"] == "B0006" and row["flag"] == "ok"]
    assert np.sqrt(np.mean(np.square(errors))) < 1.57, "the line in charge, trained on the flagged table, does better"
    assert "part full" in predict(model, folder / "B0005.csv.gz")[1]["note"]


def test_charges_are_counted_in_a_file_without_cycles(tmp_path, data):
    model = train_without(tmp_path, data, "nasa_pcoe", "B0005", "charge-curve")
    rows = [{key: row[key] for key in ("test_time_s", "voltage_v", "current_a")}
            for row in read_rows(data / "aging/nasa_pcoe/B0005.csv.gz")
            if int(row["cycle"]) <= 10 and row["step_type"] == "charge"]
    assert list(predict(model, write_rows(tmp_path / "plain.csv", rows))) == list(range(1, 11))
