#!/usr/bin/python3
"""Write what PyTorch makes of a weight file, for the Go test that holds the two networks equal.

    reference.py mask/denoise/speech.model mask/denoise/testdata/reference.f32

Each step is its features and then its gains, as little-endian float32.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import torch

from examples import Analyser
from network import Network
from studio import Studio, rms
from voices import singing

STEPS = 50


def main(model: Path, out: Path) -> None:
    studio = Studio(np.random.default_rng(0), 48_000, 288_000)
    voice = studio.play(singing(studio))
    with tempfile.TemporaryDirectory() as folder:
        analyser = Analyser(Path(folder))
        features = analyser.analyse(voice / rms(voice), 0.3 * studio.white(len(voice)), 48_000, 20, False)[0][::9][:STEPS]
    network = Network(analyser.bands, analyser.features)
    network.load(model)
    gains = network(features[:, None], network.rest(1))[0][:, 0]
    out.write_bytes(torch.cat([features, gains], 1).detach().numpy().astype("<f4").tobytes())


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
