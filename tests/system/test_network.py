"""The network's outputs, gradients and optimiser steps, with PyTorch in double precision as the witness."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import torch

from product import BINARY
from torch_network import TorchNetwork, make_optimiser

torch.set_num_threads(1)
EXAMPLES = 3


class Witness:
    def __init__(self, folder, architecture, steps, optimiser, environment=None):
        command = [Path(BINARY).parent / "tests/network_witness", architecture, str(steps), str(EXAMPLES), optimiser,
                   folder]
        lines = subprocess.check_output(command, text=True, env={**os.environ, **(environment or {})}).splitlines()
        self.blocks = {name: (int(at), int(size), float(pace)) for name, at, size, pace in map(str.split, lines)}
        self.folder = folder
        self.network = TorchNetwork(architecture).double()
        self.parameters = dict(self.network.named_parameters())
        assert self.parameters.keys() == self.blocks.keys()

    def array(self, name):
        return torch.from_numpy(np.fromfile(self.folder / name, np.float32)).double()

    def by_parameter(self, array_name):
        """Our matrices have inputs first and outputs last, and PyTorch's the reverse."""
        values = self.array(array_name)
        for name, parameter in self.parameters.items():
            offset, size, _ = self.blocks[name]
            block = values[offset:offset + size]
            if parameter.dim() == 4:
                block = block.view(*parameter.shape[2:], parameter.shape[1], -1).permute(3, 2, 0, 1)
            elif parameter.dim() == 2:
                block = block.view(parameter.shape[::-1]).T
            yield name, parameter, block.contiguous()

    def load(self, array_name):
        for _, parameter, block in self.by_parameter(array_name):
            parameter.data = block


def assert_close(ours, theirs, tolerance, name):
    assert (ours - theirs).norm() <= tolerance * theirs.norm(), name


@pytest.mark.parametrize("architecture, steps, environment", [
    ("cnn-wnn-wlstm", 1, {}), ("cnn-wnn-wlstm", 3, {}), ("cnn-lstm", 2, {}), ("wlstm", 4, {}), ("lstm", 4, {}),
    ("wnn", 1, {}), ("bpnn", 1, {}), ("cnn-wnn-wlstm", 1, {"CELLBENCH_PLAIN_CPU": "1"})])
def test_outputs_and_gradients_agree_with_pytorch(tmp_path, architecture, steps, environment):
    witness = Witness(tmp_path, architecture, steps, "rmsprop", environment)
    # The last step, since what earlier ones leave in the working memory must not matter.
    witness.load("weights2")
    outputs = witness.network(witness.array("examples2").view(EXAMPLES, steps, -1))
    torch.nn.functional.mse_loss(outputs, witness.array("targets2")).backward()
    assert_close(witness.array("outputs2"), outputs.detach(), 1e-5, "outputs")
    for name, parameter, ours in witness.by_parameter("gradient2"):
        assert parameter.grad.norm() > 0 or (name, steps) == ("lstm.recurrent", 1)
        # Among a million windows, rounding gives a few near ties of the pooling to the other input.
        assert_close(ours, parameter.grad, 3e-3 if name.startswith("conv") else 2e-5, name)


@pytest.mark.parametrize("name", ["rmsprop", "adagrad"])
def test_optimiser_steps_agree_with_pytorch(tmp_path, name):
    witness = Witness(tmp_path, "cnn-wnn-wlstm", 2, name)
    witness.load("weights0")
    before = {key: parameter.detach().clone() for key, parameter in witness.parameters.items()}
    optimiser = make_optimiser(name, [{"params": [parameter], "lr": 0.002 * witness.blocks[key][2]}
                                      for key, parameter in witness.parameters.items()], 1)
    for step in range(3):
        for _, parameter, gradient in witness.by_parameter(f"gradient{step}"):
            parameter.grad = gradient
        optimiser.step()
    for key, parameter, ours in witness.by_parameter("weights3"):
        assert_close(ours - before[key], parameter.detach() - before[key], 1e-4, key)
