"""The learned mask and its weight file. internal/denoise/neural runs the same network in Go."""

import struct
import zlib
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from layers import dense, recur

MAGIC, FORMAT = b"BSLRMASK", 2
HEADER = struct.Struct("<8s10I")
BANDS, FEATURES, GROUP_BANDS = 80, 8, 4
GROUPS = BANDS // GROUP_BANDS
MESSAGE, HEAD = 16, 32  # the sizes of what a group tells the rest and is told, and of its last hidden layer

State = list[Tensor]


class Network(nn.Module):
    """Groups of bands share two small GRUs. Between them, one wide GRU tells each group about the others."""

    def __init__(self, local: int, wide: int) -> None:
        super().__init__()
        if not all(size % 16 == 0 and 16 <= size <= most for size, most in ((local, 128), (wide, 512))):
            raise ValueError("the local size must be a multiple of 16 up to 128, and the wide size one up to 512")
        self.local_size, self.wide_size = local, wide
        self.seconds_trained = 0.0
        self.offsets = nn.Parameter(0.1 * torch.randn(GROUPS, local))
        self.encode = nn.Linear(3 * GROUP_BANDS * FEATURES, local)
        self.first = nn.GRU(local, local)
        self.summarise = nn.Linear(2 * local, MESSAGE)
        self.gather = nn.Linear(GROUPS * MESSAGE, wide)
        self.wide = nn.GRU(wide, wide)
        self.scatter = nn.Linear(2 * wide, GROUPS * MESSAGE)
        self.merge = nn.Linear(3 * local + local + MESSAGE, local)
        self.second = nn.GRU(local, local)
        self.decode = nn.Linear(2 * local, HEAD)
        self.gains = nn.Linear(HEAD, GROUP_BANDS)
        with torch.no_grad():
            for layer in (self.encode, self.summarise, self.gather, self.merge, self.decode):
                layer.weight *= 1.7  # so that each passes on about the power that it gets
            for gru in (self.first, self.wide, self.second):  # start with memories from one step to a few dozen
                gru.bias_hh_l0.view(3, -1)[1] = torch.linspace(-1.5, 3, gru.hidden_size)

    def rest(self, lanes: int) -> State:
        """The state of a network that has heard nothing. Each part is [group, lane, feature]."""
        local = GROUPS, lanes, self.local_size
        return [torch.zeros(local), torch.zeros(1, lanes, self.wide_size), torch.zeros(local)]

    def forward(self, features: Tensor, state: State) -> tuple[Tensor, State]:
        """Turn features[step, lane, band and feature] into the logits of gains[step, lane, band]."""
        def split(x: Tensor) -> Tensor:
            return x.unflatten(2, (GROUPS, -1)).permute(2, 0, 1, 3).contiguous()

        def join(x: Tensor) -> Tensor:
            return x.permute(1, 2, 0, 3).flatten(2)

        neighbours = (0, -1), (0, 0), (0, 1)
        encoded = dense(self.encode, split(features).float(), wiring=neighbours, offsets=self.offsets, rectify=True)
        first = recur(self.first, encoded, state[0])
        gathered = dense(self.gather, join(dense(self.summarise, encoded, first))[None], rectify=True)
        wide = recur(self.wide, gathered, state[1])
        context = split(dense(self.scatter, gathered, wide)[0])
        merged = dense(self.merge, first, encoded, context, wiring=(*neighbours, (1, 0), (2, 0)), rectify=True)
        second = recur(self.second, merged, state[2])
        logits = dense(self.gains, dense(self.decode, merged, second, rectify=True))
        return join(logits), [h[:, -1].detach().clone() for h in (first, wide, second)]

    def save(self, path: Path) -> None:
        """Write the header, the parameters in order as float16, and a CRC-32 of both."""
        shape = BANDS, FEATURES, GROUP_BANDS, self.local_size, MESSAGE, self.wide_size, HEAD
        weights = nn.utils.parameters_to_vector(self.parameters()).detach().numpy().astype("<f2")
        data = HEADER.pack(MAGIC, FORMAT, *shape, round(self.seconds_trained), len(weights)) + weights.tobytes()
        unfinished = path.with_name(path.name + ".part")
        unfinished.write_bytes(data + struct.pack("<I", zlib.crc32(data)))
        unfinished.replace(path)


def load(path: Path) -> Network:
    data = path.read_bytes()
    if not data.startswith(MAGIC + struct.pack("<I", FORMAT)) or data[-4:] != struct.pack("<I", zlib.crc32(data[:-4])):
        raise ValueError(f"{path} is damaged, or not a weight file of format {FORMAT}")
    *_, local, _, wide, _, seconds, count = HEADER.unpack_from(data)
    network = Network(local, wide)
    network.seconds_trained = seconds
    weights = torch.from_numpy(np.frombuffer(data, "<f2", count, HEADER.size).astype(np.float32))
    nn.utils.vector_to_parameters(weights, network.parameters())
    return network
