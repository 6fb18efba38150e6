"""The wavelet network: its speed beside PyTorch's, and its errors on real cells beside the paper's."""
import functools
import json
import os
import statistics
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

from product import BINARY, cellbench_json

EXAMPLES, BATCH = 328, 8
CELLS = ("B0005", "B0006", "B0007")
# Label, flags and the paper's claims (its Tables 2 to 8). Adagrad's steps shrink as it goes, so it starts higher.
ONE_SEED = [
    ("the cell's first 100 cycles known", ["--known-cycles", 100], (0.27, 0.39, 0.21)),
    ("Adagrad, at ten times the rate", ["--set", "optimiser=adagrad", "--set", "learning_rate=0.005"],
     (1.49, None, None)),
    ("CNN-LSTM", ["--set", "architecture=cnn-lstm"], (0.72, 1.07, 0.65)),
    ("WLSTM", ["--set", "architecture=wlstm"], (0.86, 1.98, 0.76)),
    ("LSTM", ["--set", "architecture=lstm"], (1.11, 2.29, 0.94)),
    ("WNN", ["--set", "architecture=wnn"], (1.48, 1.66, 1.14)),
    ("BPNN", ["--set", "architecture=bpnn"], (2.50, 2.82, 2.91)),
]
Evaluation = namedtuple("Evaluation", "rmse_pct coverage_pct")


def torch_epoch_s(channels_last):
    """Processor seconds. Unlike ours, its epoch neither scales nor varies the examples."""
    import torch
    from torch_network import ROWS, TorchNetwork, make_optimiser
    torch.set_num_threads(1)
    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    model = TorchNetwork("cnn-wnn-wlstm")
    if channels_last:
        model = model.to(memory_format=torch.channels_last)
    optimiser = make_optimiser("rmsprop", model.parameters(), 1e-6)
    batches = list(zip(torch.randn(EXAMPLES, 1, 4 * ROWS).split(BATCH), torch.randn(EXAMPLES).split(BATCH)))
    for warm_up_then_epoch in batches[:3], batches:
        started_s = time.process_time()
        for examples, targets in warm_up_then_epoch:
            optimiser.zero_grad(set_to_none=True)
            torch.nn.functional.mse_loss(model(examples), targets).backward()
            optimiser.step()
    return time.process_time() - started_s


def network_speed(folder):
    def output_of(*command):
        return subprocess.check_output(command, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})

    rounds = [[*map(float, output_of(Path(BINARY).parent / "tests/network_speed", str(EXAMPLES)).split()),
               *json.loads(output_of(sys.executable, __file__))] for _ in range(2)]
    ours_s, prediction_s, plain_s, channels_last_s = map(min, zip(*rounds))
    ratio = min(plain_s, channels_last_s) / ours_s
    print(f"an epoch of {EXAMPLES} charges: {ours_s:.2f} s; PyTorch {plain_s:.2f} s, or {channels_last_s:.2f} s with "
          f"channels last, {ratio:.1f} times as long at best. One prediction: {1000 * prediction_s:.1f} ms")
    return ratio >= 1 and prediction_s < 0.020


@functools.cache
def evaluation(*flags):
    """Each NASA cell left out in turn."""
    dataset = Path(os.environ["CELLBENCH_DATA"], "aging/nasa_pcoe")
    result = cellbench_json("evaluate", "--estimator", "cnn-wnn-wlstm", "--dataset", dataset, "--rated-ah", 2, *flags)
    rmse_pct = {fold["cell"]: fold["scores"]["cnn-wnn-wlstm"]["rmse_pct"] for fold in result["folds"]}
    found = Evaluation([rmse_pct[cell] for cell in CELLS], result["overall"]["cnn-wnn-wlstm"]["coverage_pct"])
    print(*flags, f"gives {figures(found.rmse_pct)}, {found.coverage_pct:.0f} % in the interval", flush=True)
    return found


def three_seeds():
    return [evaluation("--set", f"seed={seed}") for seed in (1, 2, 3)]


def network_rows():
    """(label, RMSE in SOH points on each of CELLS, the paper's claim for each or None). It trains only once."""
    medians = [statistics.median(cell) for cell in zip(*(seed.rmse_pct for seed in three_seeds()))]
    return [("cnn-wnn-wlstm, median of three seeds", medians, (0.57, 0.80, 0.52)),
            *((label, evaluation(*flags).rmse_pct, claims) for label, flags, claims in ONE_SEED)]


def figures(values):
    return " ".join("    -" if value is None else f"{value:5.2f}" for value in values)


if __name__ == "__main__":
    print([torch_epoch_s(channels_last) for channels_last in (False, True)])
