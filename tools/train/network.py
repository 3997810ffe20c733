"""The learned mask and its weight file. internal/neural runs the same network in Go."""

import struct
import zlib
from pathlib import Path

import torch
from torch import Tensor, nn

from layers import Join, dense, recur

MAGIC, VERSION = b"BSLRMASK", 1
GROUP = 4  # bands
LOCAL, SUMMARY, WIDE, CONTEXT = 32, 8, 128, 16

State = tuple[Tensor, Tensor]


class Network(nn.Module):
    """Groups of bands share their weights, and one wide GRU tells each group about the others."""

    def __init__(self, bands: int, features: int) -> None:
        super().__init__()
        self.bands, self.features, self.groups = bands, features, bands // GROUP
        self.offsets = nn.Parameter(0.1 * torch.randn(self.groups, LOCAL))
        self.encode = nn.Linear(3 * GROUP * features, LOCAL)
        self.summarise = nn.Linear(LOCAL, SUMMARY)
        self.gather = nn.Linear(self.groups * SUMMARY, WIDE)
        self.wide = nn.GRU(WIDE, WIDE)
        self.scatter = nn.Linear(WIDE, self.groups * CONTEXT)
        self.local = nn.GRU(CONTEXT + LOCAL, LOCAL)
        self.decode = nn.Linear(CONTEXT + 2 * LOCAL, LOCAL)
        self.gains = nn.Linear(LOCAL, GROUP)
        with torch.no_grad():  # start with memories from a few steps to a few dozen
            for layer in (self.wide, self.local):
                layer.bias_hh_l0.view(3, -1)[1] = torch.linspace(-1, 3, layer.hidden_size)

    def rest(self, lanes: int) -> State:
        return torch.zeros(lanes, WIDE), torch.zeros(lanes, self.groups, LOCAL)

    def forward(self, features: Tensor, state: State) -> tuple[Tensor, State]:
        """Turn features[step, lane, band and feature] into gains[step, lane, band]."""
        steps, lanes, width = features.size(0), features.size(1), GROUP * self.features
        with_neighbours = nn.functional.pad(features, (width, width)).unfold(2, 3 * width, width)
        encoded = (dense(self.encode, with_neighbours) + self.offsets).relu_()
        gathered = dense(self.gather, dense(self.summarise, encoded).flatten(2)).relu()
        wide = recur(self.wide, gathered, state[0])
        known = Join.apply(dense(self.scatter, wide).view(steps, lanes, self.groups, CONTEXT), encoded)
        local = recur(self.local, known.flatten(1, 2), state[1].flatten(0, 1)).view_as(encoded)
        gains = dense(self.gains, dense(self.decode, Join.apply(known, local)).relu()).flatten(2).sigmoid()
        return gains, (wide[-1].detach().clone(), local[-1].detach().clone())

    def header(self) -> bytes:
        return MAGIC + struct.pack("<8I", VERSION, self.bands, self.features, GROUP, LOCAL, SUMMARY, WIDE, CONTEXT)

    def save(self, path: Path) -> None:
        """Write the header, the parameters in order as float32, and a CRC-32 of both."""
        data = self.header() + nn.utils.parameters_to_vector(self.parameters()).detach().numpy().astype("<f4").tobytes()
        unfinished = path.with_name(path.name + ".part")
        unfinished.write_bytes(data + struct.pack("<I", zlib.crc32(data)))
        unfinished.replace(path)

    def load(self, path: Path) -> None:
        data, header = path.read_bytes(), self.header()
        if not data.startswith(header) or data[-4:] != struct.pack("<I", zlib.crc32(data[:-4])):
            raise ValueError(f"{path} is damaged, or not a weight file for this network")
        weights = torch.frombuffer(bytearray(data[len(header):-4]), dtype=torch.float32)
        nn.utils.vector_to_parameters(weights, self.parameters())
