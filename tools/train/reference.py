#!/usr/bin/python3
"""Write a small network with random weights and what PyTorch makes of it, for the Go test that holds the two equal.

    reference.py internal/denoise/neural/testdata/format2

It writes that name with .model and with .f32. Each step is its features and then its gains, as little-endian float32.
"""

import sys
from pathlib import Path

import torch

import network

STEPS = 20


def main(stem: Path) -> None:
    torch.manual_seed(0)
    fresh = network.Network(16, 32)
    with torch.no_grad():
        for weight in fresh.parameters():
            weight *= 1.5  # so that every layer moves the gains
    fresh.save(stem.with_suffix(".model"))
    model = network.load(stem.with_suffix(".model"))  # as rounded
    features = torch.randn(STEPS, network.BANDS * network.FEATURES)
    gains = model(features[:, None].expand(-1, 8, -1), model.rest(8))[0][:, 0].sigmoid()
    stem.with_suffix(".f32").write_bytes(torch.cat([features, gains], 1).detach().numpy().astype("<f4").tobytes())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
