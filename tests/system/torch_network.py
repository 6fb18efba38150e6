"""The paper's network and its ablations in PyTorch: a witness for the tests, and the rival in the benchmark."""
import torch
from torch import nn
from torch.nn import functional

ROWS = 784


def morlet(x):
    return torch.cos(1.75 * x) * torch.exp(-0.5 * x * x)


class Wavelets(nn.Module):
    def __init__(self, inputs, units):
        super().__init__()
        self.weight = nn.Parameter(torch.randn(units, inputs) / inputs ** 0.5)
        self.translation = nn.Parameter(2 * torch.rand(units) - 1)
        self.log_dilation = nn.Parameter(torch.zeros(units))

    def forward(self, x):
        return morlet((functional.linear(x, self.weight) - self.translation) / self.log_dilation.exp())


class Lstm(nn.Module):
    """PyTorch's own cell, unless the gates are wavelets."""

    def __init__(self, inputs, units, wavelets):
        super().__init__()
        self.wavelets = wavelets
        self.weight = nn.Parameter(torch.randn(4 * units, inputs) / inputs ** 0.5)
        self.recurrent = nn.Parameter(torch.randn(4 * units, units) / units ** 0.5)
        self.bias = nn.Parameter(2 * torch.rand(4 * units) - 1)

    def forward(self, sequence):
        hidden = memory = sequence.new_zeros(len(sequence), self.recurrent.shape[1])
        for x in sequence.unbind(1):
            if self.wavelets:
                gates = morlet(functional.linear(x, self.weight, self.bias) + functional.linear(hidden, self.recurrent))
                entry, forget, candidate, output = gates.chunk(4, 1)
                memory = forget * memory + entry * candidate
                hidden = output * morlet(memory)
            else:
                hidden, memory = torch.lstm_cell(x, (hidden, memory), self.weight, self.recurrent, self.bias,
                                                 torch.zeros_like(self.bias))
        return hidden


class TorchNetwork(nn.Module):
    def __init__(self, architecture):
        super().__init__()
        self.parts = architecture.split("-")
        width = 1
        if "cnn" in self.parts:
            self.conv1, self.conv2 = nn.Conv2d(1, 64, 3, padding=1), nn.Conv2d(64, 64, 3, padding=1)
            self.conv3, self.dense, width = nn.Conv2d(64, 64, 1), nn.Linear(25024, 64), 64
        if "wnn" in self.parts or "bpnn" in self.parts:
            self.hidden, width = (Wavelets if "wnn" in self.parts else nn.Linear)(width, 60), 60
        if architecture.endswith("lstm"):
            self.lstm, width = Lstm(width, 100, "wlstm" in self.parts), 100
        self.output = nn.Linear(width, 1)

    def forward(self, examples):
        """By example, step and value."""
        x = examples.flatten(0, 1)
        if "cnn" in self.parts:
            x = x.view(-1, 1, ROWS, 4)
            for convolution, stride in (self.conv1, 1), (self.conv2, 1), (self.conv3, 2):
                x = functional.max_pool2d(convolution(x).relu_(), 2, stride)
            x = self.dense(x.permute(0, 2, 3, 1).flatten(1))
        if hasattr(self, "hidden"):
            x = self.hidden(x).sigmoid() if "bpnn" in self.parts else self.hidden(x)
        if hasattr(self, "lstm"):
            x = self.lstm(x.view(*examples.shape[:2], -1))
        return self.output(x)[:, 0]


def make_optimiser(name, groups, learning_rate):
    if name == "rmsprop":
        return torch.optim.RMSprop(groups, learning_rate, alpha=0.9, eps=1e-7)
    return torch.optim.Adagrad(groups, learning_rate, eps=1e-7)
