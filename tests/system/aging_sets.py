"""The measured aging datasets, and what the commands say of them."""
import csv
import gzip
import io

from product import cellbench, cellbench_json

RATED_AH = {"nasa_pcoe": 2.0, "calce_cs2": 1.1, "uconn_nmc_pulse": 2.25, "nasa_random_walk": 2.1}


def evaluate(data, dataset, estimator, *flags):
    return cellbench_json("evaluate", "--estimator", estimator, "--dataset", data / "aging" / dataset,
                          "--rated-ah", RATED_AH[dataset], *flags)


def train_without(folder, data, dataset, left_out, estimator, *flags):
    """The path of a model from a folder that lacks one cell's file."""
    training = folder / "training"
    training.mkdir()
    for path in (data / "aging" / dataset).iterdir():
        if not path.name.startswith(left_out):
            (training / path.name).symlink_to(path)
    model = folder / "model.json"
    cellbench("train", "--estimator", estimator, "--dataset", training, "--rated-ah", RATED_AH[dataset], "--out", model,
              *flags)
    return model


def predict(model, path):
    """Each row's text, by cycle."""
    rows = csv.DictReader(io.StringIO(cellbench("predict", "--model", model, path).stdout))
    assert rows.fieldnames[:2] == ["cycle", "soh_pct"]
    return {int(row["cycle"]): row for row in rows}


def read_rows(path):
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path
